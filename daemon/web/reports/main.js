// The reports, at /reports. The address's fragment names the section.
import {startPage} from "../desk/frame.js";
import {telling} from "../desk/toast.js";
import {byId, h, render} from "../shared/dom.js";
import {t} from "../shared/language.js";
import {DELIVERY} from "./delivery.js";
import {LOAD} from "./load.js";
import {LOSSES} from "./losses.js";
import {downloads, page} from "./parts.js";
import {REMEDIES} from "./remedies.js";
import {TIMES} from "./times.js";

/** @type {import("./parts.js").Section} The board and the list of orders show these. */
const SHEETS = {
  title: t("The plan as a sheet"),
  load: async () => undefined,
  tools: () => undefined,
  body: () => [["plan", t("Planned operations")], ["orders", t("Open orders")], ["purchases", t("What to buy")]]
    .map(([name, title]) => h("div.choices.line", {}, downloads(name), title)),
};

/** @type {Record<string, import("./parts.js").Section>} */
const SECTIONS = {load: LOAD, delivery: DELIVERY, times: TIMES, losses: LOSSES, remedies: REMEDIES, sheets: SHEETS};

/** @type {Set<import("./parts.js").Section>} */
const loaded = new Set();
const chosen = () => Object.entries(SECTIONS).find(([name]) => location.hash === `#${name}`)?.[1] ?? LOAD;

function show() {
  const section = chosen();
  render(byId("sections"), Object.entries(SECTIONS).map(([name, other]) =>
    h("a.button", {"id": `to-${name}`, "href": `#${name}`, "aria-current": other === section && "page"}, other.title)));
  render(byId("toolbar"), h("h2.grow", {}, section.title), section.tools());
  render(byId("report"), ...loaded.has(section) ? section.body() : [h("p.empty", {}, t("Working it out…"))]);
}

async function load() {
  const section = chosen();
  await section.load();
  loaded.add(section);
  show();
}

Object.assign(page, {show, reload: telling(load)});
addEventListener("hashchange", () => {
  show();
  byId("report").scrollTo(0, 0);
  page.reload();
});
show();
startPage({load});
