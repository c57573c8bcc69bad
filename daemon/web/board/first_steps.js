// What the board shows of a plant that has nothing to plan with yet.
import {chooseSpreadsheet} from "../desk/spreadsheet.js";
import {telling} from "../desk/toast.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {t} from "../shared/language.js";
import {connection} from "../shared/stream.js";
import {download} from "../sheets/export.js";

/** @param {BoardView} view */
export function firstSteps({machines = [], products = [], orders = []}) {
  if (orders.length > 0 || products.length > 0) return undefined;
  /** @type {(section: string, title: string, isDone: boolean) => HTMLElement} */
  const step = (section, title, isDone) =>
    h("li.line", {}, icon(isDone ? "check" : "arrow"), h("a", {href: `/plant#${section}`}, title));
  return h("div.first-steps", {id: "first-steps"}, h("h2", {}, t("From an empty plant to a first plan")),
    h("ol.steps", {}, step("settings", t("Set the plant's time zone"), Boolean(connection.plant?.time_zone))),
    h("h3", {}, t("Then by forms")),
    h("ol.steps", {},
      step("shifts", t("Add the shifts, unless you work day and night"), machines.some(({calendar}) => calendar)),
      step("machines", t("Add the machines"), machines.length > 0),
      step("routes", t("Add a route for a product, and come back here to enter an order"), false)),
    h("h3", {}, t("Or from a workbook")),
    h("p", {}, t("The template has a small plant in it. Put yours in its place, and import it.")),
    h("div.line", {},
      h("button", {id: "template", onclick: telling(() => download({workbook: "template"}))}, icon("down"),
        t("Download the template")),
      h("button", {onclick: chooseSpreadsheet}, icon("upload"), t("Import"))));
}
