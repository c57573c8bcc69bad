// The heat map of the load, as planned and as the due dates ask for it.
import {ask} from "../shared/api.js";
import {h} from "../shared/dom.js";
import {t} from "../shared/language.js";
import {formatDay, toSeconds, toTime} from "../shared/time.js";
import {downloads, hours, notesOf, page, percent} from "./parts.js";

const KINDS = {group: t("Groups"), machine: t("Machines"), skill: t("Skills"), resource: t("People and tools")};
/** More would take a browser long to lay out. The sheets have them all. */
const MOST_PERIODS = 60;

let by = "day";
/** @type {Reported<LoadRow>} */
let report;

/** @param {LoadRow} row */
function cellOf({open, busy, asked, load = 0, asked_load: askedLoad}) {
  const isOver = toSeconds(asked) > toSeconds(open);
  const title = t("Open {open}, planned {busy}, asked for {asked}",
    {open: hours(open), busy: hours(busy), asked: hours(asked)});
  const look = isOver ? "over" : "";
  if (toSeconds(open) === 0) return h(`td.shut.${look}`, {title}, isOver && h("small", {}, hours(asked)));
  return h(`td.${look}`, {title, style: `--share: ${Math.min(1, load)}`},
    percent(load), h("small", {}, percent(askedLoad ?? 0)));
}

/** @type {(kind: string, title: string, starts: Instant[]) => import("../shared/dom.js").Leaf} */
function linesOf(kind, title, starts) {
  /** @type {Map<string, LoadRow[]>} */
  const lines = new Map();
  for (const row of report.rows) {
    if (row.kind !== kind || row.start > starts[starts.length - 1]) continue;
    lines.set(row.id, [...lines.get(row.id) ?? [], row]);
  }
  return lines.size > 0 && h("tbody", {"data-key": kind}, h("tr", {}, h("th", {scope: "rowgroup"}, h("h3", {}, title))),
    [...lines].map(([id, rows]) =>
      h("tr", {"data-key": id}, h("th.clip", {scope: "row", title: id}, rows[0].name ?? id), rows.map(cellOf))));
}

/** @type {(length: string, label: string) => HTMLElement} */
function periodButton(length, label) {
  const onclick = () => {
    by = length;
    page.reload();
  };
  return h("button", {"id": `by-${length}`, "aria-pressed": String(by === length), onclick}, label);
}

/** @type {import("./parts.js").Section} */
export const LOAD = {
  title: t("Load"),
  load: async () => {
    const asked = by;
    const answer = await ask(`reports/load?by=${asked}`);
    if (asked === by) report = answer;
  },
  tools: () => [h("div.joined", {}, periodButton("day", t("By day")), periodButton("week", t("By week"))),
    downloads("load", `by=${by}`)],
  body: () => {
    const all = [...new Set(report.rows.map(({start}) => start))];
    const starts = all.slice(0, MOST_PERIODS);
    return [
      notesOf(report),
      h("p.muted", {}, t("Above: the planned share of the open time. Below: what the due dates ask for."), " ",
        t("Red asks for more than there is. Work that is overdue counts in the first period.")),
      h("table.heat", {}, h("thead", {}, h("tr", {}, h("th"),
        starts.map((start) => h("th", {scope: "col"}, formatDay(toTime(start)))))),
      Object.entries(KINDS).map(([kind, title]) => linesOf(kind, title, starts))),
      all.length > starts.length && h("p.muted", {}, t("The sheet has {count} more periods.",
        {count: all.length - starts.length})),
    ];
  },
};
