// What would help most. It takes a search, so it is only worked out on request.
import {editedPartOf, itemsOf, nameOfItem} from "../desk/edits.js";
import {workingNote} from "../desk/outcome.js";
import {review} from "../desk/review.js";
import {telling} from "../desk/toast.js";
import {ask} from "../shared/api.js";
import {h} from "../shared/dom.js";
import {formatNumber, t} from "../shared/language.js";
import {formatHours, formatMoment, formatPeriod, now, toSeconds, toTime} from "../shared/time.js";
import {hours, listOf, meter, notesOf, numberColumn, page, tiles} from "./parts.js";

/** @type {{report: Remedies, scenario: Scenario, time: number} | undefined} With the scenario that it is for. */
let found;
let isSearching = false;

async function search() {
  isSearching = true;
  page.show();
  try {
    const [scenario, report] = await Promise.all([ask("scenario"), ask("reports/remedies")]);
    found = {report, scenario, time: now()};
  } finally {
    isSearching = false;
    page.show();
  }
}

/** @param {Remedy} remedy */
function titleOf({kind, group, machine, skill, resource, material}) {
  const name = group ?? machine ?? skill ?? resource ?? material;
  if (kind === "PERSON") return t(skill ? "One more person for {name}" : "One more of {name}", {name});
  if (kind === "DELIVERY") return t("An earlier delivery of {name}", {name});
  if (kind === "DAY_OFF") return t("{name} works the next day off", {name});
  if (kind === "SHIFT") return t("An extra shift each day for {name}", {name});
  return t("Two hours of overtime each day for {name}", {name});
}

/** @param {Remedy} remedy */
function detailOf({kind, start, end, people}) {
  if (kind === "DELIVERY") return t("{start} in place of {end}", {start: formatMoment(start), end: formatMoment(end)});
  return [formatPeriod(toTime(start), toTime(end)), people && t("with {names}", {names: people.join(", ")})]
    .filter(Boolean).join(", ");
}

/**
 * As edits, which leave alone what others have changed since the search.
 * @type {(remedy: Remedy, scenario: Scenario) => import("../desk/edits.js").Edit[]}
 */
function editsFor({events}, scenario) {
  /** @type {(list: string, after: import("../desk/edits.js").Item) => import("../desk/edits.js").Edit} */
  const editTo = (list, after) => {
    const before = itemsOf(scenario, list).find((item) => nameOfItem(list, item) === nameOfItem(list, after));
    if (list === "materials") return {list, before, after: {...before, deliveries: after.deliveries}};
    return {list, before, after: editedPartOf(after)};
  };
  return events.flatMap((event) => {
    if (event.material) return editTo("materials", event.material);
    if (!event.plant_changed) return {event};
    return Object.entries(event.plant_changed).flatMap(([list, items]) =>
      items.map((/** @type {import("../desk/edits.js").Item} */ item) => editTo(list, item)));
  });
}

/** @type {(remedy: Remedy, scenario: Scenario) => Promise<void>} */
async function tryOut(remedy, scenario) {
  await review({title: titleOf(remedy), edits: editsFor(remedy, scenario), done: t("Applied to the plan")});
  // The others were measured against a plan that is gone.
  found = undefined;
  page.show();
}

/** @type {(report: Remedies, scenario: Scenario) => HTMLElement} */
function remedyList({rows, late_orders: late}, scenario) {
  const most = Math.max(...rows.map((row) => row.saved_per_hour ?? 0));
  const empty = late > 0 ? t("Nothing that was tried helps more than a search does by chance.")
    : t("No order is late, so there is nothing to propose.");
  return listOf("remedies", rows, empty, [
    {title: t("Remedy"), cell: (row) => [h("strong", {}, titleOf(row)), h("small", {}, detailOf(row))]},
    numberColumn(t("Hours added"), ({added}) => toSeconds(added), formatHours),
    numberColumn(t("Late orders saved"), (row) => row.late_orders_saved),
    numberColumn(t("Time late saved"), (row) => toSeconds(row.time_late_saved), formatHours),
    {title: t("Hours saved for each added"), sortBy: (row) => row.saved_per_hour,
      cell: ({saved_per_hour: saved = 0}) => meter(saved / most, formatNumber(saved, 1))},
    {title: "", look: "narrow", cell: (row) =>
      h("button.try", {onclick: telling(() => tryOut(row, scenario))}, t("Try it"))},
  ]);
}

/** @type {import("./parts.js").Section} */
export const REMEDIES = {
  title: t("What would help"),
  load: async () => undefined,
  tools: () => h("button.primary", {id: "find-remedies", disabled: isSearching, onclick: telling(search)},
    t("Find what would help most")),
  body: () => {
    if (isSearching) return [workingNote(t("Trying remedies. This takes up to 20 seconds."))];
    if (!found) {
      return [h("p.muted", {}, t("Takt tries overtime, extra shifts, one more person and earlier deliveries."), " ",
        t("The floor sees nothing until you apply one."))];
    }
    const {report, scenario, time} = found;
    return [
      notesOf(report),
      tiles([[t("Late orders if nothing is done"), formatNumber(report.late_orders)],
        [t("Their time late"), hours(report.time_late)], [t("Remedies tried"), formatNumber(report.tried ?? 0)],
        [t("Worked out at"), formatMoment(time)]]),
      remedyList(report, scenario),
      report.rows.length > 0 && h("p.muted", {}, t("Each is measured alone, so their savings do not add up.")),
    ];
  },
};
