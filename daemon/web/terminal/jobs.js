// The job in hand, those that follow, and what has moved among them.
import {describe, isSameOperation, keyOf, stepLabel} from "../shared/causes.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {formatNumber, t} from "../shared/language.js";
import {formatDue, formatMoment, formatSpan, now, toSeconds, toTime} from "../shared/time.js";

/** @param {DispatchEntry} entry */
const hasSetup = (entry) => entry.setup_start !== entry.setup_end;

/** @param {DispatchEntry} entry */
function partsTag(entry) {
  const wait = entry.waits_for;
  /** @type {(tone: string, sign: import("../shared/icons.js").IconName, text: string) => HTMLElement} */
  const tag = (tone, sign, text) => h(`span.tag.parts.${tone}`, {}, icon(sign), h("span.clip", {}, text));
  if (entry.auxiliary) return tag("", "pause", t("Serves another machine"));
  if (entry.state === "RUNNING") return tag("good", "play", t("Running"));
  if (entry.state === "READY") return tag("good", "check", t("Parts are here"));
  if (wait?.kind !== "EARLIER_STEP") return tag("", "clock", wait ? describe(wait) : t("Waiting"));
  return tag("", "clock", wait.machine ? t("Parts at {machine}", wait) : t("Parts at step {step}", wait));
}

/** @param {DispatchEntry} entry */
function changeoverOf({changeover_from: from, changeover_to: to}) {
  return from && from !== to ? `${from} → ${to}` : to ?? "";
}

/** @param {DispatchEntry} entry */
function dueOf({due, end}) {
  if (!due) return "–";
  return toTime(end) > toTime(due) ? h("span.late", {}, icon("alert"), h("span.unseen", {}, t("Late")), formatDue(due))
    : formatDue(due);
}

/** @param {DispatchEntry} entry */
function progressOf(entry) {
  const [start, end] = [toTime(entry.start), toTime(entry.end)];
  const isCounted = entry.good !== undefined;
  const share = isCounted ? ((entry.good ?? 0) + (entry.scrap ?? 0)) / entry.quantity : (now() - start) / (end - start);
  const percent = Math.round(100 * Math.min(1, Math.max(0, share || 0)));
  return h("div.progress", {},
    h("div.counts", {},
      h("span.grow", {}, h("strong.figure", {}, formatNumber(entry.good ?? 0)),
        ` ${t("of {quantity} good", {quantity: formatNumber(entry.quantity)})}`),
      Boolean(entry.scrap) && h("span.tag.warn", {}, t("{count} scrap", {count: formatNumber(entry.scrap ?? 0)})),
      h("span.figure", {}, isCounted ? `${percent}%` : t("{percent}% of the time", {percent}))),
    h("div.track", {"role": "progressbar", "aria-valuenow": percent, "aria-label": t("Progress")},
      h(`div.${isCounted ? "" : "estimated"}`, {style: `width: ${percent}%`})));
}

/** @type {(entry: DispatchEntry | undefined, isFirst: boolean, change?: ListChange) => HTMLElement} */
export function jobCard(entry, isFirst, change) {
  if (!entry) return h("section.job.idle", {id: "job"}, icon("check"), h("h2", {}, t("Nothing to do")));
  const isRunning = entry.state === "RUNNING";
  /** @type {(label: string, value: import("../shared/dom.js").Content) => HTMLElement} */
  const fact = (label, value) => h("div", {}, h("dt", {}, label), h("dd.figure", {}, value));
  const standing = entry.setting_up ? t("Setting up") : isFirst ? t("Next job") : t("Chosen out of turn");
  return h(`section.job.${isRunning ? "running" : ""}`, {id: "job"},
    h("div.heading", {}, h("span.label.grow", {}, isRunning ? t("Current job") : standing),
      change && changeTag(change), partsTag(entry)),
    h("div", {}, h("h2", {}, entry.order),
      h("p.what", {}, entry.product && h("strong", {}, entry.product), entry.product && " · ",
        t("step {step}", {step: stepLabel(entry, entry.step_name)}))),
    isRunning ? progressOf(entry) : h("dl.facts", {},
      fact(t("Quantity"), formatNumber(entry.quantity)),
      hasSetup(entry) && fact(t("Changeover"), changeoverOf(entry)),
      hasSetup(entry) && fact(t("Setup from"), formatMoment(entry.setup_start))),
    h("dl.facts", {}, fact(isRunning ? t("Started") : t("Starts"), formatMoment(entry.start)),
      fact(t("Ends"), formatMoment(entry.end)), fact(t("Due"), dueOf(entry))));
}

