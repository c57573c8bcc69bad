// How the terminal words its own reports, and their refusals.
import {machineName} from "../shared/causes.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {formatNumber, t} from "../shared/language.js";

/** @type {(event: PlantEvent) => string} */
function actionOf({started, progress, paused, finished, reopened, set_up: setUp, machine_status: status}) {
  if (started) return t("Start");
  if (progress) return t("Good / scrap");
  if (paused) return t("Pause");
  if (finished) return t("Finish");
  if (reopened) return t("Rework");
  if (setUp) return t("Cleaned");
  if (status.state === "SETUP") return t("Set up");
  return status.state === "DOWN" ? t("Machine down") : t("Machine back");
}

/** @type {(event: PlantEvent) => string} Such as "Finish A-17, 30 good". */
export function reportInWords(event) {
  if (event.undo) return event.undone ? `${t("Undo")}: ${reportInWords(event.undone)}` : t("Undo");
  const body = event.started ?? event.progress ?? event.paused ?? event.finished ?? event.reopened ?? event.set_up ??
    event.machine_status;
  const subject = body.order ?? (body.load ? t("Load {load}", body) : machineName(body.machine));
  const good = body.good === undefined ? "" : `, ${t("{count} good", {count: formatNumber(body.good)})}`;
  return `${actionOf(event)} ${subject}${good}`;
}

/** @type {[field: RegExp, phrase: import("../shared/language.js").Phrase][]} By the field that an error begins with. */
const WHY_REFUSED = [
  [/^undo\.event: .* builds on it/, "A later report builds on it. Take that back first, or correct the job."],
  [/^undo\./, "It can no longer be taken back."],
  [/^\w+\.order\b/, "The order is no longer in the plan."],
  [/^\w+\.(good|scrap|quantity)\b/, "The count does not fit the lot."],
  [/^\w+\.(step|lot|part|route|option|load|members)\b/, "The job has changed meanwhile."],
  [/^time\b/, "The report is too old."],
];

/** @type {(refusals: import("./outbox.js").Refusal[], dismiss: () => void) => HTMLElement} */
export function refusalNotice(refusals, dismiss) {
  const MOST_SHOWN = 2;
  return h("div.refused", {id: "refused", role: "alert"}, icon("alert"),
    h("div.grow", {}, refusals.slice(0, MOST_SHOWN).map(({event, error}) => h("p", {},
      h("strong", {}, t("Refused: {report}.", {report: reportInWords(event)})), " ",
      t(WHY_REFUSED.find(([field]) => field.test(error))?.[1] ?? "Tell the planner."), " ",
      document.documentElement.lang === "en" && h("small.muted", {}, error))),
    refusals.length > MOST_SHOWN && h("p", {}, t("and {count} more", {count: refusals.length - MOST_SHOWN}))),
    h("button", {onclick: dismiss}, t("Seen")));
}
