// What surrounds the chart: header, toolbar, legend and the side panel's tabs.
import {byId, h, render} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {languageButton, t} from "../shared/language.js";
import {connection, connectionAlarm} from "../shared/stream.js";
import {formatClock, formatDay, formatMoment, now} from "../shared/time.js";
import {canvas, showAll, showNow, zoomChart} from "./gantt/gantt.js";
import {enterOrder} from "./order_form.js";
import {matchingOrders, showOrder} from "./orders.js";
import {proposalNotice} from "./proposal.js";
import {chooseSpreadsheet} from "./spreadsheet.js";
import {store, update} from "./store.js";
import {FIGURES} from "./words.js";

export function showHeader() {
  const model = store.live;
  const kpis = model?.view.schedule.kpis;
  /** @type {(name: string, value: string, isBad?: boolean) => HTMLElement} */
  const tile = (name, value, isBad) => h(`div.${isBad ? "bad" : ""}`, {}, h("dt", {}, name), h("dd.figure", {}, value));
  document.title = [connection.plant?.id, "Takt"].filter(Boolean).join(" · ");
  render(byId("header"),
    h("h1", {}, h("img", {src: "/assets/icon.svg", alt: ""}), "Takt", h("span.clip", {}, connection.plant?.id)),
    h("dl.grow", {}, model && kpis && [
      ...FIGURES.slice(0,
        3).map(({name, of, format}, index) => tile(name, format(of(kpis)), index < 2 && of(kpis) > 0)),
      kpis.unplanned ? tile(t("Unplanned"), String(kpis.unplanned), true) : undefined,
      tile(t("Plan ends"), formatMoment(model.end))]),
    connection.heardAt > 0 && h("div.clock", {}, h("span", {}, formatDay(now())), h("time", {}, formatClock(now()))),
    h("span.link", {}, icon(connection.live ? "check" : "close"), connection.live ? t("Live") : t("Offline")),
    h("a.button.quiet", {href: "/terminal/"}, t("Terminals")), languageButton());
  render(byId("notices"), connectionAlarm("The last update was {age} ago."),
    store.proposal && proposalNotice(store.proposal));
}

/** @type {Record<import("./store.js").Tab, string>} */
const TABS = {
  "orders": t("Orders"), "feed": t("Feed"), "figures": t("Figures"), "what-if": t("What if"),
    "placement": t("Placement"),
};

export function showTabs() {
  const tabs = /** @type {import("./store.js").Tab[]} */ (Object.keys(TABS));
  render(byId("tabs"), tabs.map((tab) => h("button.quiet",
    {"id": `tab-${tab}`, "aria-current": String(tab === store.tab), "onclick": () => update({tab})},
    TABS[tab], store.previews[tab] && h("span", {"aria-label": t("Preview")}, "•"))));
  render(byId("preview"), store.previews[store.tab] &&
    h("p.line", {}, icon("fork"), h("strong", {}, t("Preview")), t("The floor does not see this plan.")));
  const {toast} = store;
  render(byId("toast"),
    toast && h(`div.${toast.isBad ? "bad" : ""}`, {}, icon(toast.isBad ? "alert" : "check"), toast.text,
    toast.action &&
      h("button", {onclick: () => { update({toast: undefined}); toast.action?.[1](); }}, toast.action[0])));
}

export function showToolbar() {
  const search = h("input", {
    "id": "search", "type": "search", "placeholder": t("Find an order or a product"),
      "aria-label": t("Find an order or a product"),
    "oninput": ({target}) => update({query: target.value.trim().toLowerCase(), selection: undefined,
      tab: store.previews[store.tab] ? store.tab : "orders"}),
    "onkeydown": ({key}) => {
      const orders = key === "Enter" ? matchingOrders() : [];
      const best = orders.find(({id}) => id.toLowerCase() === store.query) ?? orders[0];
      // Later, or the chart would take the same Enter for its own.
      if (best) setTimeout(() => showOrder(best.id));
    },
  });
  render(byId("toolbar"), search,
    h("div.joined", {},
      h("button", {"id": "zoom-out", "aria-label": t("Zoom out"), "onclick": () => zoomChart(1 / 1.5)}, icon("minus")),
      h("button", {"id": "zoom-in", "aria-label": t("Zoom in"), "onclick": () => zoomChart(1.5)}, icon("plus")),
      h("button", {id: "now", onclick: showNow}, t("Now")),
        h("button", {id: "all", onclick: showAll}, t("Whole plan"))),
    h("span.grow"),
    h("button", {id: "import", onclick: chooseSpreadsheet}, icon("upload"), t("Import")),
    h("button.primary", {id: "new-order", onclick: enterOrder}, icon("plus"), t("New order")));
  addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target instanceof HTMLInputElement) return;
    event.preventDefault();
    search.focus();
  });
}

export function showLegend() {
  /** @type {[look: string, name: string, mark?: string][]} */
  const entries = [["work", t("Work")], ["setup", t("Setup")], ["late", t("Late"), "!"], ["work running", t("Running")],
    ["work pinned", t("Pinned")], ["blocked", t("Blocked")], ["closed", t("Closed")], ["stop", t("Stopped")],
      ["frozen", t("Frozen")]];
  canvas.setAttribute("aria-label", t("Gantt chart"));
  render(byId("legend"),
    h("ul", {}, entries.map(([look, name, mark]) =>
      h("li", {}, h("i", {"class": look, "aria-hidden": "true"}, mark), name))),
    h("p", {id: "keys"}, t("Arrows choose an operation, Shift and arrows pan, + and − zoom, Enter pins.")));
}
