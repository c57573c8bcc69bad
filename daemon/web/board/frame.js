// What surrounds the chart: header, toolbar and the side panel's tabs.
import {byId, h, render} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {languageButton, t} from "../shared/language.js";
import {connection, connectionAlarm} from "../shared/stream.js";
import {formatClock, formatDay, formatMoment, now} from "../shared/time.js";
import {exportButton} from "../sheets/export.js";
import {searchField, zoomButtons} from "./chart_tools.js";
import {enterOrder} from "./order_form.js";
import {proposalNotice} from "./proposal.js";
import {chooseSpreadsheet} from "./spreadsheet.js";
import {store, update} from "./store.js";
import {FIGURES, figureTile} from "./words.js";

export function showHeader() {
  const model = store.live;
  const kpis = model?.view.schedule.kpis;
  document.title = [connection.plant?.id, "Takt"].filter(Boolean).join(" · ");
  render(byId("header"),
    h("h1", {}, h("img", {src: "/assets/icon.svg", alt: ""}), "Takt", h("span.clip", {}, connection.plant?.id)),
    h("dl.grow", {}, model && kpis && [
      ...FIGURES.slice(0, 3)
        .map(({name, of, format}, index) => figureTile(name, format(of(kpis)), index < 2 && of(kpis) > 0)),
      kpis.unplanned ? figureTile(t("Unplanned"), String(kpis.unplanned), true) : undefined,
      figureTile(t("Plan ends"), formatMoment(model.end))]),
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
  render(byId("toolbar"), searchField(), zoomButtons(), h("div.grow", {id: "folding"}),
    h("button", {id: "import", onclick: chooseSpreadsheet}, icon("upload"), t("Import")), exportButton(),
    h("button.primary", {id: "new-order", onclick: enterOrder}, icon("plus"), t("New order")));
}
