// The board's JSON, arranged for drawing: times as numbers, and operations by machine and by order.
import {byUrgency} from "../desk/words.js";
import {isSameOperation, keyOf} from "../shared/causes.js";
import {toSeconds, toTime} from "../shared/time.js";
import {BY_MACHINE} from "./lane_layouts.js";

/**
 * @typedef {object} Order
 * @property {string} id
 * @property {OrderLine} line
 * @property {number} lateBy
 * @property {number} hue Which of the bars' colours it has.
 * @property {Bar[]} bars By start.
 * @property {string} words What a search finds it by, in lower case.
 *
 * @typedef {object} Bar
 * @property {Operation} operation
 * @property {OperationDetail} detail
 * @property {Order} order
 * @property {number} lane Negative if the layout leaves it out.
 * @property {number} track Within its lane.
 * @property {number} setupStart
 * @property {number} start
 * @property {number} end
 * @property {number} leave
 * @property {Phase[]} phases
 * @property {boolean} isRunning
 * @property {boolean} [isDone] It is drawn because it still feeds its next step.
 * @property {Pin | undefined} pin
 * @property {Turn[]} turns Of the people and tools that serve it, by their starts.
 * @property {string} words Its machine's group, its people and its tools, for a search.
 * @property {Load} [load]
 * @property {ResourceLane} [resource] Set if the bar is one of an operation's turns, in that resource's lane.
 *
 * @typedef {Span & {resource: ResourceLane}} Turn
 * @typedef {{bars: Bar[], size: number, capacity: number}} Load The first bar is drawn for them all.
 * @typedef {{start: number, end: number}} Span
 * @typedef {"waiting" | "setup" | "cleaning" | "idle" | "transfer" | "work" | "feeding" | "blocked"} PhaseKind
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
 * @property {Map<string, Order>} orders The most urgent first.
 */

/**
 * The same for a product on every visit.
 * @param {string} text
 */
const hueOf = (text) => [...text].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 65521, 0);

/** @param {(string | undefined)[]} texts */
const wordsOf = (texts) => texts.join("\n").toLowerCase();

/** @param {BoardView} view */
function ordersOf({orders = [], families = []}) {
  const hues = new Map(families.map((family, hue) => [family, hue]));
  return new Map([...orders].sort(byUrgency).map((line) => {
    const id = line.status.order;
    const family = line.family ?? line.product ?? id;
    const words = wordsOf([id, line.product, ...Object.values(line.labels ?? {})]);
    return [id, /** @type {Order} */ (
      {id, line, words, lateBy: toSeconds(line.status.late_by), hue: hues.get(family) ?? hueOf(family), bars: []})];
  }));
}

/** @type {(operation: Operation, detail: OperationDetail, order: Order) => Bar} */
function barOf(operation, detail, order) {
  const [setupStart, setupEnd, start, end, leave] =
    [operation.setup_start, operation.setup_end, operation.start, operation.end, operation.leave].map(toTime);
  const [arrives, goes] = [start - (detail.transfer_in ?? 0), Math.max(end, leave - (detail.transfer_out ?? 0))];
  /** @type {Phase[]} */
  const phases = [
    {kind: "waiting", start: start - (detail.waiting ?? 0), end: arrives},
    {kind: operation.cleaning ? "cleaning" : "setup", start: setupStart, end: setupEnd},
    {kind: "idle", start: setupEnd > setupStart ? setupEnd : arrives, end: arrives},
    {kind: "transfer", start: arrives, end: start},
    {kind: "work", start, end},
    {kind: detail.feeds_next ? "feeding" : "blocked", start: end, end: goes},
    {kind: "transfer", start: goes, end: leave},
  ];
  const isThis = (/** @type {{step: string}} */ other) => isSameOperation({order: order.id, ...other}, operation);
  return {
    operation, detail, order, lane: -1, track: 0, setupStart, start, end, leave, turns: [], words: "",
    phases: phases.filter((phase) => phase.end > phase.start || phase.kind === "work"),
    isRunning: order.line.running?.some(isThis) ?? false,
    pin: order.line.pins?.find(isThis),
  };
}

/**
 * Gives each bar its turns, its load and its words.
 * @type {(bars: Bar[], view: BoardView) => void}
 */
function relate(bars, view) {
  const machines = new Map(view.machines?.map((machine) => [machine.id, machine]));
  const resources = new Map(view.resource_lanes?.map((resource) => [resource.id, resource]));
  /** @type {Map<MachineLane, Bar>} */
  const latest = new Map();
  for (const bar of bars) {
    const machine = machines.get(bar.operation.machine ?? "");
    const assignments = [...bar.operation.assignments ?? [], ...bar.detail.holds ?? []];
    bar.turns = assignments.flatMap(({resource: id, start, end}) => {
      const resource = resources.get(id);
      return resource ? [{resource, start: toTime(start), end: toTime(end)}] : [];
    }).sort((first, second) => first.start - second.start);
    bar.words = wordsOf([machine?.group, ...bar.turns.map(({resource}) => resource.name ?? resource.id)]);
    if (!machine || !bar.operation.load) continue;
    const before = latest.get(machine);
    const load = (before?.operation.load === bar.operation.load && before.load) ||
      {bars: /** @type {Bar[]} */ ([]), size: 0, capacity: machine.capacity ?? 0};
    load.bars.push(bar);
    load.size += bar.detail.size ?? 0;
    bar.load = load;
    latest.set(machine, bar);
  }
}

