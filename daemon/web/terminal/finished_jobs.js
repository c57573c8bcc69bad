// The jobs that were finished here lately, to correct their counts or send them back for rework.
import {ask} from "../shared/api.js";
import {nameOf, stepLabel} from "../shared/causes.js";
import {messageOf, openForm} from "../shared/dialog.js";
import {h, render} from "../shared/dom.js";
import {formatNumber, t} from "../shared/language.js";
import {formatMoment} from "../shared/time.js";
import {askAboutRework, askForCounts} from "./count_forms.js";

/** @type {(entry: DispatchEntry, post: import("./post.js").Post) => boolean} */
function belongsTo({machine = "", people = []}, {kind, id}) {
  return kind === "person" ? people.some(({resource}) => resource === id) : machine === id;
}

/** @type {(post: import("./post.js").Post, send: import("./actions.js").Send) => Promise<void>} */
export async function showFinishedJobs(post, send) {
  const jobs = h("ol.wide.finished", {id: "finished-jobs"});
  const dialog = openForm({title: t("Finished jobs"), body: jobs});
  /** @type {(name: string, label: string, open: () => void) => HTMLElement} */
  const button = (name, label, open) => h(`button.${name}`, {onclick: () => { dialog.close(); open(); }}, label);
  /** @param {DispatchEntry} entry */
  const row = (entry) => h("li.line", {},
    h("div.grow", {}, h("strong.order", {}, entry.order),
      h("p.muted", {}, [stepLabel(entry, entry.step_name), formatMoment(entry.end),
        t("{count} good", {count: formatNumber(entry.good ?? 0)}),
        entry.scrap && t("{count} scrap", {count: formatNumber(entry.scrap)})].filter(Boolean).join(" · "))),
    button("correct", t("Correct"),
      () => askForCounts(entry, "correct", (counts) => send({finished: {...nameOf(entry), ...counts}}))),
    button("rework", t("Rework"),
      () => askAboutRework(entry, (quantity) => send({reopened: {...nameOf(entry), quantity}}))));
  try {
    const {entries} = /** @type {DispatchList} */ (await ask("finished"));
    const own = entries.filter((entry) => belongsTo(entry, post));
    render(jobs, own.length > 0 ? own.map(row) : h("li.muted", {}, t("Nothing has been finished here.")));
  } catch (error) {
    render(jobs, h("li.problem", {}, messageOf(error)));
  }
}
