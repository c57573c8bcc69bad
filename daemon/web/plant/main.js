// The plant's data, at /plant. The part of the address after # names the section.
import {editedPartOf, itemsOf, nameOfItem, settingsOf, textOf} from "../desk/edits.js";
import {editInForm} from "../desk/forms.js";
import {startPage} from "../desk/frame.js";
import {review} from "../desk/review.js";
import {acceptSpreadsheets, sheetButtons} from "../desk/spreadsheet.js";
import {keepInTab, recallInTab} from "../desk/tab_memory.js";
import {filterField, tableOf} from "../desk/table.js";
import {telling} from "../desk/toast.js";
import {ask} from "../shared/api.js";
import {byId, h, render} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {formatNumber, t} from "../shared/language.js";
import {TERM_NAMES, USUAL_OBJECTIVE, settingsForm} from "./forms.js";
import {SECTIONS} from "./sections.js";

/** @typedef {import("../desk/edits.js").Item} Item */
/** @typedef {import("./sections.js").Section} Section */

/** @type {Record<string, import("../desk/table.js").Arrangement & {query?: string}>} By section. */
const places = recallInTab("plant", {});
/** @type {Scenario | undefined} */
let shown;

const sectionName = () =>
  [...Object.keys(SECTIONS), "settings"].find((name) => `#${name}` === location.hash) ?? "machines";

/** @type {(plant: Item) => Record<string, number>} */
const objectiveOf = ({objective = {}}) => Object.keys(objective).length > 0 ? objective : USUAL_OBJECTIVE;

/** @type {(section: Section, scenario: Scenario) => Item[]} */
const itemsIn = ({list, has}, scenario) => itemsOf(scenario, list).filter((item) => !has || has(item));

/** @type {(section: Section, item: Item) => string} */
const titleOf = ({list}, item) => list === "downtimes" ? item.machine ?? item.resource : nameOfItem(list, item);

/**
 * @param {Section} section
 * @param {Item} [listed] None for a new item.
 * @param {boolean} [isCopy] The item is only the pattern for a new one.
 */
async function openItem(section, listed, isCopy = false) {
  const {list} = section;
  const scenario = /** @type {Scenario} */ (await ask("scenario"));
  const current = listed && itemsOf(scenario, list).find((item) => nameOfItem(list, item) === nameOfItem(list, listed));
  const before = listed && !isCopy ? editedPartOf(current ?? listed) : undefined;
  const copy = isCopy && listed ? {...editedPartOf(listed), id: undefined, product: undefined, name: undefined}
    : undefined;
  const title = before ? t("Change {name}", {name: titleOf(section, before)}) : section.add;
  const save = (/** @type {Item} */ after) =>
    review({title, edits: [{list, before, after}], done: t("{name} saved", {name: titleOf(section, after)})});
  const remove = () => {
    const name = titleOf(section, before ?? {});
    return review({title: t("Remove {name}", {name}), edits: [{list, before}], confirm: t("Remove"),
      done: t("{name} removed", {name})});
  };
  editInForm({
    title,
    isLarge: section.isLarge,
    fields: section.form(scenario, Boolean(before)),
    value: before ?? copy ?? section.blank?.(scenario),
    actions: [{id: "save", label: t("Continue"), run: save},
      // No event removes a material.
      ...before && list !== "materials" ? [{id: "remove", label: t("Remove"), run: remove, readsNothing: true}] : []],
  });
}

async function openSettings() {
  const before = settingsOf((await ask("scenario")).plant);
  const objective = objectiveOf(before);
  const save = (/** @type {Item} */ typed) => review({
    title: t("Settings"),
    edits: [{list: "settings", before,
      after: textOf(typed.objective) === textOf(objective) ? {...typed, objective: before.objective} : typed}],
    done: t("{name} saved", {name: t("Settings")}),
  });
  editInForm({title: t("Settings"), fields: settingsForm(), value: {...before, objective}, isLarge: true,
    actions: [{id: "save", label: t("Continue"), run: save}]});
}

/** @param {Scenario} scenario */
function settingsList({plant}) {
  /** @type {Record<string, number>} */
  const weights = {broken_promises: 100, ...objectiveOf(plant)};
  const pair = (/** @type {string} */ name, /** @type {string} */ value) =>
    h("div", {}, h("dt", {}, name), h("dd", {}, value));
  return h("div.sheet", {"data-key": "settings"},
    h("dl.pairs.labels", {}, pair(t("Plant"), plant.id), pair(t("Time zone"), plant.time_zone ?? "UTC")),
    h("h3", {}, t("Objective: what each of these costs")),
    h("dl.pairs.labels", {}, Object.entries(TERM_NAMES).flatMap(([term, name]) =>
      weights[term] ? pair(name, formatNumber(weights[term], 6)) : [])));
}

/**
 * @type {(section: Section, place: (typeof places)[string], scenario: Scenario) =>
 *   import("../shared/dom.js").Content}
 */
function itemList(section, place, scenario) {
  const items = itemsIn(section, scenario);
  if (items.length === 0) return h("p.empty", {}, section.about);
  const query = place.query?.trim().toLowerCase() ?? "";
  const matching = items.filter((item) =>
    !query || section.columns.map(([, text]) => text(item, scenario)).join("\n").toLowerCase().includes(query));
  /** @type {import("../desk/table.js").Column<Item>[]} */
  const columns = section.columns.map(([title, text, sortBy = text]) => ({
    title,
    sortBy: (item) => sortBy(item, scenario),
    cell: (item) => {
      const value = text(item, scenario);
      return typeof value === "number" ? formatNumber(value) : value;
    },
  }));
  const mayCopy = !["downtimes", "holidays"].includes(section.list);
  columns.push({title: "", look: "narrow", cell: (item) => [
    mayCopy && h("button.quiet.copy", {onclick: telling(() => openItem(section, item, true))}, t("Copy")),
    h("button.quiet.change", {onclick: telling(() => openItem(section, item))}, t("Change"))]});
  return matching.length === 0 ? h("p.empty", {}, t("Nothing matches."))
    : tableOf({columns, rows: matching, keyOf: (item) => nameOfItem(section.list, item), arrangement: place, show});
}

function show() {
  const [name, scenario] = [sectionName(), shown];
  if (!scenario) return;
  const section = SECTIONS[name];
  const place = places[name] = places[name] ?? {};
  /** @type {(id: string, title: string, count?: number) => HTMLElement} */
  const link = (id, title, count) => h("a.button.quiet", {"href": `#${id}`, "aria-current": id === name && "page"},
    h("span.grow", {}, title), count ? h("span.muted.figure", {}, formatNumber(count)) : undefined);
  render(byId("sections"),
    Object.entries(SECTIONS).map(([id, one]) => link(id, one.title, itemsIn(one, scenario).length)),
    link("settings", t("Settings")));
  const find = (/** @type {string} */ query) => {
    place.query = query;
    show();
  };
  render(byId("toolbar"), h("h2", {}, section?.title ?? t("Settings")),
    h("div.grow", {"data-key": name}, section && filterField(t("Find"), place.query ?? "", find)), sheetButtons(),
    section ? h("button.primary", {id: "add", onclick: telling(() => openItem(section))}, icon("plus"), section.add)
      : h("button.primary", {id: "change-settings", onclick: telling(openSettings)}, t("Change")));
  render(byId("list"), section ? itemList(section, place, scenario) : settingsList(scenario));
}

async function load() {
  shown = await ask("scenario");
  show();
}

addEventListener("hashchange", show);
acceptSpreadsheets();
keepInTab("plant", () => places);
startPage({load});
