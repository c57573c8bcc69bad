// A table's columns, each with its first values and a choice of what it is.
import {h} from "../shared/dom.js";
import {locale, t} from "../shared/language.js";

const UNITS = ["s", "min", "h", "d"];
const LEAVE_OUT = "-";

/**
 * @param {SheetTable} table
 * @param {ImportResult} result
 * @param {Record<string, string>} mapping From a header to its field, or to nothing.
 * @param {(header: string, field: string) => void} choose
 */
export function columnChoices({sheet, columns = [], fields = []}, {errors = []}, mapping, choose) {
  const nameOf = (/** @type {SheetField} */ {english, portuguese, required}) =>
    `${locale === "pt-BR" ? portuguese : english}${required ? " *" : ""}`;
  const rows = columns.map(({header, field = "", unit = "", samples = []}) => {
    const chosen = mapping[header] === "" ? LEAVE_OUT : field;
    const isAsked = errors.some((error) => error.sheet === sheet && error.header === header && error.option === "map");
    /** @type {(value: string, text: string, selected: string) => HTMLElement} */
    const option = (value, text, selected) => h("option", {value, selected: value === selected}, text);
    const valueOf = (/** @type {Event} */ event) => /** @type {HTMLSelectElement} */ (event.target).value;
    return h(`tr.${isAsked ? "asked" : ""}`, {"data-key": header},
      h("th", {scope: "row"}, header),
      h("td.muted.clip", {}, samples.join(" · ")),
      h("td", {}, h("div.choice", {},
        h("select", {"aria-label": header, "onchange": (event) =>
          choose(header, valueOf(event) === LEAVE_OUT ? "" : valueOf(event))},
        chosen === "" && option("", t("Not read"), chosen), option(LEAVE_OUT, t("Leave out"), chosen),
        fields.map((each) => option(each.key, nameOf(each), chosen))),
        fields.some(({key, duration}) => key === field && duration) &&
          h("select.unit", {"aria-label": t("Unit of {header}", {header}), "onchange": (event) =>
            choose(header, `${field} (${valueOf(event)})`)},
          [...new Set([unit, ...UNITS])].map((each) => option(each, each || "?", unit))))));
  });
  return rows.length > 0 && h("section", {"data-key": sheet}, sheet && h("h3", {}, sheet), h("table.columns", {},
    h("thead", {}, h("tr", {}, [t("Column"), t("First values"), t("Read as")].map((title) => h("th", {}, title)))),
    h("tbody", {}, rows)));
}
