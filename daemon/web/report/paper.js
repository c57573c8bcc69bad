// The report as it is printed: both charts in full, and the lists that the side panel has on screen.
import {legendOf} from "../board/gantt/legend.js";
import {sheetsOf} from "../board/gantt/sheets.js";
import {BY_MACHINE, BY_ORDER} from "../board/lane_layouts.js";
import {modelOf} from "../board/model.js";
import {PURCHASE_COLUMNS, purchaseRows} from "../board/purchases.js";
import {inPlantTime, reasonOf} from "../desk/words.js";
import {h} from "../shared/dom.js";
import {t} from "../shared/language.js";
import {formatMoment, formatSpan, toTime} from "../shared/time.js";

const MOST_ORDERS_CHARTED = 150;

/** @type {(title: string, columns: string[], rows: (string | undefined)[][]) => HTMLElement[]} */
function table(title, columns, rows) {
  return rows.length === 0 ? [] : [h("h2", {}, title), h("table", {},
    h("thead", {}, h("tr", {}, columns.map((column) => h("th", {}, column)))),
    h("tbody", {}, rows.map((row) => h("tr", {}, row.map((cell) => h("td", {}, cell))))))];
}

/** @type {(title: string, model: import("../board/model.js").Model) => HTMLElement[]} */
const chart = (title, model) => [h("h2", {}, title), legendOf(model), ...sheetsOf(model)];

/** @param {BoardView} view */
export function paperOf(view) {
  const byMachine = modelOf(view, BY_MACHINE);
  const orders = [...byMachine.orders.values()];
  const planned = orders.filter(({bars}) => bars.length > 0);
  const charted = planned.slice(0, MOST_ORDERS_CHARTED).map(({line}) => line);
  const orderTitle = charted.length === planned.length ? t("By order")
    : t("By order: {count} of {all}, the most late first", {count: charted.length, all: planned.length});
  return [
    ...planned.length === 0 ? [h("p", {}, t("Nothing is planned."))] : chart(t("By machine"), byMachine),
    ...table(t("Unplanned"), [t("Order"), t("Reason")],
      orders.filter(({line}) => line.status.state === "UNPLANNED").map(({id, line}) => [id, reasonOf(line.status)])),
    ...table(t("Warnings: {count}", {count: view.schedule.warnings.length}), [],
      view.schedule.warnings.map((warning) => [inPlantTime(warning)])),
    ...table(t("To buy"), PURCHASE_COLUMNS, purchaseRows(view.schedule)),
    ...table(t("Late orders"), [t("Order"), t("Product"), t("Due"), t("Ends"), t("Late"), t("Why")],
      orders.filter(({lateBy}) => lateBy > 0).map(({id, lateBy, line}) => {
        const end = toTime(line.status.expected_end ?? view.schedule.now);
        return [id, line.product ?? line.family, formatMoment(end - lateBy), formatMoment(end), formatSpan(lateBy),
          reasonOf(line.status, line.waits)];
      })),
    ...planned.length === 0 ? []
      : chart(orderTitle, modelOf({...view, orders: charted, resources: [], stocks: []}, BY_ORDER)),
  ];
}
