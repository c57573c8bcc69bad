// What surrounds the chart: the toolbar and the side panel's tabs.
import {enterOrder} from "../desk/order_forms.js";
import {sheetButtons} from "../desk/spreadsheet.js";
import {telling} from "../desk/toast.js";
import {byId, h, render} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {t} from "../shared/language.js";
import {laneButtons, searchField, zoomButtons} from "./chart_tools.js";
import {firstSteps} from "./first_steps.js";
import {store, update} from "./store.js";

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
  render(byId("start"), store.live && !store.previews[store.tab] && firstSteps(store.live.view));
}

export function showToolbar() {
  render(byId("toolbar"), searchField(), zoomButtons(), laneButtons(), h("div.grow", {id: "folding"}), sheetButtons(),
    h("button.primary", {id: "new-order", onclick: telling(enterOrder)}, icon("plus"), t("New order")));
}
