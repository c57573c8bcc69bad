// What some events would do to the plan: its figures, its warnings, and who pays and who gains.
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {t} from "../shared/language.js";
import {formatMoment, formatPeriod, toSeconds, toTime} from "../shared/time.js";
import {scheduleOf} from "./trials.js";
import {andMore, changeLine, figureTable, inPlantTime, reasonOf, shiftOf, statusTag} from "./words.js";

/** @typedef {import("../shared/dom.js").Leaf} Leaf */
/** @typedef {{showOrder?: (id: string) => void, openToo?: (idle: IdleShift) => unknown}} Links */

const MOST_LISTED = 25;
const MOST_WARNINGS = 6;

/** @param {OrderChange} change */
export const pays = (change) => shiftOf(change) > 0 ||
  toSeconds(change.after?.late_by) > toSeconds(change.before?.late_by) ||
  (change.after?.state === "UNPLANNED" && change.before?.state !== "UNPLANNED") ||
  Boolean(change.after?.promise_at_risk && !change.before?.promise_at_risk);

/** @type {(title: string, id: string, changes: OrderChange[], links?: Links) => Leaf} */
export function changeList(title, id, changes, {showOrder} = {}) {
  /** @type {(change: OrderChange) => HTMLElement} */
  const row = (change) => h("li", {"data-key": change.order},
    h(showOrder ? "button.item" : "div.item", {onclick: showOrder && (() => showOrder(change.order))},
      changeLine(change),
      change.after?.reason && h("span.reason", {}, reasonOf(change.after, change.waits))));
  return changes.length > 0 && h("section", {id, "data-key": id}, h("h3", {}, `${title} (${changes.length})`),
    h("ol.items", {}, changes.slice(0, MOST_LISTED).map(row)), andMore(changes.length, MOST_LISTED));
}

/** @type {(idle: IdleShift, links: Links) => HTMLElement} */
function idleShiftNote(idle, {openToo}) {
  const {calendar, period, why, lacking = [], calendars = []} = idle;
  const names = lacking.join(", ");
  const reason = {
    CLOSED: t("the calendar is closed then"),
    ALREADY_OPEN: t("the calendar is open then anyway, or the time has passed"),
    NOBODY_AT_WORK: t("the work needs {names}, off shift or away then", {names}),
    NO_MACHINE_OPEN: t("the work needs {names}, closed or stopped then", {names}),
  }[why] ?? t("no work is planned in it");
  const when = formatPeriod(toTime(period.start), toTime(period.end));
  return h("li.idle-shift", {},
    t("The extra shift in {calendar}, {when}, does nothing: {reason}.", {calendar, when, reason}),
    openToo && calendars.length > 0 && h("button", {onclick: () => openToo(idle)},
      t("Add it to {calendars} too", {calendars: calendars.join(", ")})));
}

/** @type {(change: OrderChange) => Leaf} */
function newOrderCard({after, waits}) {
  if (!after) return undefined;
  const date = after.promised && !after.promise_at_risk ? after.promised : undefined;
  const shown = date ?? after.expected_end;
  return h("div.promise", {},
    h("span.line", {}, h("span.clip.grow", {}, t(date ? "{order} can be promised for" : "{order} would end", after)),
      statusTag(after)),
    h("strong", {}, shown ? formatMoment(shown) : "–"), h("span.reason", {}, reasonOf(after, waits)));
}

/** @type {(answer: WhatIf, links?: Links) => HTMLElement} */
export function outcomeOf(answer, links = {}) {
  const {changes, before, moved, idle_shifts: idle = []} = answer;
  // The idle shifts come first among the warnings.
  const warnings = answer.warnings?.slice(idle.length) ?? [];
  const [entered, known] = [changes.filter((change) => !change.before), changes.filter((change) => change.before)];
  const gains = known.filter((change) => !pays(change) && shiftOf(change) < 0).reverse();
  const others = known.filter((change) => !pays(change) && shiftOf(change) === 0);
  const MOST_CARDS = 3;
  return h("div.stack", {id: "outcome"},
    entered.length <= MOST_CARDS && entered.map(newOrderCard),
    idle.length + warnings.length > 0 && h("ul.cautions", {"id": "cautions", "data-key": "cautions"},
      idle.map((shift) => idleShiftNote(shift, links)),
      warnings.slice(0, MOST_WARNINGS).map((warning) => h("li", {}, inPlantTime(warning))),
      andMore(warnings.length, MOST_WARNINGS, "li")),
    figureTable(before, scheduleOf(answer).kpis),
    moved > 0 && h("p.muted", {}, t("Operations that change place: {count}", {count: moved})),
    entered.length > MOST_CARDS && changeList(t("New orders"), "entered", entered, links),
    changeList(t("Other changes"), "others", others, links),
    changeList(t("Who pays"), "pays", known.filter(pays), links) || h("p", {}, t("No other order ends later.")),
    changeList(t("Who gains"), "gains", gains, links));
}

/** @type {(text: string) => HTMLElement} */
export const workingNote = (text) =>
  h("p.working.line", {"id": "working", "role": "status", "data-key": "working"}, icon("clock"), text);
