// The board's JSON, arranged for drawing: times as numbers, and operations by machine and by order.
import {isSameOperation} from "../shared/causes.js";
import {toSeconds, toTime} from "../shared/time.js";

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
 * @property {number} lane Negative for work on no machine.
 * @property {number} setupStart
 * @property {number} setupEnd
 * @property {number} start
 * @property {number} end
 * @property {number} leave
 * @property {boolean} isRunning
 * @property {Pin | undefined} pin
 *
 * @typedef {{start: number, end: number}} Span
 * @typedef {{machine: MachineLane, bars: Bar[], closed: Span[], stops: (Span & {downtime: Downtime})[]}} Lane
 *
 * @typedef {object} Model
 * @property {BoardView} view
 * @property {number} now
 * @property {number} end
 * @property {Lane[]} lanes
 * @property {{curve: Curve, isStock: boolean}[]} curves
 * @property {Map<string, Order>} orders The unplanned first, then the latest, then by their ends.
 */

/** @param {Period} period */
const spanOf = ({start, end}) => ({start: toTime(start), end: toTime(end)});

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

/** @param {OrderLine[]} lines */
function ordersOf(lines) {
  const ranked = lines.map((line) => ({line, rank: urgencyOf(line)}))
    .sort(({rank: first}, {rank: second}) => first[0] - second[0] || first[1] - second[1]);
  return new Map(ranked.map(({line}) => {
    const id = line.status.order;
    return [id, /** @type {Order} */ (
      {id, line, lateBy: toSeconds(line.status.late_by), hue: hueOf(line.product ?? id), bars: []})];
  }));
}

/** @type {(view: BoardView) => Model} */
export function modelOf(view) {
  const orders = ordersOf(view.orders ?? []);
  /** @type {Lane[]} */
  const lanes = (view.machines ?? []).map((machine) => ({
    machine,
    bars: [],
    closed: (machine.closed ?? []).map(spanOf),
    stops: (machine.downtimes ?? []).map((downtime) => ({...spanOf(downtime), downtime})),
  }));
  const laneNumbers = new Map(lanes.map(({machine}, index) => [machine.id, index]));
  const now = toTime(view.schedule.now);
  let end = now;
  for (const operation of view.schedule.operations) {
    const order = orders.get(operation.order);
    if (!order) continue;
    const isThis = (/** @type {{step: string}} */ other) => isSameOperation({order: order.id, ...other}, operation);
    /** @type {Bar} */
    const bar = {
      operation,
      order,
      lane: laneNumbers.get(operation.machine ?? "") ?? -1,
      setupStart: toTime(operation.setup_start),
      setupEnd: toTime(operation.setup_end),
      start: toTime(operation.start),
      end: toTime(operation.end),
      leave: toTime(operation.leave),
      isRunning: order.line.running?.some(isThis) ?? false,
      pin: order.line.pins?.find(isThis),
    };
    order.bars.push(bar);
    lanes[bar.lane]?.bars.push(bar);
    end = Math.max(end, bar.leave);
  }
  for (const order of orders.values()) order.bars.sort((first, second) => first.start - second.start);
  for (const lane of lanes) lane.bars.sort((first, second) => first.leave - second.leave);
  const curves = [...(view.resources ?? []).map((curve) => ({curve, isStock: false})),
    ...(view.stocks ?? []).map((curve) => ({curve, isStock: true}))];
  return {view, now, end, lanes, curves, orders};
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
