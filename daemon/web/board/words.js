// How the board words operations.
import {fullness, stepLabel} from "../shared/causes.js";
import {formatNumber, t} from "../shared/language.js";
import {formatMoment, formatPeriod, formatSpan, toTime} from "../shared/time.js";
import {partsOf, stepOf} from "./model.js";

/** @typedef {import("./model.js").Bar} Bar */

/** @type {Record<import("./model.js").PhaseKind, string>} */
export const PHASE_NAMES = {
  work: t("Work"), setup: t("Setup"), idle: t("Set up, waiting"), waiting: t("Lot waits"), transfer: t("Transfer"),
  blocked: t("Blocked"), cleaning: t("Cleaning"), feeding: t("Feeds the next step"),
};

/** @param {Bar} bar */
export const phaseLines = ({phases}) =>
  phases.map(({kind, start, end}) => `${PHASE_NAMES[kind]}: ${formatPeriod(start, end)} (${formatSpan(end - start)})`);

/** @type {(bar: Bar) => string} */
export const stepLabelOf = (bar) => stepLabel(bar.operation, stepOf(bar)?.name, partsOf(bar));

/**
 * Its people and tools, each once, in the order in which they come to it.
 * @param {Bar} bar
 */
export function servedBy(bar) {
  const {turns} = bar.load?.bars[0] ?? bar;
  return [...new Set(turns.map(({resource}) => resource.name ?? resource.id))].join(", ");
}

/** @param {Bar} bar One in a load. */
export function loadTitle({operation, load}) {
  const isKnown = load?.bars.every(({detail}) => detail.size !== undefined);
  return t("Load {load}", operation) + (!load || !isKnown ? ""
    : ` · ${fullness(load.size, load.capacity)} (${formatNumber(load.size)} / ${formatNumber(load.capacity)})`);
}

/**
 * Nothing unless the operation is planned at another time than its pin.
 * @param {Bar} bar
 */
export const missedPinOf = ({pin, start}) => pin?.start && toTime(pin.start) !== start
  ? t("Misses its pin at {time}", {time: formatMoment(pin.start)}) : undefined;

/** @param {Bar} bar */
function lotLine({order: {id, line}, operation, isDone}) {
  const count = isDone && !operation.quantity ? "" : `${formatNumber(operation.quantity)} × `;
  return `${id} · ${count}${line.product ?? line.family ?? id}`;
}

/** @param {Bar} bar */
function loadLines(bar) {
  const MOST_LOTS = 8;
  const lots = bar.load?.bars ?? [];
  return [
    loadTitle(bar),
    ...lots.slice(0, MOST_LOTS).map((lot) =>
      lotLine(lot) + (lot.order.lateBy > 0 ? ` · ${t("{by} late", {by: formatSpan(lot.order.lateBy)})}` : "")),
    lots.length > MOST_LOTS ? t("and {count} more", {count: lots.length - MOST_LOTS}) : "",
  ];
}

/** @param {Bar} bar */
export function barLines(bar) {
  const {order, operation} = bar;
  const remarks = [
    operation.auxiliary && t("Held for another machine"),
    bar.isRunning && t("Running"),
    bar.pin && (missedPinOf(bar) ?? t("Pinned")),
    !bar.load && order.lateBy > 0 && t("{by} late", {by: formatSpan(order.lateBy)}),
  ];
  const place = operation.machine && ` ${t("on {machine}", operation)}`;
  return [
    ...bar.load ? loadLines(bar) : [lotLine(bar), Object.values(order.line.labels ?? {}).join(" · ")],
    t("step {step}{place}", {step: stepLabelOf(bar), place}),
    servedBy(bar) && t("With {names}", {names: servedBy(bar)}),
    ...phaseLines(bar),
    remarks.filter(Boolean).join(" · "),
  ].filter(Boolean);
}
