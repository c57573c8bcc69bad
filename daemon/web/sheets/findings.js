// What an import found and what it changes, for a dropped file and for the watched export.
import {h} from "../shared/dom.js";
import {t} from "../shared/language.js";

const MOST_LISTED = 200;

// Any page may take a spreadsheet, so the styles come with the code.
document.head.append(h("link", {rel: "stylesheet", href: "/assets/sheets/sheets.css"}));

/** @type {Record<string, string>} */
const RECORDS = {
  order: t("Order"), machine: t("Machine"), route: t("Route"), calendar: t("Calendar"), changeover: t("Changeover"),
  resource: t("Person or tool"), holiday: t("Holiday"), material: t("Material"), downtime: t("Absence or downtime"),
};

/** @type {<Item>(items: Item[], draw: (item: Item) => HTMLElement) => HTMLElement[]} */
function firstOf(items, draw) {
  const more = items.length - MOST_LISTED;
  return [...items.slice(0, MOST_LISTED).map(draw),
    ...more > 0 ? [h("li.muted", {}, t("Not listed here: {count}", {count: more}))] : []];
}

/** @type {(name: string, title: string, problems?: SheetProblem[]) => HTMLElement | undefined} */
function problemList(name, title, problems = []) {
  if (problems.length === 0) return undefined;
  const placeOf = (/** @type {SheetProblem} */ {sheet, row, column, header}) =>
    [sheet, row && t("row {row}", {row}), column && t("column {column}", {column}), header].filter(Boolean).join(", ");
  return h(`section.${name}`, {"data-key": name}, h("h3", {}, title), h("ul", {},
    firstOf(problems, (problem) => h("li", {}, h("strong", {}, placeOf(problem)), " ", problem.message))));
}

/** @param {RecordChange} change */
function changeLine({kind, record, id, fields = []}) {
  const removed = record === "order" ? t("Cancelled") : t("Removed");
  const [tone, word] = {ADDED: ["good", t("Added")], CHANGED: ["", t("Changed")], REMOVED: ["bad", removed]}[kind];
  return h("li", {}, h(`span.tag.${tone}`, {}, word), " ", h("strong", {}, `${RECORDS[record] ?? record} ${id}`),
    fields.map(({name, before, after}) => h("span.field", {}, " ", h("span.muted", {}, name), " ",
      kind === "CHANGED" ? [h("del", {}, before ?? "–"), " → ", after ?? "–"] : before ?? after)));
}

/** @type {(name: string, title: string, ids?: string[]) => HTMLElement | undefined} */
const orderList = (name, title, ids) =>
  ids && h(`section.${name}`, {"data-key": name}, h("h3", {}, title), h("p", {}, ids.join(", ")));

/** @param {ImportResult} result */
function summary({changes = [], unchanged_orders: unchanged = 0}) {
  const count = (/** @type {string} */ kind) =>
    changes.filter((change) => change.record === "order" && change.kind === kind).length;
  const others = changes.filter(({record}) => record !== "order").length;
  return h("p.summary", {role: "status"},
    (others < changes.length || unchanged > 0) &&
      t("New orders: {added}. Changed: {changed}. Cancelled: {cancelled}. Unchanged: {unchanged}.",
        {added: count("ADDED"), changed: count("CHANGED"), cancelled: count("REMOVED"), unchanged}),
    others > 0 && ` ${t("Changes to the plant's data: {count}.", {count: others})}`,
    changes.length === 0 && ` ${t("Nothing changes.")}`);
}

/** @param {ImportResult} result */
export function findings(result) {
  const {error, errors, changes = []} = result;
  // What is taken away comes first, so that a long list cannot hide it.
  const ranked = ["REMOVED", "CHANGED", "ADDED"].flatMap((kind) => changes.filter((change) => change.kind === kind));
  return h("div.findings", {},
    !error && summary(result),
    error && !errors && h("p.problem", {}, error),
    problemList("errors", t("Errors"), errors),
    problemList("skipped", t("Rows that are left out"), result.skipped),
    orderList("begun", t("Not cancelled, since they have begun"), result.begun),
    ranked.length > 0 && h("section.changes", {}, h("h3", {}, t("Changes")), h("ul", {}, firstOf(ranked, changeLine))),
    orderList("absent", t("Open orders that the file lacks, and that stay"), result.absent),
    problemList("warnings", t("Left out or assumed"), result.warnings));
}
