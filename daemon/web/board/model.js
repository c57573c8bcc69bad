// The board's JSON, arranged for drawing: times as numbers, and operations by machine and by order.
import {isSameOperation} from "../shared/causes.js";
import {toSeconds, toTime} from "../shared/time.js";
import {BY_MACHINE} from "./lane_layouts.js";

/**
 * @typedef {object} Order
 * @property {string} id
 * @property {OrderLine} line
 * @property {number} lateBy
 * @property {number} hue Which of the bars' colours it has.
 * @property {Bar[]} bars By start.
 *
 * @typedef {object} Bar
 * @property {Operation} operation
 * @property {Order} order
 * @property {number} lane Negative if the layout leaves it out.
 * @property {number} setupStart
 * @property {number} start
 * @property {number} end
 * @property {number} leave
 * @property {Phase[]} phases
 * @property {boolean} isRunning
 * @property {Pin | undefined} pin
 *
 * @typedef {{start: number, end: number}} Span
 * @typedef {"waiting" | "setup" | "idle" | "transfer" | "work" | "blocked"} PhaseKind
 * @typedef {Span & {kind: PhaseKind}} Phase
 * @typedef {{curve: Curve, isStock: boolean, least: number, most: number}} CurveRow The range is until the plan's end.
 *
 * @typedef {object} Model
 * @property {BoardView} view
 * @property {number} now
 * @property {number} end
 * @property {number} frozenUntil
 * @property {import("./lane_layouts.js").Layout} layout
 * @property {import("./lane_layouts.js").Lane[]} lanes
 * @property {number} longestQueue The most lots that wait for one machine, or 0 if that is not known.
 * @property {CurveRow[]} curves
 * @property {Map<string, Order>} orders The unplanned first, then the latest, then by their ends.
 */

/**
 * The same for a product on every visit.
 * @param {string} text
 */
const hueOf = (text) => [...text].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 65521, 0);

/** @param {OrderLine} line */
function urgencyOf({status}) {
  const group = {UNPLANNED: 0, HELD: 3, DONE: 4}[status.state] ?? (toSeconds(status.late_by) > 0 ? 1 : 2);
  return [group, group === 1 ? -toSeconds(status.late_by) : status.expected_end ? toTime(status.expected_end) : 0];
}

/** @param {BoardView} view */
function ordersOf({orders = [], families = []}) {
  const hues = new Map(families.map((family, hue) => [family, hue]));
  const ranked = orders.map((line) => ({line, rank: urgencyOf(line)}))
    .sort(({rank: first}, {rank: second}) => first[0] - second[0] || first[1] - second[1]);
  return new Map(ranked.map(({line}) => {
    const id = line.status.order;
    const family = line.family ?? line.product ?? id;
    return [id, /** @type {Order} */ (
      {id, line, lateBy: toSeconds(line.status.late_by), hue: hues.get(family) ?? hueOf(family), bars: []})];
  }));
}

/** @type {(operation: Operation, order: Order) => Bar} */
function barOf(operation, order) {
  const [setupStart, setupEnd, start, end, leave] =
    [operation.setup_start, operation.setup_end, operation.start, operation.end, operation.leave].map(toTime);
  const [arrives, goes] = [start - (operation.transfer_in ?? 0), leave - (operation.transfer_out ?? 0)];
  /** @type {Phase[]} */
  const phases = [
    {kind: "waiting", start: operation.ready ?? arrives, end: arrives},
    {kind: "setup", start: setupStart, end: setupEnd},
    {kind: "idle", start: setupEnd > setupStart ? setupEnd : arrives, end: arrives},
    {kind: "transfer", start: arrives, end: start},
    {kind: "work", start, end},
    {kind: "blocked", start: end, end: goes},
    {kind: "transfer", start: goes, end: leave},
  ];
  const isThis = (/** @type {{step: string}} */ other) => isSameOperation({order: order.id, ...other}, operation);
  return {
    operation, order, lane: -1, setupStart, start, end, leave,
    phases: phases.filter((phase) => phase.end > phase.start || phase.kind === "work"),
    isRunning: order.line.running?.some(isThis) ?? false,
    pin: order.line.pins?.find(isThis),
  };
}

/** @type {(curve: Curve | undefined, until: number) => {least: number, most: number}} */
function rangeOf(curve, until) {
  const levels = curve?.levels?.filter((_, index) => (curve.times?.[index] ?? 0) <= until) ?? [];
  return {least: levels.reduce((low, level) => Math.min(low, level), levels[0] ?? 0),
    most: levels.reduce((high, level) => Math.max(high, level), levels[0] ?? 0)};
}

/** @type {(view: BoardView, layout?: import("./lane_layouts.js").Layout) => Model} */
export function modelOf(view, layout = BY_MACHINE) {
  const orders = ordersOf(view);
  const bars = view.schedule.operations.flatMap((operation) => {
    const order = orders.get(operation.order);
    return order ? [barOf(operation, order)] : [];
  });
  for (const bar of bars) bar.order.bars.push(bar);
  for (const order of orders.values()) order.bars.sort((first, second) => first.start - second.start);
  const lanes = layout.lanesOf(view, bars, [...orders.values()]);
  lanes.forEach((lane, index) => lane.bars.forEach((bar) => Object.assign(bar, {lane: index})));
  const now = toTime(view.schedule.now);
  const end = bars.reduce((time, {leave}) => Math.max(time, leave), now);
  const curves = [...(view.resources ?? []).map((curve) => ({curve, isStock: false, ...rangeOf(curve, end)})),
    ...(view.stocks ?? []).map((curve) => ({curve, isStock: true, ...rangeOf(curve, end)}))];
  const longestQueue = lanes.reduce((most, {machine}) => Math.max(most, rangeOf(machine?.queue, end).most), 0);
  return {view, now, end, frozenUntil: toTime(view.frozen_until), layout, lanes, longestQueue, curves, orders};
}

/**
 * A supposed schedule, without the loads and curves, which are known only of the published one.
 * @type {(view: BoardView, changes: Partial<BoardView>) => Model}
 */
export function previewOf(view, changes) {
  const machines = (changes.machines ?? view.machines)?.map((machine) => ({...machine, open: 0}));
  return modelOf({...view, ...changes, machines, resources: [], stocks: []});
}

/** @type {(bar: Bar) => StepOutline | undefined} */
export const stepOf = (bar) => bar.order.line.steps?.find(({id}) => id === bar.operation.step);

/**
 * The operations whose parts this one takes.
 * @param {Bar} bar
 */
export function feedersOf(bar) {
  const own = bar.order.bars.filter(({operation, end}) => !operation.auxiliary && end <= bar.start);
  const before = stepOf(bar)?.after ?? own.slice(-1).map(({operation}) => operation.step);
  return before.flatMap((step) => {
    const candidates = own.filter(({operation}) => operation.step === step);
    return candidates.find(({operation}) => operation.lot === bar.operation.lot) ?? candidates.slice(-1);
  });
}

/** @type {(order: Order, query: string) => boolean} `query` is in lower case. */
export function matches(order, query) {
  return order.id.toLowerCase().includes(query) || (order.line.product ?? "").toLowerCase().includes(query);
}

/**
 * The share of a machine's open time that is taken.
 * @param {MachineLane} machine
 */
export const loadOf = ({open, setup = 0, work = 0}) => open ? Math.min(1, (setup + work) / open) : 0;