/** @type {(bar: Bar) => Bar[]} What the bar stands for in a machine's lane. */
export const contentsOf = (bar) => bar.load?.bars ?? [bar];

/** @type {(curve: Curve | undefined, until: number) => {least: number, most: number}} */
function rangeOf(curve, until) {
  const levels = curve?.levels?.filter((_, index) => (curve.times?.[index] ?? 0) <= until) ?? [];
  return {least: levels.reduce((low, level) => Math.min(low, level), levels[0] ?? 0),
    most: levels.reduce((high, level) => Math.max(high, level), levels[0] ?? 0)};
}

/** @type {(view: BoardView, layout?: import("./lane_layouts.js").Layout) => Model} */
export function modelOf(view, layout = BY_MACHINE) {
  const orders = ordersOf(view);
  const bars = view.schedule.operations.flatMap((operation, index) => {
    const order = orders.get(operation.order);
    return order ? [barOf(operation, view.details?.[index] ?? {}, order)] : [];
  });
  for (const {feeding} of view.machines ?? []) {
    const order = feeding && orders.get(feeding.order);
    if (order) bars.push({...barOf(feeding, {feeds_next: true}, order), isDone: true});
  }
  relate(bars, view);
  for (const bar of bars) bar.order.bars.push(bar);
  for (const order of orders.values()) order.bars.sort((first, second) => first.start - second.start);
  const lanes = layout.lanesOf(view, bars, [...orders.values()]);
  lanes.forEach(({tracks, joinsLoads}, lane) => tracks.forEach((drawn, track) => {
    for (const bar of joinsLoads ? drawn.flatMap(contentsOf) : drawn) Object.assign(bar, {lane, track});
  }));
  const now = toTime(view.schedule.now);
  const end = bars.reduce((time, {leave}) => Math.max(time, leave), now);
  const curves = [...(view.resources ?? []).map((curve) => ({curve, isStock: false, ...rangeOf(curve, end)})),
    ...(view.stocks ?? []).map((curve) => ({curve, isStock: true, ...rangeOf(curve, end)}))];
  const longestQueue = lanes.reduce((most, {machine}) => Math.max(most, rangeOf(machine?.queue, end).most), 0);
  return {view, now, end, frozenUntil: toTime(view.frozen_until), layout, lanes, longestQueue, curves, orders};
}

/**
 * Some operations that are placed by hand, without the gauges, curves and tools of a whole plan.
 * @type {(view: BoardView, changes: Partial<BoardView>) => Model}
 */
export function previewOf(view, changes) {
  const machines = view.machines?.map((machine) => ({...machine, open: 0, queue: undefined}));
  const people = view.resource_lanes?.filter(({skills}) => skills).map((resource) => ({...resource, open: 0}));
  const rowOf = (/** @type {Operation} */ row) => keyOf(row) + (row.auxiliary ? row.machine : "");
  const published = new Map(view.schedule.operations.map((operation, index) =>
    [rowOf(operation), {operation, detail: view.details?.[index]}]));
  const details = (changes.schedule ?? view.schedule).operations.map((supposed) => {
    const {operation, detail} = published.get(rowOf(supposed)) ?? {};
    // The room that a lot takes depends on the machine.
    const size = operation?.machine === supposed.machine ? detail?.size : undefined;
    return {...detail, size, waiting: 0, holds: []};
  });
  return modelOf({...view, ...changes, machines, details, resource_lanes: people, resources: [], stocks: []});
}

/** @type {(bar: Bar) => StepOutline | undefined} */
export const stepOf = (bar) => bar.order.line.steps?.find(({id}) => id === bar.operation.step);

/**
 * The operations whose parts this one takes.
 * @param {Bar} bar
 */
export function feedersOf(bar) {
  // An overlapped step is still running when the next one starts.
  const own = bar.order.bars.filter(({operation, start, end}) => !operation.auxiliary && start <= bar.start &&
    end <= bar.end);
  const ended = own.filter(({end}) => end <= bar.start);
  const before = stepOf(bar)?.after ?? ended.slice(-1).map(({operation}) => operation.step);
  return before.flatMap((step) => {
    const parts = own.filter(({operation}) => operation.step === step && operation.lot === bar.operation.lot);
    return parts.length > 0 ? parts : ended.filter(({operation}) => operation.step === step).slice(-1);
  });
}

/**
 * How many parts the bar's step has, done ones included, or 0 if it is not split.
 * @param {Bar} bar
 */
export function partsOf({order, operation: {step, lot, part}}) {
  return !part ? 0 : order.bars.reduce((most, {operation}) =>
    operation.step === step && operation.lot === lot ? Math.max(most, operation.part ?? 1) : most, 0);
}

/** @type {(order: Order, query: string) => boolean} `query` is in lower case. */
export const matches = ({words, bars}, query) => words.includes(query) || bars.some((bar) => bar.words.includes(query));

/**
 * The share of the open time that is taken.
 * @param {{open?: number, setup?: number, work?: number}} times
 */
export const loadOf = ({open, setup = 0, work = 0}) => open ? Math.min(1, (setup + work) / open) : 0;
