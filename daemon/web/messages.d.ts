// The JSON of the messages in proto/takt/v1 that the pages read. A field at its default is left out.

/** Such as "2027-01-04T06:00:00Z". */
type Instant = string;
/** Such as "5400s". */
type Duration = string;
type PlantEvent = {id?: string, time?: Instant} & Record<string, any>;

interface Ack { event: string; status: string; sequence: number; error?: string }
interface Cause {
  kind: string; order?: string; step?: string; machine?: string; item?: string;
  until?: Instant; duration?: Duration; count?: number; note?: string;
  name?: string; skill?: string; load?: number; quantity?: number; assumed?: boolean;
}
interface OperationName { order: string; step: string; lot?: number; part?: number }
interface Assignment { use?: number; resource: string; start: Instant; end: Instant }
interface Operation extends OperationName {
  route?: string; machine?: string; quantity: number; auxiliary?: boolean;
  setup_start: Instant; setup_end: Instant; start: Instant; end: Instant; leave: Instant;
  option?: string; load?: number; cleaning?: boolean; assignments?: Assignment[];
}
interface Kpis {
  objective?: number; unplanned?: number; tardiness?: number; late_orders?: number;
  setup_time?: number; makespan?: number; past_deadline?: number; cost?: number;
  missed_pins?: number; exceeded_waits?: number;
  late_order_count?: number; time_late?: number; missed_deadline_count?: number; broken_promise_count?: number;
}
interface Purchase { material: string; quantity: number; needed: Instant; order_by: Instant }
interface Schedule {
  now: Instant; version: number; sequence: number; operations: Operation[]; warnings: string[]; kpis: Kpis;
  purchases?: Purchase[];
}
interface PlanSummary { version: number; sequence: number; now: Instant; kpis: Kpis }
interface Period { start: Instant; end: Instant }
interface Downtime extends Period {
  id?: string; machine?: string; resource?: string; amount?: number; reason?: string; breakdown?: boolean;
  estimate?: Instant;
}

interface Turn extends Period { resource: string; name?: string; skill?: string; setup?: boolean }
interface DispatchEntry extends Operation {
  state: string; product?: string; due?: Instant; step_name?: string; waits_for?: Cause;
  changeover_from?: string; changeover_to?: string; good?: number; scrap?: number; setting_up?: boolean;
  people?: Turn[]; tools?: string[]; size?: number; capacity?: number; parts?: number; labels?: Record<string, string>;
  attribute_changes?: {attribute: string, from?: string, to: string}[];
  paused?: boolean; whole?: number; rework?: boolean; estimated?: boolean; lots?: number; fed_by?: string[];
  breaks?: Period[]; held?: boolean; counter?: boolean;
}
interface ListChange extends OperationName {
  kind: string; machine?: string; by?: Duration; cause: Cause; version: number; time: Instant;
}
interface DispatchList { version: number; entries: DispatchEntry[]; changes?: ListChange[] }
interface OrderStatus {
  order: string; state: string; expected_end?: Instant; due?: Instant; late_by?: Duration;
  reason?: string; shortfall?: number; warnings?: string[];
  deadline?: Instant; promised?: Instant; promise_at_risk?: boolean;
}

interface PersonName { id: string; name?: string }
interface MachineName { id: string; name?: string; group?: string; cleaning?: boolean }
interface MachineCondition { downtime?: Downtime; setting_up?: boolean }
interface PlantOutline {
  id: string; time_zone?: string; machines?: MachineName[]; default_downtime: Duration;
  people?: PersonName[]; outside?: boolean; dispatch_length: number;
}
interface Heartbeat { now: Instant; wall?: boolean; problem?: string }
interface MachineLane extends MachineName {
  calendar?: string; closed?: Period[]; downtimes?: Downtime[]; open?: number; setup?: number; work?: number;
  capacity?: number; queue?: Curve; feeding?: Operation;
}
interface ResourceLane {
  id: string; name?: string; skills?: string[]; capacity?: number; closed?: Period[]; absences?: Downtime[];
  open?: number; work?: number;
}
interface OperationDetail {
  waiting?: number; transfer_in?: number; transfer_out?: number; size?: number; holds?: Assignment[];
  feeds_next?: boolean;
}
interface StepOutline { id: string; name?: string; machines?: string[]; after?: string[] }
interface Pin { step: string; lot?: number; part?: number; machine: string; start?: Instant }
interface OrderLine {
  status: OrderStatus; product?: string; quantity?: number; why?: Cause[]; waits?: Cause[];
  steps?: StepOutline[]; pins?: Pin[]; running?: {step: string, lot?: number, part?: number}[];
  family?: string; deadline?: Instant; labels?: Record<string, string>;
  weight?: number; needed_for?: string; needed_by?: Instant;
}
interface Curve { id: string; times?: number[]; levels?: number[]; limit?: number; maximum?: number }
interface BoardView {
  schedule: Schedule; frozen_until: Instant; machines?: MachineLane[]; orders?: OrderLine[];
  resources?: Curve[]; stocks?: Curve[]; products?: string[]; resource_lanes?: ResourceLane[];
  details?: OperationDetail[];
  /** In a report only: the families or products, in the order of their colours. */
  families?: string[];
}
/** What daemon/cli/report embeds. */
interface ReportData { board: BoardView; plant: {id: string, time_zone?: string}; counts_seconds: boolean }

interface OrderChange { order: string; before?: OrderStatus; after?: OrderStatus; waits?: Cause[] }
interface IdleShift { calendar: string; period: Period; why: string; lacking?: string[]; calendars?: string[] }
interface WhatIf {
  id: string; schedule?: Schedule; board?: BoardView; changes: OrderChange[]; before: Kpis; moved: number;
  warnings?: string[]; idle_shifts?: IdleShift[];
}
interface Offer {
  id: string; end: Instant; changes: OrderChange[]; before: Kpis; after: Kpis; status: OrderStatus; waits?: Cause[];
}
interface Quote { harmless?: Offer; soonest: Offer }
interface Applied extends PlanSummary { undo?: string }
/** The forms show its items by their fields' names. */
type Scenario = {plant: Record<string, any>} & Record<string, any>;
interface PinVerdict {
  allowed: boolean; refusal?: string; rule?: number; cause?: Cause; reason?: string; start?: Instant; instead?: Instant;
}
interface Proposal { id: number; before: Kpis; after: Kpis; moved?: number; changes?: OrderChange[] }
interface FeedItem {
  number: number; time: Instant; event?: string; cause?: Cause; error?: string; more?: number;
  effect?: {version: number, lists?: number, time_late?: number, late_order_count?: number,
    broken_promise_count?: number};
}

interface Choice extends OperationName { machine?: string; start?: Instant; override?: boolean }
interface PlacementWindow extends OperationName {
  machine?: string; earliest_start?: Instant; latest_start?: Instant; late?: boolean;
}
interface PlacementVerdict { accepted: boolean; reason?: string; rule?: number; overridable?: boolean }
interface Placement {
  verdicts?: PlacementVerdict[]; candidates?: PlacementWindow[]; operations?: Operation[]; dead_end?: string;
  warnings?: string[]; pins?: PlantEvent[]; schedule?: Schedule; id?: string;
}
