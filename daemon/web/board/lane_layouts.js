// Which lanes the chart has. A layout deals a plan's bars out to lanes; the chart draws whatever lanes it is given.
import {fullness} from "../shared/causes.js";
import {t} from "../shared/language.js";
import {formatSpan, toTime} from "../shared/time.js";
import {grouped} from "./lane_groups.js";

/** @typedef {import("./model.js").Bar} Bar */
/** @typedef {import("./model.js").Span} Span */

/**
 * @typedef {object} Lane
 * @property {string} name Empty for a lane that continues the one above.
 * @property {Bar[]} bars Sorted by `leave`.
 * @property {Bar[][]} tracks The same bars, in the strips that share the lane's height.
 * @property {import("./model.js").PhaseKind[]} phases Those of its bars' phases that it draws.
 * @property {(bar: Bar) => (string | undefined)[]} labelsOf A bar gets the first of these that fits.
 * @property {Span[]} closed
 * @property {(Span & {downtime: Downtime, track?: number})[]} stops With no track, a stop covers them all.
 * @property {boolean} [joinsLoads] A load's first bar stands for all of its lots.
 * @property {MachineLane} [machine] Only a machine's lane takes pins.
 * @property {{open?: number, setup?: number, work?: number}} [times] For its gauge.
 * @property {import("./lane_groups.js").Group} [group] Set if it is a group's heading.
 * @property {boolean} [isInGroup]
 * @property {string} [alert] Shown in red under the name.
 * @property {string} [note] Shown in grey under the name.
 * @property {number[]} [dueDates]
 *
 * @typedef {object} Layout
 * @property {string} heading
 * @property {(view: BoardView, bars: Bar[], orders: import("./model.js").Order[]) => Lane[]} lanesOf
 */

/** With more lanes of one sort than this, their groups start folded. */
const MOST_UNFOLDED = 30;

/** @param {Period} period */
const spanOf = ({start, end}) => ({start: toTime(start), end: toTime(end)});
/** @param {Downtime} downtime */
const stopOf = (downtime) => ({...spanOf(downtime), downtime});
/** @type {(first: Bar, second: Bar) => number} */
const byLeave = (first, second) => first.leave - second.leave;

/**
 * Ids tend to share their beginnings, so a narrow bar shows the number at the end.
 * @param {string} id
 */
const numberIn = (id) => id.match(/\d{2,}$/)?.[0];

/** @param {Bar} bar */
function orderLabels({order: {id}, operation: {lot = 1}}) {
  return [lot > 1 ? `${id} #${lot}` : undefined, id, numberIn(id)];
}

/** @param {import("./model.js").Load} load */
function loadLabels({bars, size, capacity}) {
  const ids = [...new Set(bars.map(({order}) => order.id))];
  const contents = [ids.join(", "), ids.map((id) => numberIn(id) ?? id).join(", "),
    ids.length > 1 ? t("{count} orders", {count: ids.length}) : ids[0]];
  if (bars.some(({detail}) => detail.size === undefined)) return contents;
  const percent = `${Math.round(100 * size / capacity)}%`;
  return [`${fullness(size, capacity)} · ${contents[0]}`, ...contents.map((text) => `${percent} · ${text}`), percent];
}

/** @type {(name: string, bars: Bar[]) => Lane} */
function workLane(name, bars) {
  bars.sort(byLeave);
  return {
    name, bars, tracks: [bars], closed: [], stops: [], joinsLoads: true,
    phases: ["setup", "cleaning", "idle", "transfer", "work", "feeding", "blocked"],
    labelsOf: (bar) => bar.load ? loadLabels(bar.load) : orderLabels(bar),
  };
}

/**
 * As many tracks as it takes for no bars to overlap.
 * @param {Bar[]} bars
 */
function tracksOf(bars) {
  // A person is taken up by a setup too.
  const startOf = (/** @type {Bar} */ bar) => bar.resource ? bar.setupStart : bar.start;
  /** @type {Bar[][]} */
  const tracks = [];
  for (const bar of [...bars].sort((first, second) => startOf(first) - startOf(second) || byLeave(first, second))) {
    const free = tracks.find((track) => track[track.length - 1].leave <= startOf(bar));
    if (free) free.push(bar);
    else tracks.push([bar]);
  }
  return tracks;
}

/**
 * A lane like this one for each of its tracks. Only the first bears the name.
 * @type {(lane: Lane) => Lane[]}
 */
function stacked(lane) {
  return tracksOf(lane.bars).map((bars, index) =>
    ({...lane, bars, tracks: [bars], ...index > 0 && {name: "", alert: undefined}}));
}

