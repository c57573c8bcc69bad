// The search field, zoom and fold buttons and legend, which the board and the report share.
import {byId, h, render} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {t} from "../shared/language.js";
import {recall, remember} from "../shared/memory.js";
import {canvas, paintNow, showAll, showBars, showNow, zoomChart} from "./gantt/gantt.js";
import {legendOf} from "./gantt/legend.js";
import {LANE_SIZES, viewport} from "./gantt/viewport.js";
import {matchingOrders, showOrder} from "./orders.js";
import {fold, selectedOrder, shownModel, store, update} from "./store.js";

/** Call it once: it also takes the key "/". */
export function searchField() {
  const hint = t("Find an order, product, label or group");
  const search = /** @type {HTMLInputElement} */ (h("input", {
    "id": "search", "type": "search", "placeholder": hint, "aria-label": hint,
    "oninput": ({target}) => update({query: target.value.trim().toLowerCase(), selection: undefined,
      tab: store.previews[store.tab] ? store.tab : "orders"}),
    "onkeydown": ({key}) => {
      const orders = key === "Enter" ? matchingOrders() : [];
      const best = orders.find(({id}) => id.toLowerCase() === store.query) ?? orders[0];
      // Later, or the chart would take the same Enter for its own.
      if (best) setTimeout(() => showOrder(best.id));
    },
  }));
  addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target instanceof HTMLInputElement || document.querySelector("dialog")) return;
    event.preventDefault();
    search.focus();
    search.select();
  });
  return search;
}

export function zoomButtons() {
  return h("div.joined", {},
    h("button", {"id": "zoom-out", "aria-label": t("Zoom out"), "onclick": () => zoomChart(1 / 1.5)}, icon("minus")),
    h("button", {"id": "zoom-in", "aria-label": t("Zoom in"), "onclick": () => zoomChart(1.5)}, icon("plus")),
    store.editing && h("button", {id: "now", onclick: showNow}, t("Now")),
    h("button", {id: "all", onclick: showAll}, t("Whole plan")));
}

export function laneButtons() {
  viewport.laneSize = recall("lanes") ?? 0;
  const resizing = (/** @type {number} */ smaller) => () => {
    viewport.laneSize = Math.max(0, Math.min(LANE_SIZES.length - 1, viewport.laneSize + smaller));
    remember("lanes", viewport.laneSize);
    paintNow();
    showBars(selectedOrder()?.bars ?? []);
  };
  /**
   * @type {(id: string, label: string, sign: import("../shared/icons.js").IconName, smaller: number) => HTMLElement}
   */
  const button = (id, label, sign, smaller) =>
    h("button", {id, "aria-label": label, "title": label, "onclick": resizing(smaller)}, icon(sign));
  return h("div.joined", {}, button("lower-lanes", t("Lower lanes"), "narrow", 1),
    button("higher-lanes", t("Higher lanes"), "widen", -1));
}

export function showFoldButton() {
  const groups = shownModel()?.lanes.flatMap(({group}) => group ?? []) ?? [];
  const anyOpen = groups.some(({isFolded}) => !isFolded);
  render(byId("folding"), groups.length > 0 &&
    h("button", {id: "fold", onclick: () => fold(groups, anyOpen)}, anyOpen ? t("Fold groups") : t("Unfold groups")));
}

export function showLegend() {
  const model = shownModel();
  canvas.setAttribute("aria-label", t("Gantt chart"));
  render(byId("legend"), model && legendOf(model), h("p", {id: "keys"},
    t("Arrows choose an operation, Shift and arrows pan, + and − zoom."), store.editing && ` ${t("Enter pins.")}`));
}
