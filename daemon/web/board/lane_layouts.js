// Which lanes the chart has. A layout deals a plan's bars out to lanes; the chart draws whatever lanes it is given.
import {t} from "../shared/language.js";
import {formatSpan, toTime} from "../shared/time.js";

/** @typedef {import("./model.js").Bar} Bar */
/** @typedef {import("./model.js").Span} Span */

/**
 * @typedef {object} Lane
 * @property {string} name Empty for a lane that continues the one above.
 * @property {Bar[]} bars They do not overlap, and are sorted by `leave`.
 * @property {import("./model.js").PhaseKind[]} phases Those of its bars' phases that it draws.
 * @property {(bar: Bar) => (string | undefined)[]} labelsOf A bar gets the first of these that fits.
 * @property {Span[]} closed
 * @property {(Span & {downtime: Downtime})[]} stops
 * @property {MachineLane} [machine] Only a machine's lane takes pins.
 * @property {string} [alert] Shown in red under the name.
 * @property {number[]} [dueDates]
 *
 * @typedef {object} Layout
 * @property {string} heading
 * @property {(view: BoardView, bars: Bar[], orders: import("./model.js").Order[]) => Lane[]} lanesOf
 */

/** @param {Period} period */
const spanOf = ({start, end}) => ({start: toTime(start), end: toTime(end)});

/**
 * Ids tend to share their beginnings, so a narrow bar shows the number at the end.
 * @param {Bar} bar
 */
function orderLabels({order: {id}, operation: {lot = 1}}) {
  return [lot > 1 ? `${id} #${lot}` : undefined, id, id.match(/\d{2,}$/)?.[0]];
}

/** @returns {Omit<Lane, "name">} */
const workLane = () =>
  ({bars: [], phases: ["setup", "idle", "transfer", "work", "blocked"], labelsOf: orderLabels, closed: [], stops: []});

/**
 * As many lanes like this one as it takes for none of its bars to overlap. Only the first bears the name.
 * @param {Lane} lane
 */
function stacked(lane) {
  /** @type {Bar[][]} */
  const tracks = [];
  for (const bar of [...lane.bars].sort((first, second) => first.start - second.start || first.leave - second.leave)) {
    const free = tracks.find((track) => track[track.length - 1].leave <= bar.start);
    if (free) free.push(bar);
    else tracks.push([bar]);
  }
  return tracks.map((bars, index) => index === 0 ? {...lane, bars} : {...lane, bars, name: "", alert: undefined});
}

/** @type {Layout} */
export const BY_MACHINE = {
  heading: t("Machine and load"),
  lanesOf(view, bars) {
    const machines = new Map((view.machines ?? []).map((machine) => [machine.id, {
      ...workLane(),
      name: machine.name ?? machine.id,
      machine,
      closed: (machine.closed ?? []).map(spanOf),
      stops: (machine.downtimes ?? []).map((downtime) => ({...spanOf(downtime), downtime})),
    }]));
    const elsewhere = {...workLane(), name: t("No machine")};
    for (const bar of bars) (machines.get(bar.operation.machine ?? "") ?? elsewhere).bars.push(bar);
    for (const lane of machines.values()) lane.bars.sort((first, second) => first.leave - second.leave);
    return [...machines.values(), ...stacked(elsewhere)];
  },
};

/** @type {Layout} */
export const BY_ORDER = {
  heading: t("Order"),
  lanesOf: (_view, _bars, orders) => orders.flatMap(({id, line, lateBy, bars}) => stacked({
    name: id,
    alert: lateBy > 0 ? t("{by} late", {by: formatSpan(lateBy)}) : undefined,
    bars: bars.filter(({operation}) => !operation.auxiliary),
    phases: ["waiting", "transfer", "work", "blocked"],
    labelsOf: ({operation}) => [operation.machine ?? operation.step],
    closed: [],
    stops: [],
    dueDates: [line.status.due, line.deadline].flatMap((date) => date ? [toTime(date)] : []),
  })),
};