/**
 * A group stands where its first machine is listed. One machine alone needs no heading.
 * @type {(machines: MachineLane[], bars: Bar[]) => Lane[]}
 */
function machineLanes(machines, bars) {
  const queues = new Map(machines.map(({id}) => [id, /** @type {Bar[]} */ ([])]));
  /** @type {Bar[]} */
  const elsewhere = [];
  for (const bar of bars) {
    if (!bar.load || bar.load.bars[0] === bar) (queues.get(bar.operation.machine ?? "") ?? elsewhere).push(bar);
  }
  /** @type {Map<string | MachineLane, Lane[]>} */
  const groups = new Map();
  for (const machine of machines) {
    const lanes = groups.get(machine.group ?? machine) ?? [];
    groups.set(machine.group ?? machine, lanes);
    lanes.push({...workLane(machine.name ?? machine.id, queues.get(machine.id) ?? []), machine, times: machine,
      closed: (machine.closed ?? []).map(spanOf), stops: (machine.downtimes ?? []).map(stopOf)});
  }
  const outside = workLane(t("No machine"), elsewhere);
  return [
    ...[...groups].flatMap(([group, lanes]) => typeof group === "string" && lanes.length > 1
      ? grouped(`machines ${group}`, group, lanes, machines.length > MOST_UNFOLDED && groups.size > 1) : lanes),
    // Among groups, many lanes of waiting work would push the people out of sight.
    ...groups.size < machines.length && elsewhere.length > 0 ? [{...outside, tracks: tracksOf(elsewhere)}]
      : stacked(outside),
  ];
}

/** @type {(bar: Bar, turn: import("./model.js").Turn) => Bar} */
function barOfTurn(bar, {resource, start, end}) {
  const workBegins = Math.min(end, Math.max(start, bar.start));
  /** @type {import("./model.js").Phase[]} */
  const phases = [{kind: bar.operation.cleaning ? "cleaning" : "setup", start, end: workBegins},
    {kind: "work", start: workBegins, end}];
  return {...bar, resource, setupStart: start, start: workBegins, end, leave: end,
    phases: phases.filter((phase) => phase.end > phase.start)};
}

/** @type {(resources: ResourceLane[], bars: Bar[]) => Lane[]} */
function resourceLanes(resources, bars) {
  const turns = new Map(resources.map((resource) => [resource, /** @type {Bar[]} */ ([])]));
  for (const bar of bars) for (const turn of bar.turns) turns.get(turn.resource)?.push(barOfTurn(bar, turn));
  /** @type {(resource: ResourceLane) => Lane} */
  const laneOf = (resource) => ({
    ...workLane(resource.name ?? resource.id, turns.get(resource) ?? []),
    tracks: tracksOf(turns.get(resource) ?? []),
    labelsOf: ({order: {id}, operation: {machine}}) => [machine && `${machine} · ${id}`, machine, id, numberIn(id)],
    note: [(resource.capacity ?? 1) > 1 && `${resource.capacity} ×`, resource.skills?.join(", ")].filter(Boolean)
      .join(" "),
    times: resource,
    closed: (resource.closed ?? []).map(spanOf),
    stops: (resource.absences ?? []).map(stopOf),
  });
  const people = resources.filter(({skills}) => skills).map(laneOf);
  const tools = resources.filter(({skills}) => !skills).map(laneOf);
  return [...grouped("people", t("People"), people, people.length > MOST_UNFOLDED),
    ...grouped("tools", t("Tools"), tools, tools.length > MOST_UNFOLDED)];
}

/** @type {Layout} */
export const BY_MACHINE = {
  heading: t("Machine and load"),
  lanesOf: (view, bars) =>
    [...machineLanes(view.machines ?? [], bars), ...resourceLanes(view.resource_lanes ?? [], bars)],
};

/** @type {Layout} */
export const BY_ORDER = {
  heading: t("Order"),
  lanesOf: (_view, _bars, orders) => orders.flatMap(({id, line, lateBy, bars}) => stacked({
    name: id,
    alert: lateBy > 0 ? t("{by} late", {by: formatSpan(lateBy)}) : undefined,
    bars: bars.filter(({operation}) => !operation.auxiliary),
    tracks: [],
    phases: ["waiting", "transfer", "work", "feeding", "blocked"],
    labelsOf: ({operation}) => [operation.machine ?? operation.step],
    closed: [],
    stops: [],
    dueDates: [line.status.due, line.deadline, line.status.promised].flatMap((date) => date ? [toTime(date)] : []),
  })),
};
