// Guided placement: the planner places operations one by one, and the daemon judges each choice.
import {keepInTab, recallInTab} from "../desk/tab_memory.js";
import {telling} from "../desk/toast.js";
import {applyTried} from "../desk/trials.js";
import {andMore, figureTable, inPlantTime} from "../desk/words.js";
import {ask} from "../shared/api.js";
import {isSameOperation, keyOf, stepLabel} from "../shared/causes.js";
import {field, openForm, selectField} from "../shared/dialog.js";
import {byId, h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {t} from "../shared/language.js";
import {formatMoment} from "../shared/time.js";
import {showBars} from "./gantt/gantt.js";
import {previewOf} from "./model.js";
import {ruleName} from "./pins.js";
import {setPreview, store, update} from "./store.js";

const MOST_OFFERED = 40;

/** @type {Choice[]} */
let choices = recallInTab("placement", []);
keepInTab("placement", () => choices);
/** The last event that the choices were judged after. */
let judgedAfter = -1;
/** @type {Placement | undefined} */
let placement;
/** @type {{choice: Choice, verdict: PlacementVerdict} | undefined} */
let refused;
let isBusy = false;

/** @type {(view: BoardView, answer: Placement) => import("./model.js").Model} */
function placedModel(view, answer) {
  const schedule = answer.schedule ?? {...view.schedule, operations: answer.operations ?? []};
  // The published plan's lateness says nothing of this one.
  const orders = view.orders?.map((line) => ({...line, status: {...line.status, late_by: undefined}}));
  return previewOf(view, {schedule, orders});
}

/** @type {(wanted: Choice[], finish?: boolean) => Promise<void>} */
async function judge(wanted, finish = false) {
  if (isBusy) return;
  isBusy = true;
  judgedAfter = store.live?.view.schedule.sequence ?? 0;
  update();
  const answer = /** @type {Placement} */ (await ask("placement", {choices: wanted, finish}).finally(() => {
    isBusy = false;
    update();
  }));
  const judged = wanted.map((choice, index) => ({choice, verdict: answer.verdicts?.[index] ?? {accepted: false}}));
  choices = judged.filter(({verdict}) => verdict.accepted).map(({choice}) => choice);
  refused = judged.find(({verdict}) => !verdict.accepted);
  placement = answer;
  const model = store.live && placedModel(store.live.view, answer);
  setPreview("placement", model);
  if (refused) byId("panel").scrollTop = 0;
  const last = choices[choices.length - 1];
  showBars(model?.orders.get(last?.order)?.bars.filter(({operation}) => isSameOperation(operation, last)) ?? []);
}

function leave() {
  [choices, placement, refused] = [[], undefined, undefined];
  setPreview("placement", undefined);
}

/** Judges the choices again after a reload, and after an event, which may have made one impossible. */
export async function refreshPlacement() {
  const isStale = !placement || judgedAfter < (store.live?.view.schedule.sequence ?? 0);
  if (choices.length > 0 && isStale) await judge(choices, Boolean(placement?.schedule));
}

async function commit() {
  const count = choices.length;
  if (!placement?.id) await judge(choices, true);
  if (!placement?.id || choices.length < count || isBusy) return;
  isBusy = true;
  try {
    await applyTried(placement.id, t("Applied to the plan")).finally(() => { isBusy = false; });
  } catch (error) {
    await judge(choices, true);
    throw error;
  }
  leave();
}

/** @param {PlacementWindow} candidate */
function askForPlace({order, step, lot}) {
  const machines = store.live?.orders.get(order)?.line.steps?.find(({id}) => id === step)?.machines ?? [];
  openForm({
    title: t("Place {order}, step {step}", {order, step}),
    body: [
      selectField(t("Machine"), "machine", [["", t("Whichever ends first")],
        ...machines.filter(Boolean).map((id) => /** @type {[string, string]} */ ([id, id]))]),
      field(t("Start (optional)"), "start", {type: "datetime-local"}),
    ],
    confirm: t("Place"),
    submit: ({machine, start}) => judge([...choices, {order, step, lot, machine, start: start || undefined}]),
  });
}

/** @param {PlacementWindow} candidate */
function candidateRow(candidate) {
  const {order, step, lot, machine, earliest_start: earliest, latest_start: latest} = candidate;
  return h("li.operation", {"data-key": keyOf(candidate)},
    h("button.item.grow", {onclick: () => askForPlace(candidate)},
      h("span.line", {},
        h("span.clip", {}, h("strong", {}, order), ` · ${stepLabel(candidate)}`, machine && ` · ${machine}`),
        candidate.late && h("span.tag.bad", {}, icon("alert"), t("Late"))),
      h("span.muted", {}, [earliest && t("from {time}", {time: formatMoment(earliest)}),
        latest && t("by {time}", {time: formatMoment(latest)})].filter(Boolean).join(", "))),
    h("button.place", {disabled: isBusy, onclick: telling(() => judge([...choices, {order, step, lot}]))}, t("Place")));
}

/** @param {NonNullable<typeof refused>} refusal */
function refusalNote({choice, verdict}) {
  return h("div.refusal", {role: "alert"}, h("strong", {}, t("{order} cannot go there", choice)),
    h("p", {}, [ruleName(verdict.rule), inPlantTime(verdict.reason ?? "")].filter(Boolean).join(": ")),
    verdict.overridable && h("button", {onclick: telling(() => judge([...choices, {...choice, override: true}]))},
      t("Accept the overload")));
}

export function placementPanel() {
  if (!placement) {
    return h("div.sheet", {"data-key": "placement"},
      h("p.muted", {}, t("Place batches one by one, with each choice checked at once. Applying them pins them.")),
      h("button.primary", {id: "begin", disabled: isBusy, onclick: telling(() => judge([]))}, icon("steps"),
        t("Begin placing")));
  }
  const {candidates = [], dead_end: deadEnd, warnings = [], operations = [], schedule} = placement;
  const whereIs = (/** @type {Choice} */ choice) => {
    const row = operations.find((operation) => !operation.auxiliary && isSameOperation(operation, choice));
    return [choice.order, stepLabel(choice), row?.machine, row && formatMoment(row.start)].filter(Boolean).join(" · ");
  };
  return h("div.sheet", {"data-key": "placing"},
    h("div.offers", {},
      h("button", {id: "undo", disabled: isBusy || choices.length === 0,
        onclick: telling(() => judge(choices.slice(0, -1)))},
        icon("back"), t("Undo")),
      h("button", {id: "complete", disabled: isBusy, onclick: telling(() => judge(choices, true))},
        t("Plan the rest"))),
    refused && refusalNote(refused),
    deadEnd && h("div.refusal", {role: "alert"}, h("strong", {}, t("Dead end")), h("p", {}, deadEnd)),
    warnings.map((warning) => h("p.muted", {}, inPlantTime(warning))),
    schedule && store.live && figureTable(store.live.view.schedule.kpis, schedule.kpis),
    choices.length > 0 &&
      h("ol.steps", {id: "placed"}, choices.map((choice) => h("li.line", {}, icon("check"), whereIs(choice)))),
    h("h3", {}, t("To place next")),
    h("ol", {id: "candidates"}, candidates.slice(0, MOST_OFFERED).map(candidateRow)),
    andMore(candidates.length, MOST_OFFERED),
    h("div.choices", {"data-key": "choices"}, h("button", {id: "discard", onclick: leave}, t("Discard")),
      h("button.primary", {id: "apply", disabled: isBusy || choices.length === 0, onclick: telling(commit)},
        t("Apply"))));
}
