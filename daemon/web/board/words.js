// How the board words orders, operations and differences.
import {describeWaits, fullness, stepLabel} from "../shared/causes.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {formatNumber, t} from "../shared/language.js";
import {formatHours, formatPeriod, formatSpan, toSeconds, toTime} from "../shared/time.js";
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
    bar.pin && t("Pinned"),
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

/** @type {(name: string, value: string, isBad?: boolean) => HTMLElement} */
export const figureTile = (name, value, isBad) =>
  h(`div.${isBad ? "bad" : ""}`, {}, h("dt", {}, name), h("dd.figure", {}, value));

/** @param {OrderStatus} status */
export function statusTag({state, late_by: lateBy, due}) {
  if (state === "UNPLANNED") return h("span.tag.warn", {}, icon("alert"), t("Unplanned"));
  if (state === "HELD") return h("span.tag", {}, icon("pause"), t("On hold"));
  if (state === "DONE") return h("span.tag", {}, icon("check"), t("Done"));
  if (toSeconds(lateBy) > 0) return h("span.tag.bad", {}, icon("alert"),
    t("{by} late", {by: formatSpan(toSeconds(lateBy))}));
  return due ? h("span.tag.good", {}, icon("check"), t("On time")) : h("span.tag", {}, t("No due date"));
}

/**
 * The reason of `orders/<order>`, in the page's language.
 * @type {(status: OrderStatus, waits?: Cause[]) => string}
 */
export function reasonOf(status, waits = []) {
  if (status.state === "UNPLANNED") return status.reason ?? "";
  const isTight = waits.length === 0 && status.state !== "DONE" && toSeconds(status.late_by) > 0;
  return [
    status.shortfall && t("short by {count} after scrap", {count: formatNumber(status.shortfall)}),
    isTight ? t("its own work takes longer than is left") : describeWaits(waits),
  ].filter(Boolean).join("; ");
}

/**
 * Less is better.
 * @type {(difference: number, format: (size: number) => string) => HTMLElement}
 */
export function differenceTag(difference, format) {
  if (Math.abs(difference) < 1e-6) return h("span.muted", {}, "=");
  return h(`span.figure.${difference > 0 ? "worse" : "better"}`, {}, difference > 0 ? "+" : "−",
    format(Math.abs(difference)));
}

/** @type {{name: string, of: (kpis: Kpis) => number, format: (value: number) => string}[]} */
export const FIGURES = [
  {name: t("Late orders"), of: (kpis) => kpis.late_orders ?? 0, format: formatNumber},
  {name: t("Tardiness"), of: (kpis) => kpis.tardiness ?? 0, format: formatHours},
  {name: t("Setup time"), of: (kpis) => kpis.setup_time ?? 0, format: formatHours},
  {name: t("Objective"), of: (kpis) => kpis.objective ?? 0,
    format: (value) => formatNumber(value, value < 1000 ? 1 : 0)},
];

/** @type {(before: Kpis, after: Kpis) => HTMLElement} */
export function figureTable(before, after) {
  return h("table.compared", {},
    h("tr", {}, h("td"), h("th", {}, t("Before")), h("th", {}, t("After")), h("td")),
    FIGURES.map(({name, of, format}) => h("tr", {}, h("th", {scope: "row"}, name),
      h("td.figure", {}, format(of(before))), h("td.figure", {}, format(of(after))),
      h("td", {}, differenceTag(of(after) - of(before), format)))));
}

/**
 * How much later the order ends.
 * @param {OrderChange} change
 */
export function shiftOf({before, after}) {
  return before?.expected_end && after?.expected_end ? toTime(after.expected_end) - toTime(before.expected_end) : 0;
}

/** @param {OrderChange} change */
export function changeLine(change) {
  return h("span.line", {}, h("strong.clip.grow", {}, change.order), differenceTag(shiftOf(change), formatSpan),
    change.after ? statusTag(change.after) : h("span.tag", {}, t("Removed")));
}
