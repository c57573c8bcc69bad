// What the reports' sections are made of.
import {tableOf} from "../desk/table.js";
import {telling} from "../desk/toast.js";
import {call} from "../shared/api.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {formatNumber, t} from "../shared/language.js";
import {DAY, formatHours, now, toLocalField, toSeconds} from "../shared/time.js";

/** @typedef {import("../shared/dom.js").Content} Content */
/**
 * @typedef {object} Section
 * @property {string} title
 * @property {() => Promise<unknown>} load
 * @property {() => Content} tools For the toolbar.
 * @property {() => Content[]} body Only once it is loaded.
 */

/** The page fills these in. */
export const page = {show: () => {}, reload: () => {}};

const SPANS = {28: t("Last 4 weeks"), 91: t("Last 13 weeks"), 365: t("Last year"), 0: t("All that is kept")};
let days = 91;

/** The query for the chosen stretch of the past. */
export const pastQuery = () => days > 0 ? `from=${toLocalField(now() - days * DAY).split("T")[0]}` : "";

export function pastField() {
  const onchange = (/** @type {{target: HTMLSelectElement}} */ {target}) => {
    days = Number(target.value);
    page.reload();
  };
  return h("select", {"id": "past", "aria-label": t("Period"), onchange}, [28, 91, 365, 0].map((value) =>
    h("option", {value, selected: value === days}, SPANS[/** @type {keyof SPANS} */ (value)])));
}

/** @type {(name: string, query: string, format: string) => Promise<void>} A link could not send the token. */
async function download(name, query, format) {
  const response = await call(`reports/${name}?format=${format}&${query}`, {});
  if (!response.ok) throw new Error((await response.json()).error);
  const [, file] = /filename="(.+)"/.exec(response.headers.get("Content-Disposition") ?? "") ?? [];
  const href = URL.createObjectURL(await response.blob());
  h("a", {href, download: file}).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** @type {(name: string, query?: string) => HTMLElement} */
export const downloads = (name, query = "") => h("div.joined", {"data-key": name},
  [["xlsx", "Excel"], ["csv", "CSV"]].map(([format, label]) =>
    h("button", {id: `${name}-${format}`, onclick: telling(() => download(name, query, format))},
      icon("down"), label)));

/** @type {(title: string, name: string, query?: string) => HTMLElement} */
export const headingWithDownloads = (title, name, query) =>
  h("h3.line", {}, h("span.grow", {}, title), downloads(name, query));

/** @type {Record<string, import("../desk/table.js").Arrangement>} */
const arrangements = {};

/**
 * @template Row
 * @param {string} name
 * @param {Row[]} rows
 * @param {string} empty What to say if there are none.
 * @param {import("../desk/table.js").Column<Row>[]} columns
 */
export function listOf(name, rows, empty, columns) {
  arrangements[name] = arrangements[name] ?? {};
  const keys = new Map(rows.map((row, index) => [row, String(index)]));
  const keyOf = (/** @type {Row} */ row) => keys.get(row) ?? "";
  return h("div", {"id": name, "data-key": name}, rows.length === 0 ? h("p.empty", {}, empty)
    : tableOf({columns, rows, keyOf, arrangement: arrangements[name], show: page.show}));
}

/**
 * @template Row
 * @param {string} title
 * @param {(row: Row) => string | undefined} of
 * @returns {import("../desk/table.js").Column<Row>}
 */
export const textColumn = (title, of) => ({title, cell: of, sortBy: of});

/**
 * @template Row
 * @param {string} title
 * @param {(row: Row) => number | undefined} of
 * @param {(value: number) => string} format
 * @returns {import("../desk/table.js").Column<Row>}
 */
export const numberColumn = (title, of, format = formatNumber) => ({title, look: "number", sortBy: of, cell: (row) => {
  const value = of(row);
  return value === undefined ? "" : format(value);
}});

export const percent = (/** @type {number} */ share, decimals = 0) => `${formatNumber(100 * share, decimals)}%`;
export const hours = (/** @type {Duration} */ duration) => formatHours(toSeconds(duration));

/** @type {(share: number, label: string, isBeyond?: boolean) => HTMLElement} A bar, with its figure. */
export const meter = (share, label, isBeyond) => h(`span.meter.${isBeyond ? "beyond" : ""}`, {},
  h("i", {style: `--share: ${Math.min(1, share) || 0}`}), label);

/** @type {(figures: [name: string, value: string][]) => HTMLElement} */
export const tiles = (figures) =>
  h("dl.tiles", {}, figures.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))));

/** @param {Reported<unknown>} report */
export const notesOf = ({heading: {notes}}) => notes && h("ul.cautions", {}, notes.map((note) => h("li", {}, note)));
