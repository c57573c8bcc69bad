// What-if: the plan that some changes would lead to, who pays for it, and the choice to apply or discard them.
import {outcomeOf, workingNote} from "../desk/outcome.js";
import {keepInTab, recallInTab} from "../desk/tab_memory.js";
import {telling} from "../desk/toast.js";
import {applyTried, currentEventsOf, scheduleOf, searchEvents, searchFor, tryEvents} from "../desk/trials.js";
import {inPlantTime} from "../desk/words.js";
import {sleep} from "../shared/api.js";
import {messageOf} from "../shared/dialog.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {t} from "../shared/language.js";
import {modelOf} from "./model.js";
import {showOrder} from "./orders.js";
import {setPreview, store, update} from "./store.js";
import {askForAbsence, askForOrderChange, askForPerson, askForRushOrder} from "./suppositions.js";
import {askForShift, askForStop} from "./suppositions.js";
import {extraShift} from "./suppositions.js";

/** @typedef {import("./suppositions.js").Supposition} Supposition */

/** While the floor reports: time for the planner to read an answer, and for the daemon to do other things. */
const REST_MS = 10000;

/** @type {Supposition[]} */
let suppositions = recallInTab("what-if", []);
keepInTab("what-if", () => suppositions);
/** @type {WhatIf | undefined} */
let answer;
/** @type {"repairing" | "searching" | "applying" | undefined} While it is set, the answer cannot be applied. */
let activity;
/** Why the suppositions no longer hold. */
let problem = "";
let isRefreshing = false;
/** Counts the questions, so that a slow answer cannot replace a newer one. */
let asked = 0;

/** @param {Supposition[]} all */
const eventsOfAll = (all) => currentEventsOf(all.flatMap(({edits}) => edits));

/** @type {(events: PlantEvent[], all: Supposition[]) => string} Only orders that were tried as a rush get a promise. */
function queryFor(events, all) {
  const rushed = new Set(all.map(({rush}) => rush));
  return `board=true&promise=${events.every(({order}) => !order || rushed.has(order.id))}`;
}

/** @type {(result: WhatIf | undefined, next: typeof activity) => void} */
function showAnswer(result, next) {
  [answer, activity, problem] = [result, next, ""];
  setPreview("what-if", result?.board && modelOf(result.board));
}

/** @type {(events: PlantEvent[], question: number) => Promise<void>} */
async function search(events, question) {
  const size = answer ? scheduleOf(answer).operations.length : 0;
  const isWanted = () => question === asked;
  const searched = await searchEvents(events, `${queryFor(events, suppositions)}&${searchFor(size)}`, isWanted);
  if (isWanted()) showAnswer(searched, undefined);
}

/** @type {(question: number) => (error: unknown) => void} */
const failing = (question) => (error) => {
  if (question !== asked) return;
  [activity, problem] = [undefined, inPlantTime(messageOf(error))];
  update();
};

/**
 * Returns once the repair is shown. If the daemon refuses, it throws, and the suppositions stay as they were.
 * @param {Supposition[]} wanted
 */
async function supposeAll(wanted) {
  const question = ++asked;
  const wasAtWork = Boolean(activity);
  activity = "repairing";
  update();
  try {
    const events = wanted.length > 0 ? await eventsOfAll(wanted) : [];
    const repaired = wanted.length > 0 ? await tryEvents(events, queryFor(events, wanted)) : undefined;
    if (question !== asked) return;
    suppositions = wanted;
    showAnswer(repaired, repaired && "searching");
    if (repaired) search(events, question).catch(failing(question));
  } catch (error) {
    if (question === asked) activity = undefined;
    if (question === asked && wasAtWork && wanted !== suppositions) workOutAgain();
    update();
    throw error;
  }
}

function workOutAgain() {
  const question = asked + 1;
  return supposeAll(suppositions).catch(failing(question));
}

/** @type {import("./suppositions.js").Suppose} */
export async function suppose(supposition) {
  await supposeAll([...suppositions, supposition]);
  update({tab: "what-if", selection: undefined});
  if (supposition.rush) showOrder(supposition.rush);
}

/** Keeps the answer true while the floor moves on. The one that is shown can be applied meanwhile. */
export async function refreshWhatIf() {
  if (isRefreshing) return;
  isRefreshing = true;
  const isStale = () => !answer || scheduleOf(answer).sequence < (store.live?.view.schedule.sequence ?? 0);
  while (suppositions.length > 0 && store.tab === "what-if" && isStale()) {
    const question = asked;
    const searchAgain = async () => search(await eventsOfAll(suppositions), question);
    if (!activity) await (answer ? searchAgain().catch(failing(question)) : workOutAgain());
    await sleep(activity ? 1000 : REST_MS);
  }
  isRefreshing = false;
}

/** @param {Supposition} gone */
async function drop(gone) {
  suppositions = suppositions.filter((other) => other !== gone);
  await workOutAgain();
}

async function discard() {
  await supposeAll([]);
  update({selection: undefined});
}

async function apply() {
  if (!answer || activity) return;
  ++asked;
  activity = "applying";
  update();
  try {
    await applyTried(answer.id, t("Applied to the plan"));
  } catch (error) {
    workOutAgain();
    throw error;
  }
  await supposeAll([]);
  update({tab: "orders"});
}

function offers() {
  if (!store.live) return undefined;
  const {machines = [], resource_lanes: people = [], resources = [], orders = []} = store.live.view;
  /**
   * @type {(id: string, sign: import("../shared/icons.js").IconName, label: string, offer:
   *   import("./suppositions.js").Offer) => HTMLElement}
   */
  const button = (id, sign, label, offer) =>
    h("button", {id, "data-key": id, "onclick": telling(() => offer(suppose, suppositions))}, icon(sign), label);
  const hasPeople = people.length + resources.length > 0;
  return h("div.offers", {},
    button("rush", "plus", t("Rush order"), askForRushOrder),
    orders.length > 0 && button("change-order", "count", t("Change an order"), askForOrderChange),
    button("stop", "pause", t("Stop a machine"), askForStop),
    [...machines, ...people].some(({closed}) => closed) && button("shift", "clock", t("Add a shift"), askForShift),
    hasPeople && button("person", "person", t("Add a person"), askForPerson),
    hasPeople && button("absence", "minus", t("Add an absence"), askForAbsence));
}

export function whatIfPanel() {
  const isEmpty = suppositions.length === 0;
  const openToo = (/** @type {IdleShift} */ {calendars = [], period}) =>
    telling(() => suppose(extraShift(calendars, period)))();
  const note = {repairing: t("Working it out…"), searching: t("Searching for a better plan…"),
    applying: t("Applying…")};
  return h("div.sheet", {"data-key": "what-if"},
    isEmpty && h("p.muted", {}, t("Try a change on a copy of the plan. The floor sees nothing until you apply it.")),
    offers(),
    !isEmpty && h("ol.steps", {id: "suppositions"}, suppositions.map((supposition) =>
      h("li.line", {}, h("span.grow", {}, supposition.label),
        h("button.quiet", {"aria-label": t("Remove"), "onclick": () => drop(supposition)}, icon("close"))))),
    problem && h("p.problem", {role: "alert"}, problem),
    answer && !problem && outcomeOf(answer, {showOrder, openToo}),
    !isEmpty && h("div.choices", {"data-key": "choices"}, activity && workingNote(note[activity]),
      h("button", {id: "discard", disabled: activity === "applying", onclick: discard}, t("Discard")),
      h("button.primary", {id: "apply", disabled: !answer || Boolean(activity || problem), onclick: telling(apply)},
        t("Apply"))));
}
