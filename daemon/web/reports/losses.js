// Downtime and scrap by machine and reason, the largest first.
import {ask} from "../shared/api.js";
import {formatNumber, t} from "../shared/language.js";
import {formatHours, toSeconds} from "../shared/time.js";
import {headingWithDownloads, hours, listOf, meter, numberColumn, pastField, pastQuery} from "./parts.js";
import {percent, textColumn, tiles} from "./parts.js";

/** @type {DowntimeRow[]} */
let stops;
/** @type {ScrapRow[]} */
let scrap;

/** @param {boolean} ofBreakdowns */
const hoursLost = (ofBreakdowns) => formatHours(stops.filter(({breakdown}) => breakdown === ofBreakdowns)
  .reduce((sum, {lost}) => sum + toSeconds(lost), 0));

/** @type {import("./parts.js").Section} */
export const LOSSES = {
  title: t("Downtime and scrap"),
  load: async () => {
    const both = await Promise.all(["downtime", "scrap"].map((name) => ask(`reports/${name}?${pastQuery()}`)));
    [stops, scrap] = both.map(({rows}) => rows);
  },
  tools: pastField,
  body: () => [
    tiles([[t("Lost to breakdowns"), hoursLost(true)], [t("Lost to planned stops"), hoursLost(false)],
      [t("Scrap"), formatNumber(scrap.reduce((sum, row) => sum + row.scrap, 0))]]),
    headingWithDownloads(t("Downtime"), "downtime", pastQuery()),
    listOf("stops", stops, t("No machine was down in this period."), [
      textColumn(t("Machine"), ({machine}) => machine),
      textColumn(t("Reason"), ({reason}) => reason ?? t("No reason given")),
      textColumn(t("Kind"), ({breakdown}) => breakdown ? t("Breakdown") : t("Planned stop")),
      numberColumn(t("Stops"), ({count}) => count),
      numberColumn(t("By the clock"), ({duration}) => toSeconds(duration), formatHours),
      {title: t("Open time lost"), sortBy: ({lost}) => toSeconds(lost),
        cell: ({lost, breakdown}) => meter(toSeconds(lost) / toSeconds(stops[0].lost), hours(lost), breakdown)},
    ]),
    headingWithDownloads(t("Scrap"), "scrap", pastQuery()),
    listOf("scrapped", scrap, t("No scrap was reported in this period."), [
      textColumn(t("Machine"), ({machine}) => machine),
      textColumn(t("Reason"), ({reason}) => reason ?? t("No reason given")),
      numberColumn(t("Operations"), ({count}) => count),
      numberColumn(t("Of all that it made"), ({share}) => share ?? 0, (share) => percent(share, 1)),
      {title: t("Scrap"), sortBy: (row) => row.scrap,
        cell: (row) => meter(row.scrap / scrap[0].scrap, formatNumber(row.scrap), true)},
    ]),
  ],
};
