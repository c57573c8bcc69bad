// How the planner's pages word statuses, figures and differences.
import {describeWaits} from "../shared/causes.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {formatNumber, t} from "../shared/language.js";
import {formatHours, formatMoment, formatSpan, toSeconds, toTime} from "../shared/time.js";

/**
 * The daemon's own sentences have their instants in UTC.
 * @param {string} text
 */
export const inPlantTime = (text) => text.replace(/(?<!["\w])\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ/g,
  (instant) => toTime(instant) ? formatMoment(instant) : instant);

/** @type {(all: number, shown: number, tag?: string) => import("../shared/dom.js").Leaf} Nothing if all are shown. */
export const andMore = (all, shown, tag = "p") =>
  all > shown && h(`${tag}.muted.rest`, {}, t("and {count} more", {count: formatNumber(all - shown)}));

/** @type {(name: string, value: string, isBad?: boolean) => HTMLElement} */
export const figureTile = (name, value, isBad) =>
  h(`div.${isBad ? "bad" : ""}`, {}, h("dt", {}, name), h("dd.figure", {}, value));

/**
 * @param {OrderStatus} status
 * @param {Instant} [neededBy] By an order that comes after it.
 */
export function statusTag(status, neededBy) {
  const {state, expected_end: end = "", due, deadline, promised} = status;
  const lateBy = toSeconds(status.late_by);
  if (state === "UNPLANNED") return h("span.tag.warn", {}, icon("alert"), t("Unplanned"));
  if (state === "HELD") return h("span.tag", {}, icon("pause"), t("On hold"));
  if (state === "DONE") return h("span.tag", {}, icon("check"), t("Done"));
  if (status.promise_at_risk) return h("span.tag.bad", {}, icon("alert"), t("Promise at risk"));
  if (lateBy > 0) return h("span.tag.bad", {}, icon("alert"), t("{by} late", {by: formatSpan(lateBy)}));
  if (due || deadline || promised) return h("span.tag.good", {}, icon("check"), t("On time"));
  if (!neededBy) return h("span.tag", {}, t("No due date"));
  return h(`span.tag.${end > neededBy ? "warn" : ""}`, {}, t("Needed {time}", {time: formatMoment(neededBy)}));
}

/**
 * Lower comes first: promises at risk, then the unplanned, then the latest, then by their ends.
 * @type {(first: OrderLine, second: OrderLine) => number}
 */
export function byUrgency(first, second) {
  /** @type {(line: OrderLine) => number[]} */
  const rankOf = ({status}) => {
    const [lateBy, end] = [toSeconds(status.late_by), status.expected_end ? toTime(status.expected_end) : 0];
    if (status.promise_at_risk) return [0, toTime(status.promised ?? "")];
    const group = {UNPLANNED: 1, HELD: 4, DONE: 5}[status.state] ?? (lateBy > 0 ? 2 : 3);
    return [group, group === 2 ? -lateBy : end];
  };
  const [one, other] = [rankOf(first), rankOf(second)];
  return one[0] - other[0] || one[1] - other[1];
}

/**
 * The reason of `orders/<order>`, in the page's language.
 * @type {(status: OrderStatus, waits?: Cause[]) => string}
 */
export function reasonOf(status, waits = []) {
  if (status.state === "UNPLANNED") return inPlantTime(status.reason ?? "");
  const isTight = waits.length === 0 && status.state !== "DONE" && toSeconds(status.late_by) > 0;
  return [
    status.shortfall && t("short by {count} after scrap", {count: formatNumber(status.shortfall)}),
    ...status.warnings?.map(inPlantTime) ?? [],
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

/**
 * @typedef {object} Figure
 * @property {string} name
 * @property {(kpis: Kpis) => number} of
 * @property {(value: number) => string} format
 * @property {boolean} [inHeader]
 * @property {boolean} [isRare] It is shown only when it is not zero.
 * @property {boolean} [isHarmless] It is no alarm.
 */

/** @type {Figure[]} All but the objective are plain counts and hours, with no weights. */
export const FIGURES = [
  {name: t("Promises at risk"), of: (kpis) => kpis.broken_promise_count ?? 0, format: formatNumber, inHeader: true,
    isRare: true},
  {name: t("Unplanned"), of: (kpis) => kpis.unplanned ?? 0, format: formatNumber, inHeader: true, isRare: true},
  {name: t("Missed deadlines"), of: (kpis) => kpis.missed_deadline_count ?? 0, format: formatNumber, isRare: true},
  {name: t("Missed pins"), of: (kpis) => kpis.missed_pins ?? 0, format: formatNumber, isRare: true},
  {name: t("Late orders"), of: (kpis) => kpis.late_order_count ?? 0, format: formatNumber, inHeader: true},
  {name: t("Tardiness"), of: (kpis) => kpis.time_late ?? 0, format: formatHours, inHeader: true},
  {name: t("Setup time"), of: (kpis) => kpis.setup_time ?? 0, format: formatHours, inHeader: true, isHarmless: true},
  {name: t("Objective"), of: (kpis) => kpis.objective ?? 0,
    format: (value) => formatNumber(value, value < 1000 ? 1 : 0)},
];

/** @type {(before: Kpis, after: Kpis) => HTMLElement} */
export function figureTable(before, after) {
  return h("table.compared", {},
    h("tr", {}, h("td"), h("th", {}, t("Before")), h("th", {}, t("After")), h("td")),
    FIGURES.filter(({isRare, of}) => !isRare || of(before) + of(after) > 0).map(({name, of, format}) =>
      h("tr", {}, h("th", {scope: "row"}, name),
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
  return h("span.line", {}, h("strong.clip.grow", {}, change.order),
    shiftOf(change) !== 0 && differenceTag(shiftOf(change), formatSpan),
    change.after ? statusTag(change.after) : h("span.tag", {}, t("Removed")));
}
