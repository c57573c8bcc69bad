// What has moved in the list.
import {describe, isSameOperation, machineName} from "../shared/causes.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {t} from "../shared/language.js";
import {formatSpan, toSeconds} from "../shared/time.js";

/** @type {(change: ListChange) => [import("../shared/icons.js").IconName, string]} */
function wordsFor(change) {
  const by = formatSpan(toSeconds(change.by));
  const machine = machineName(change.machine);
  switch (change.kind) {
    case "ADDED": return ["plus", machine ? t("From {machine}", {machine}) : t("New")];
    case "REMOVED": return ["arrow", machine ? t("Moved to {machine}", {machine}) : t("Removed")];
    case "MOVED_UP": return ["up", t("Moved up")];
    case "MOVED_DOWN": return ["down", t("Moved down")];
    default: return ["clock", change.kind === "LATER" ? t("{by} later", {by}) : t("{by} earlier", {by})];
  }
}

/** @param {ListChange} change */
export function changeTag(change) {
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
