// What the plan counts on being bought.
import {h} from "../shared/dom.js";
import {formatNumber, t} from "../shared/language.js";
import {formatMoment, toLocalField, toTime} from "../shared/time.js";

export const PURCHASE_COLUMNS = [t("Material"), t("Quantity"), t("Order by"), t("Needed")];

/**
 * One row for each material and day of ordering, the most urgent first.
 * @param {Schedule} schedule
 */
export function purchaseRows({purchases = []}) {
  /** @type {Map<string, Purchase>} */
  const byDay = new Map();
  for (const purchase of [...purchases].sort((first, second) => toTime(first.order_by) - toTime(second.order_by))) {
    const key = `${toLocalField(toTime(purchase.order_by)).slice(0, 10)} ${purchase.material}`;
    const earlier = byDay.get(key);
    byDay.set(key, earlier ? {...earlier, quantity: earlier.quantity + purchase.quantity} : purchase);
  }
  return [...byDay.values()].map(({material, quantity, order_by: orderBy, needed}) =>
    [material, formatNumber(quantity), formatMoment(orderBy), formatMoment(needed)]);
}

/** @param {Schedule} schedule */
export function purchaseList(schedule) {
  const rows = purchaseRows(schedule);
  return rows.length > 0 && h("details.purchases", {"id": "purchases", "data-key": "purchases"},
    h("summary", {}, t("To buy: {quantity} {material}, order by {time}",
      {material: rows[0][0], quantity: rows[0][1], time: rows[0][2]}),
    rows.length > 1 && h("span.muted", {}, ` ${t("and {count} more", {count: rows.length - 1})}`)),
    h("table.compared", {}, h("tr", {}, PURCHASE_COLUMNS.map((column) => h("th", {}, column))),
      rows.map((row) => h("tr", {}, row.map((cell) => h("td.figure", {}, cell))))));
}