/** @type {(change: ListChange) => [import("../shared/icons.js").IconName, string]} */
function wordsFor(change) {
  const by = formatSpan(toSeconds(change.by));
  switch (change.kind) {
    case "ADDED": return ["plus", change.machine ? t("From {machine}", change) : t("New")];
    case "REMOVED": return ["arrow", change.machine ? t("Moved to {machine}", change) : t("Removed")];
    case "MOVED_UP": return ["up", t("Moved up")];
    case "MOVED_DOWN": return ["down", t("Moved down")];
    default: return ["clock", change.kind === "LATER" ? t("{by} later", {by}) : t("{by} earlier", {by})];
  }
}

/** @param {ListChange} change */
function changeTag(change) {
  const [sign, words] = wordsFor(change);
  return h("span.tag.moved", {}, icon(sign), h("span.clip", {}, words));
}

/** @type {(changes: ListChange[], entries: DispatchEntry[], acknowledge: () => void) => HTMLElement} */
export function changeNotice(changes, entries, acknowledge) {
  const latestFirst = [...changes].sort((first, second) => second.version - first.version);
  const reasons = [...new Set(latestFirst.map((change) => describe(change.cause)))];
  const gone = latestFirst.filter((change) => !entries.some((entry) => isSameOperation(entry, change)));
  return h("div.notice", {id: "changes", role: "status"},
    h("div.grow", {}, h("strong", {}, t("The list changed")), reasons.slice(0, 2).map((reason) => h("p", {}, reason)),
      gone.length > 0 && h("p.gone", {},
        gone.slice(0, 3).map((change) => `${change.order}: ${wordsFor(change)[1]}`).join(" · "),
        gone.length > 3 && ` · ${t("and {count} more", {count: gone.length - 3})}`)),
    h("button", {id: "seen", onclick: acknowledge}, icon("check"), t("Seen")));
}

/** @type {(entry: DispatchEntry, change: ListChange | undefined, choose: () => void) => HTMLElement} */
export function queueRow(entry, change, choose) {
  return h("li", {"data-key": keyOf(entry)}, h(`button.row.${change ? "changed" : ""}`, {onclick: choose},
    h("span.line", {}, h("strong.order.clip", {}, entry.order), change && changeTag(change), h("span.grow"),
      h("time", {}, formatMoment(entry.start))),
    h("span.line", {},
      h("span.clip.grow", {}, `${formatNumber(entry.quantity)} × ${entry.product ?? entry.order} · `,
        stepLabel(entry, entry.step_name)), partsTag(entry)),
    h("span.line.muted", {},
      h("span.clip.grow", {}, hasSetup(entry) ? `${t("Changeover")} ${changeoverOf(entry)}` : t("No changeover")),
      entry.due && h("span.due", {}, `${t("Due")} `, dueOf(entry)))));
}

/**
 * The list as paper has it, with room to write in.
 * @param {DispatchEntry[]} entries
 */
export function printedList(entries) {
  const headings = [t("Order"), t("Product"), t("Step"), t("Quantity"), t("Changeover"), t("Starts"), t("Due"),
    t("Parts"), t("Good"), t("Scrap")];
  const cellsOf = (/** @type {DispatchEntry} */ entry) => [entry.order, entry.product,
    stepLabel(entry, entry.step_name), formatNumber(entry.quantity), changeoverOf(entry), formatMoment(entry.start),
    dueOf(entry), partsTag(entry), "", ""];
  return h("table.printed", {}, h("thead", {}, h("tr", {}, headings.map((heading) => h("th", {}, heading)))),
    h("tbody", {}, entries.map((entry) => h("tr", {}, cellsOf(entry).map((cell) => h("td", {}, cell))))));
}
