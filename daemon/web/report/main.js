// The report that `takt solve -o plan.html` writes: the board's chart and orders over an embedded plan, read-only.
import {laneButtons, searchField, showFoldButton, showLegend, zoomButtons} from "../board/chart_tools.js";
import {paintNow, showAll, showBars} from "../board/gantt/gantt.js";
import {listenToKeys} from "../board/gantt/keys.js";
import {listenToPointers} from "../board/gantt/pointer.js";
import {BY_MACHINE, BY_ORDER} from "../board/lane_layouts.js";
import {modelOf} from "../board/model.js";
import {ordersPanel} from "../board/orders.js";
import {selectedOrder, store, update, watch} from "../board/store.js";
import {figureTile} from "../desk/words.js";
import {byId, h, render} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {formatNumber, languageButton, locale, t} from "../shared/language.js";
import {countsSeconds, formatDate, formatHours, formatSpan, zoneName} from "../shared/time.js";
import {paperOf} from "./paper.js";
import {readPlan} from "./plan.js";

const {plant, view} = readPlan();
let shownOrder = store.selection?.order;

/** @param {import("../board/model.js").Model} model */
function showHeader({now, end, orders}) {
  const {unplanned, time_late: tardiness, past_deadline: pastDeadline, makespan = 0, setup_time: setups} =
    view.schedule.kpis;
  const {cost, objective = 0, missed_pins: missedPins, exceeded_waits: exceededWaits} = view.schedule.kpis;
  const planned = [...orders.values()].filter(({line}) => line.status.expected_end);
  const late = planned.filter(({lateBy}) => lateBy > 0).length;
  const period = {start: formatDate(now), end: formatDate(end), zone: countsSeconds() ? t("seconds") : zoneName()};
  document.title = t("Plan for {plant}", {plant});
  render(byId("header"),
    h("div", {}, h("h1.clip", {}, document.title), h("p", {}, view.schedule.operations.length === 0
      ? t("Nothing is planned.") : t("{start} to {end}, in {zone}", period))),
    h("dl.grow", {}, [
      figureTile(t("Orders planned"), formatNumber(planned.length)),
      unplanned && figureTile(t("Unplanned"), formatNumber(unplanned), true),
      missedPins && figureTile(t("Missed pins"), formatNumber(missedPins), true),
      exceededWaits && figureTile(t("Exceeded waits"), formatSpan(exceededWaits), true),
      figureTile(t("Late orders"), formatNumber(late), late > 0),
      tardiness && figureTile(t("Tardiness"), formatHours(tardiness), true),
      pastDeadline && figureTile(t("Past deadlines"), formatHours(pastDeadline), true),
      figureTile(t("Makespan"), formatSpan(makespan)),
      setups && figureTile(t("Setup time"), formatHours(setups)),
      cost && figureTile(t("Cost"), formatNumber(cost, 2)),
      figureTile(t("Objective"), objective.toLocaleString(locale, {maximumSignificantDigits: 7})),
    ].filter(Boolean)),
    languageButton());
}

/** @type {(id: string, name: string, layout: import("../board/lane_layouts.js").Layout) => HTMLElement} */
function layoutButton(id, name, layout) {
  const choose = () => {
    update({live: modelOf(view, layout)});
    paintNow();
    showBars(selectedOrder()?.bars ?? []);
  };
  return h("button", {id, "aria-pressed": String(store.live?.layout === layout), "onclick": choose}, name);
}

function show() {
  render(byId("layouts"),
    layoutButton("by-machine", t("By machine"), BY_MACHINE), layoutButton("by-order", t("By order"), BY_ORDER));
  render(byId("panel"), ordersPanel());
  if (store.selection?.order !== shownOrder) byId("panel").scrollTop = 0;
  shownOrder = store.selection?.order;
  showFoldButton();
  showLegend();
  paintNow();
}

store.live = modelOf(view, BY_MACHINE);
showHeader(store.live);
render(byId("toolbar"), searchField(), zoomButtons(), laneButtons(), h("div.joined", {id: "layouts"}),
  h("div.grow", {id: "folding"}),
  h("button", {id: "print", onclick: () => print()}, icon("print"), t("Print")));
listenToPointers();
listenToKeys();
addEventListener("beforeprint", () => byId("paper").replaceChildren(...paperOf(view)));
addEventListener("afterprint", () => byId("paper").replaceChildren());
watch(show);
show();
showAll();
