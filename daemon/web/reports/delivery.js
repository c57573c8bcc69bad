// On-time delivery by week, against due dates and against promises.
import {ask} from "../shared/api.js";
import {h} from "../shared/dom.js";
import {formatNumber, t} from "../shared/language.js";
import {formatDay, formatDue, formatMoment, formatSpan, toSeconds, toTime} from "../shared/time.js";
import {headingWithDownloads, listOf, numberColumn, pastField, pastQuery, percent, textColumn, tiles} from "./parts.js";

/** @type {OnTimeRow[]} */
let weeks;
/** @type {DeliveryRow[]} */
let orders;

/** @type {(look: string, part: number, whole: number) => HTMLElement} */
const columnOf = (look, part, whole) => h("span", {title: `${part} / ${whole}`},
  whole > 0 && [percent(part / whole), h(`i.${look}`, {style: `--share: ${part / whole}`})]);

/** @type {(part: "on_time" | "kept", whole: "dated" | "promised") => string} */
function shareOverall(part, whole) {
  const [met, all] = [part, whole].map((name) => weeks.reduce((sum, week) => sum + week[name], 0));
  return all > 0 ? `${percent(met / all)} (${formatNumber(met)} / ${formatNumber(all)})` : "–";
}

/**
 * @param {string} title
 * @param {(row: DeliveryRow) => Duration | undefined} of
 */
const lateColumn = (title, of) => numberColumn(title,
  (/** @type {DeliveryRow} */ row) => toSeconds(of(row)) || undefined, formatSpan);

/** @type {import("./parts.js").Section} */
export const DELIVERY = {
  title: t("Delivery"),
  load: async () => {
    const [byWeek, all] =
      await Promise.all(["on-time", "delivery"].map((name) => ask(`reports/${name}?${pastQuery()}`)));
    [weeks, orders] = [byWeek.rows, all.rows.reverse()];
  },
  tools: pastField,
  body: () => [
    tiles([[t("Finished orders"), formatNumber(orders.length)],
      [t("By the due date"), shareOverall("on_time", "dated")],
      [t("Promises kept"), shareOverall("kept", "promised")]]),
    headingWithDownloads(t("By week"), "on-time", pastQuery()),
    weeks.length > 0 && [
      h("ol.weeks", {}, weeks.map((week) => h("li", {},
        h("div.pair", {}, columnOf("met", week.on_time, week.dated), columnOf("kept", week.kept, week.promised)),
        formatDay(toTime(week.start), true)))),
      h("p.line.muted", {}, h("span", {}, h("i.key.met"), t("By the due date")),
        h("span", {}, h("i.key.kept"), t("Promises kept")))],
    headingWithDownloads(t("Finished orders"), "delivery", pastQuery()),
    listOf("delivered", orders, t("No order was finished in this period."), [
      textColumn(t("Order"), ({order}) => order), textColumn(t("Product"), ({product}) => product),
      {title: t("Finished on"), look: "date", cell: ({end}) => formatMoment(end), sortBy: ({end}) => end},
      {title: t("Due"), look: "date", cell: ({due}) => due && formatDue(due), sortBy: ({due}) => due},
      lateColumn(t("Late by"), (row) => row.late_by),
      {title: t("Promised"), look: "date", cell: ({promised}) => promised && formatDue(promised)},
      lateColumn(t("Past the promise"), (row) => row.past_promise),
    ]),
  ],
};
