// A table that sorts by its columns, and shows a long list a part at a time.
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {formatNumber, locale, t} from "../shared/language.js";

/**
 * @template Row
 * @typedef {object} Column
 * @property {import("../shared/dom.js").Leaf} title
 * @property {(row: Row) => import("../shared/dom.js").Content} cell
 * @property {(row: Row) => string | number | undefined} [sortBy] Without it the column cannot be sorted.
 * @property {string} [look] A class for its cells.
 */
/** @typedef {{column?: number, isDescending?: boolean, listed?: number}} Arrangement The table changes it. */

const ROWS_AT_ONCE = 200;
const collator = new Intl.Collator(locale, {numeric: true});

/**
 * Rows with no value come last either way.
 * @template Row
 * @param {Row[]} rows
 * @param {Column<Row>["sortBy"]} sortBy
 * @param {number} sign
 */
function sorted(rows, sortBy, sign) {
  if (!sortBy) return rows;
  return rows.map((row) => ({row, key: sortBy(row)})).sort(({key: one}, {key: other}) => {
    if (one === undefined || other === undefined) return Number(one === undefined) - Number(other === undefined);
    return sign * (typeof one === "number" ? one - Number(other) : collator.compare(one, String(other)));
  }).map(({row}) => row);
}

/**
 * @template Row
 * @param {object} table
 * @param {Column<Row>[]} table.columns
 * @param {Row[]} table.rows
 * @param {(row: Row) => string} table.keyOf
 * @param {Arrangement} table.arrangement
 * @param {() => void} table.show Draws the page again.
 */
export function tableOf({columns, rows, keyOf, arrangement, show}) {
  const {column: sortedBy = -1, isDescending, listed = ROWS_AT_ONCE} = arrangement;
  const arranging = (/** @type {Arrangement} */ change) => () => {
    Object.assign(arrangement, change);
    show();
  };
  /** @type {(column: Column<Row>, index: number) => HTMLElement} */
  const heading = ({title, sortBy, look = ""}, index) => {
    const isSorted = index === sortedBy;
    // A third click gives the list its own order back.
    const next = isSorted && isDescending ? {column: -1} : {column: index, isDescending: isSorted};
    return h(`th.${look}`, {"scope": "col", "aria-sort": isSorted && (isDescending ? "descending" : "ascending")},
      sortBy ? h("button.quiet", {onclick: arranging(next)}, title, isSorted && icon(isDescending ? "down" : "up"))
        : title);
  };
  const shown = sorted(rows, columns[sortedBy]?.sortBy, isDescending ? -1 : 1).slice(0, listed);
  return [
    h("table.listed", {}, h("thead", {}, h("tr", {}, columns.map(heading))),
      h("tbody", {}, shown.map((row) =>
        h("tr", {"data-key": keyOf(row)}, columns.map(({cell, look = ""}) => h(`td.${look}`, {}, cell(row))))))),
    rows.length > listed && h("button.more", {onclick: arranging({listed: listed + ROWS_AT_ONCE})},
      t("Show more ({count})", {count: formatNumber(rows.length - listed)})),
  ];
}

/** @type {(hint: string, value: string, changed: (text: string) => void) => HTMLElement} */
export const filterField = (hint, value, changed) => h("input", {"id": "search", "type": "search", "placeholder": hint,
  "aria-label": hint, value, "oninput": ({target}) => changed(target.value)});
