// What-if: the plan that some events would lead to, who pays for it, and the choice to apply or discard them.
import {ask} from "../shared/api.js";
import {messageOf} from "../shared/dialog.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {t} from "../shared/language.js";
import {formatMoment, toSeconds} from "../shared/time.js";
import {previewOf} from "./model.js";
import {showOrder} from "./orders.js";
import {sendEvents} from "./send.js";
import {setPreview, store, tell, telling, update} from "./store.js";
import {askForRushOrder, askForShift, askForStop, calendarsInUse, eventsOf, supposedLane} from "./suppositions.js";
import {changeLine, figureTable, reasonOf, shiftOf, statusTag} from "./words.js";

/** @typedef {import("./suppositions.js").Supposition} Supposition */

const MOST_LISTED = 25;

/** @type {Supposition[]} */
let suppositions = [];
/** @type {WhatIf | undefined} */
let answer;
let problem = "";
let isAdding = false;
let isApplying = false;
/** Counts the questions, so that a slow answer cannot replace a newer one. */
let asked = 0;

/** @type {(view: BoardView, result: WhatIf) => import("./model.js").Model} */
function supposedModel(view, {schedule, changes}) {
  const lines = new Map((view.orders ?? []).map((line) => [line.status.order, line]));
  const entered = new Map(suppositions.flatMap(({events}) => events).map(({order}) => [order?.id, order]));
  for (const {order, after} of changes) {
    if (after) lines.set(order, {product: entered.get(order)?.product, ...lines.get(order), status: after});
  }
  const machines = view.machines?.map((machine) => supposedLane(machine, suppositions));
  return previewOf(view, {schedule, machines, orders: [...lines.values()]});
}

/**
 * Throws, and changes nothing, if the daemon refuses.
 * @param {Supposition[]} wanted
 */
async function supposeAll(wanted) {
  const question = ++asked;
  const result = wanted.length > 0 ? await ask("what-if", await eventsOf(wanted)) : undefined;
  if (question !== asked) return;
  [suppositions, answer, problem] = [wanted, result, ""];
  setPreview("what-if", answer && store.live && supposedModel(store.live.view, answer));
}

/** @type {import("./suppositions.js").Suppose} */
export async function suppose(supposition) {
  isAdding = true;
  await supposeAll([...suppositions, supposition]).finally(() => { isAdding = false; });
  update({tab: "what-if", selection: undefined});
  if (supposition.events.length === 1 && supposition.events[0].order) showOrder(supposition.events[0].order.id);
}

/** Keeps the promise true while the floor moves on. */
export async function refreshWhatIf() {
  if (suppositions.length === 0 || isAdding || isApplying || store.tab !== "what-if") return;
  await supposeAll(suppositions).catch((error) => {
    problem = messageOf(error);
    update();
  });
}

async function discard() {
  await supposeAll([]);
  update({selection: undefined});
}

async function apply() {
  if (isApplying) return;
  isApplying = true;
  try {
    await sendEvents(await eventsOf(suppositions));
    await supposeAll([]);
    update({tab: "orders"});
    tell({text: t("Applied to the plan")});
  } finally {
    isApplying = false;
  }
}

/** @type {(title: string, id: string, changes: OrderChange[]) => import("../shared/dom.js").Leaf} */
function changeList(title, id, changes) {
  return changes.length > 0 && h("section", {id}, h("h3", {}, `${title} (${changes.length})`),
    h("ol.items", {}, changes.slice(0, MOST_LISTED).map((change) => h("li", {"data-key": change.order},
      h("button.item", {onclick: () => showOrder(change.order)}, changeLine(change),
        change.after?.reason && h("span.reason", {}, reasonOf(change.after, change.waits)))))));
}

/** @param {WhatIf} result */
function outcome({changes, before, schedule, moved}) {
  const known = changes.filter((change) => change.before);
  const pays = (/** @type {OrderChange} */ change) => shiftOf(change) > 0 ||
    toSeconds(change.after?.late_by) > toSeconds(change.before?.late_by) || change.after?.state === "UNPLANNED";
  const promises = changes.flatMap(({before: was, after, waits}) => !was && after ? [{after, waits}] : []);
  return h("div.stack", {id: "outcome"},
    promises.slice(0, MOST_LISTED).map(({after, waits}) => h("div.promise", {},
      h("span.line", {}, h("span.clip.grow", {}, t("{order} can be promised for", after)), statusTag(after)),
      h("strong", {}, after.expected_end ? formatMoment(after.expected_end) : "–"),
      h("span.reason", {}, reasonOf(after, waits)))),
    figureTable(before, schedule.kpis),
    moved > 0 && h("p.muted", {}, t("Operations that change place: {count}", {count: moved})),
    changeList(t("Who pays"), "pays", known.filter(pays)) || h("p", {}, t("No other order ends later.")),
    changeList(t("Who gains"), "gains", known.filter((change) => shiftOf(change) < 0).reverse()));
}

export function whatIfPanel() {
  const without = (/** @type {Supposition} */ gone) => supposeAll(suppositions.filter((other) => other !== gone));
  return h("div.sheet", {"data-key": "what-if"},
    !answer && h("p.muted", {}, t("Try a change on a copy of the plan. The floor sees nothing until you apply it.")),
    h("div.offers", {},
      h("button", {id: "rush", onclick: () => askForRushOrder(suppose, suppositions)}, icon("plus"), t("Rush order")),
      h("button", {id: "stop", onclick: () => askForStop(suppose)}, icon("pause"), t("Stop a machine")),
      h("button", {id: "shift", disabled: calendarsInUse().length === 0, onclick: () => askForShift(suppose)},
        icon("clock"), t("Add a shift"))),
    answer && h("ol.steps", {},
      suppositions.map((supposition) => h("li.line", {}, h("span.grow", {}, supposition.label),
      h("button.quiet", {"aria-label": t("Remove"), "onclick": telling(() => without(supposition))}, icon("close"))))),
    problem && h("p.problem", {role: "alert"}, problem),
    answer && outcome(answer),
    answer && h("div.choices", {"data-key": "choices"}, h("button", {id: "discard", onclick: discard}, t("Discard")),
      h("button.primary", {id: "apply", onclick: telling(apply)}, t("Apply"))));
}
