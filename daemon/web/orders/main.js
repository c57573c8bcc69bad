// The order book, at /orders: a list to sort and filter, from which one order or many are changed.
import {startPage} from "../desk/frame.js";
import {cancelOrders, changeOrders, enterOrder, holdOrders} from "../desk/order_forms.js";
import {quoteOrder} from "../desk/quote.js";
import {acceptSpreadsheets, sheetButtons} from "../desk/spreadsheet.js";
import {keepInTab, recallInTab} from "../desk/tab_memory.js";
import {filterField, tableOf} from "../desk/table.js";
import {telling} from "../desk/toast.js";
import {byUrgency, reasonOf, statusTag} from "../desk/words.js";
import {ask} from "../shared/api.js";
import {byId, h, render} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {formatNumber, t} from "../shared/language.js";
import {formatDue, formatMoment, toSeconds} from "../shared/time.js";

/** @type {Record<string, [title: string, admits: (status: OrderStatus) => unknown]>} */
const FILTERS = {
  open: [t("Open orders"), ({state}) => state !== "DONE"],
  risk: [t("Promises at risk"), (status) => status.promise_at_risk],
  late: [t("Late orders"), (status) => status.state !== "DONE" && toSeconds(status.late_by) > 0],
  unplanned: [t("Unplanned"), ({state}) => state === "UNPLANNED"],
  running: [t("Running"), ({state}) => state === "RUNNING"],
  held: [t("On hold"), ({state}) => state === "HELD"],
  done: [t("Done"), ({state}) => state === "DONE"],
  all: [t("All orders"), () => true],
};

/**
 * @type {{query: string, filter: string, ticked: string[], scroll: number, arrangement:
 *   import("../desk/table.js").Arrangement}}
 */
const place = recallInTab("orders", {query: "", filter: "open", ticked: [], scroll: 0, arrangement: {}});
const ticked = new Set(place.ticked);
/** @type {OrderLine[] | undefined} */
let lines;

/** @param {OrderLine} line */
const idOf = ({status}) => status.order;
/** @param {OrderLine} line */
const labelsOf = ({labels = {}}) => Object.values(labels).join(" · ");

function matchingLines() {
  const query = place.query.trim().toLowerCase();
  return (lines ?? []).filter((line) => FILTERS[place.filter][1](line.status) &&
    [idOf(line), line.product, labelsOf(line)].join("\n").toLowerCase().includes(query));
}

/** @type {(label: string, ids: string[]) => HTMLElement} */
function tickBox(label, ids) {
  const isTicked = ids.length > 0 && ids.every((id) => ticked.has(id));
  const toggle = () => {
    for (const id of ids) ticked[isTicked ? "delete" : "add"](id);
    show();
  };
  return h("button.box", {"role": "checkbox", "aria-checked": String(isTicked), "aria-label": label, "onclick": toggle},
    isTicked && icon("check"));
}

/** @type {(title: string, field: "due" | "promised" | "deadline") => import("../desk/table.js").Column<OrderLine>} */
const dateColumn = (title, field) => ({
  title, look: "date", sortBy: ({status}) => status[field],
  cell: ({status: {[field]: date, expected_end: end = ""}}) => date &&
    h(`span.${end > date ? "worse" : ""}`, {}, formatDue(date)),
});

/** @type {(matching: OrderLine[]) => import("../desk/table.js").Column<OrderLine>[]} */
const columnsFor = (matching) => [
  {title: tickBox(t("All that are listed"), matching.map(idOf)), look: "narrow",
    cell: (line) => tickBox(idOf(line), [idOf(line)])},
  {title: t("Order"), sortBy: idOf,
    cell: (line) => h("a", {href: `/?order=${encodeURIComponent(idOf(line))}`}, idOf(line))},
  {title: t("Product"), sortBy: ({product}) => product, cell: ({product}) => product},
  {title: t("Quantity"), look: "number", sortBy: ({quantity}) => quantity,
    cell: ({quantity = 1}) => formatNumber(quantity)},
  {title: t("Weight"), look: "number", sortBy: ({weight}) => weight, cell: ({weight = 1}) => formatNumber(weight)},
  dateColumn(t("Due"), "due"),
  dateColumn(t("Promised"), "promised"),
  dateColumn(t("Deadline"), "deadline"),
  {title: t("Ends"), look: "date", sortBy: ({status}) => status.expected_end,
    cell: ({status}) => status.expected_end && formatMoment(status.expected_end)},
  {title: t("Status"), sortBy: ({status}) => toSeconds(status.late_by),
    cell: ({status, waits, needed_by: needed}) =>
      h("span", {title: reasonOf(status, waits)}, statusTag(status, needed))},
  {title: t("Labels"), sortBy: (line) => labelsOf(line) || undefined, cell: labelsOf},
  {title: "", look: "narrow",
    cell: (line) => h("button.quiet.change", {onclick: telling(() => changeOrders([idOf(line)]))}, t("Change"))},
];

/** @param {OrderLine[]} chosen Ticked, and not hidden by the filter. */
function showActions(chosen) {
  const ids = chosen.map(idOf);
  /** @type {(id: string, label: string, work: () => Promise<unknown>) => HTMLElement} */
  const action = (id, label, work) => h("button", {id, "data-key": id, "onclick": telling(work)}, label);
  const held = chosen.filter(({status}) => status.state === "HELD").length;
  render(byId("actions"), ids.length > 0 && [
    h("strong", {id: "ticked"}, t("Ticked: {count}", {count: ids.length})),
    action("change", t("Change"), () => changeOrders(ids)),
    held < ids.length && action("hold", t("Hold"), () => holdOrders(ids, true)),
    held > 0 && action("release", t("Release"), () => holdOrders(ids, false)),
    ids.length === 1 && action("ask-date-again", t("Quote a date"), () => quoteOrder({id: ids[0]})),
    action("cancel-orders", t("Cancel orders"), () => cancelOrders(ids)),
  ]);
}

function show() {
  if (!lines) return;
  const matching = matchingLines();
  showActions(matching.filter((line) => ticked.has(idOf(line))));
  render(byId("list"), matching.length === 0
    ? h("p.empty", {}, lines.length > 0 ? t("No order matches.") : t("There are no orders yet."))
    : tableOf({columns: columnsFor(matching), rows: matching, keyOf: idOf, arrangement: place.arrangement, show}));
}

/** @param {Partial<typeof place>} change */
function narrow(change) {
  Object.assign(place, change);
  show();
}

async function load() {
  const {orders = []} = /** @type {BoardView} */ (await ask("board"));
  const isFirst = !lines;
  lines = orders.sort(byUrgency);
  const known = new Set(lines.map(idOf));
  for (const id of ticked) if (!known.has(id)) ticked.delete(id);
  show();
  if (isFirst) byId("list").scrollTop = place.scroll;
}

render(byId("toolbar"),
  filterField(t("Find an order, product or label"), place.query, (query) => narrow({query})),
  h("select", {"id": "filter", "aria-label": t("Status"), "onchange": ({target}) => narrow({filter: target.value})},
    Object.entries(FILTERS).map(([value, [title]]) => h("option", {value, selected: value === place.filter}, title))),
  h("div.line.grow.wrapping", {id: "actions"}), sheetButtons(),
  h("button.primary", {id: "new-order", onclick: telling(enterOrder)}, icon("plus"), t("New order")));
acceptSpreadsheets();
keepInTab("orders", () => ({...place, ticked: [...ticked], scroll: lines ? byId("list").scrollTop : place.scroll}));
startPage({load});
