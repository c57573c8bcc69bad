// The JSON of the messages in proto/takt/v1/report.proto that the page reads.

interface Reported<Row> { rows: Row[]; heading: {notes?: string[]} }
interface LoadRow {
  start: Instant; kind: string; id: string; name?: string; open: Duration; busy: Duration; asked: Duration;
  load?: number; asked_load?: number;
}
interface DeliveryRow {
  order: string; product?: string; due?: Instant; deadline?: Instant; promised?: Instant; end: Instant;
  late_by?: Duration; past_promise?: Duration;
}
interface OnTimeRow {
  start: Instant; finished: number; dated: number; on_time: number; promised: number; kept: number;
  on_time_share?: number; kept_share?: number;
}
interface TimesRow {
  product?: string; step: string; machine?: string; count: number; standard: Duration; actual: Duration;
  ratio?: number; left_out: number; setup_ratio?: number;
}
interface StandardEdit { product?: string; step?: string; machine?: string; field: string; from: number; to: number }
interface Correction {
  phase: string; group?: string; machine?: string; product?: string; step?: string; ratio: number; low?: number;
  high: number; count: number; left_out: number; error_before: number; error_after: number; edits: StandardEdit[];
}
interface DowntimeRow {
  machine: string; reason?: string; breakdown: boolean; count: number; lost: Duration; duration: Duration;
}
interface ScrapRow { machine?: string; reason?: string; count: number; scrap: number; made: number; share?: number }
interface Remedy {
  kind: string; group?: string; machine?: string; skill?: string; resource?: string; material?: string;
  people?: string[]; start: Instant; end: Instant; added: Duration; late_orders_saved: number;
  time_late_saved: Duration; saved_per_hour?: number; events: PlantEvent[];
}
interface Remedies extends Reported<Remedy> {
  late_orders: number; time_late: Duration; noise?: Duration; tried?: number; searched?: number;
}
