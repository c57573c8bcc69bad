// A line under the header about the watched export and the write-back, if the daemon has either.
import {ask, sleep} from "../shared/api.js";
import {messageOf, openForm} from "../shared/dialog.js";
import {byId, h, render} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {t} from "../shared/language.js";
import {formatMoment, toTime} from "../shared/time.js";
import {findings} from "./findings.js";

const PAUSE_MS = 3000;

/** @param {ErpExport} latest */
function outcomeOf({name, time, outcome, result}) {
  const values = {name, time: formatMoment(toTime(time)), count: result?.skipped?.length};
  if (outcome === "HELD") return t("The export {name} of {time} waits for you", values);
  if (outcome === "REFUSED") return t("The export {name} of {time} was refused", values);
  return result?.skipped ? t("The export {name} was synced {time}, with {count} errors left out", values)
    : t("The export {name} was synced {time}", values);
}

async function review() {
  const {latest} = /** @type {ErpStatus} */ (await ask("erp").catch((error) => {
    openForm({title: t("Review"), body: h("p.wide.problem", {}, messageOf(error))});
    return {};
  }));
  if (!latest) return;
  const dialog = openForm({
    title: outcomeOf(latest),
    body: h("div.wide.preview", {}, latest.result?.question && h("p.question", {}, latest.result.question),
      findings(latest.result ?? {})),
    confirm: {HELD: t("Sync it"), REFUSED: t("Read it again"), SYNCED: undefined}[latest.outcome],
    submit: () => ask("erp/approval", {id: latest.id}),
  });
  dialog.classList.add("export");
}

/** @param {ErpStatus} status */
function statusLine({source, source_problem: unreadable, latest, write_problem: unwritable, written}) {
  const isBad = unreadable || unwritable || (latest && (latest.outcome !== "SYNCED" || latest.result?.skipped));
  return h(`div.${isBad ? "bad" : ""}`, {role: "status"}, icon(isBad ? "alert" : "check"),
    unreadable && h("strong", {}, t("The export cannot be read: {problem}", {problem: unreadable})),
    latest ? h("span", {}, outcomeOf(latest))
      : source && h("span", {}, t("No export has come from {source}", {source})),
    latest && h("button", {id: "review-export", onclick: review}, t("Review")),
    h("span.grow"),
    unwritable ? h("strong", {}, t("The dates cannot be written back: {problem}", {problem: unwritable}))
      : written && h("span", {}, t("Dates written back {time}", {time: formatMoment(toTime(written))})));
}

export async function followErp() {
  const line = h("div", {id: "erp"});
  byId("notices").after(line);
  for (;; await sleep(PAUSE_MS)) {
    // The page has its own alarm for a daemon that cannot be reached.
    const status = /** @type {ErpStatus | undefined} */ (await ask("erp?brief").catch(() => undefined));
    if (status && !status.source && !status.write_back) return;
    if (status) render(line, statusLine(status));
  }
}
