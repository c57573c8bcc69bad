// The sections of the plant's page: what each lists, and with which form.
import {itemsOf} from "../desk/edits.js";
import {WEEKDAYS, writeDuration} from "../desk/fields.js";
import {newEventId} from "../shared/api.js";
import {formatNumber, t} from "../shared/language.js";
import {HOUR, formatFarDay, formatMoment, fromLocalField, now, toInstant} from "../shared/time.js";
import {absenceForm, blankStep, calendarForm, changeoverForm, holidayForm} from "./forms.js";
import {lineForm, machineForm, materialForm} from "./forms.js";
import {resourceForm, routeForm, stopForm} from "./forms.js";

/** @typedef {import("../desk/edits.js").Item} Item */
/** @typedef {(item: Item, scenario: Scenario) => string | number | undefined} Reading */
/** @typedef {[title: string, text: Reading, sortBy?: Reading]} Shown */
/**
 * @typedef {object} Section
 * @property {string} title
 * @property {string} list
 * @property {string} add The title of its button and its form.
 * @property {string} about Shown while it is empty.
 * @property {import("./forms.js").Form} form
 * @property {Shown[]} columns
 * @property {(item: Item) => unknown} [has] Which items of the list are its own.
 * @property {(scenario: Scenario) => Item} [blank]
 * @property {boolean} [isLarge]
 */

/** @type {(title: string, field: string) => Shown} */
const plain = (title, field) => [title, (item) => Array.isArray(item[field]) ? item[field].join(", ") : item[field]];

/** @type {(date?: string) => string | undefined} */
const dayOf = (date) => date && formatFarDay(fromLocalField(`${date}T12:00`));

/** @param {Item} shift */
function shiftWords({days = [], cycle, start, end}) {
  const when = cycle ? t("{on} of {length} days", {on: cycle.on?.length ?? 0, length: cycle.length})
    : WEEKDAYS.flatMap(([id, name]) => days.includes(id) ? name : []).join(" ");
  return `${when} ${start}–${end}`;
}

/** @type {(calendar: Item, scenario: Scenario) => string} */
export function followersOf({id}, scenario) {
  const MOST_NAMED = 6;
  const names = [...itemsOf(scenario, "machines"), ...itemsOf(scenario, "resources")]
    .filter(({calendar}) => calendar === id).map((item) => item.name ?? item.id);
  return [names.slice(0, MOST_NAMED).join(", "),
    names.length > MOST_NAMED && t("and {count} more", {count: names.length - MOST_NAMED})].filter(Boolean).join(" ");
}

/** @type {(hours: number) => Item} */
export const blankDowntime = (hours) =>
  ({id: newEventId("stop"), start: toInstant(now() - now() % 60), end: toInstant(now() - now() % 60 + hours * HOUR)});

/** @type {Shown[]} */
const DOWNTIME_COLUMNS = [
  [t("From"), ({start}) => formatMoment(start), ({start}) => start],
  [t("Until"), ({end}) => formatMoment(end), ({end}) => end],
  plain(t("Reason"), "reason"),
];

/** @type {(list: string, id: string, scenario: Scenario) => string} */
const nameIn = (list, id, scenario) => itemsOf(scenario, list).find((item) => item.id === id)?.name ?? id;

/** @type {Record<string, Section>} */
export const SECTIONS = {
  machines: {
    title: t("Machines"), list: "machines", add: t("Add a machine"), form: machineForm,
    about: t("A machine is anything that does one job at a time: a saw, a bench, a booth."),
    columns: [plain(t("Id"), "id"), plain(t("Name"), "name"), plain(t("Group"), "group"),
      [t("Calendar"), ({calendar}) => calendar ?? t("Always open")], plain(t("Changeover table"), "changeover")],
  },
  routes: {
    title: t("Routes"), list: "routes", add: t("Add a route"), form: routeForm, isLarge: true,
    about: t("A route says how a product is made: its steps, and for each the machines and their times."),
    blank: (scenario) => ({steps: [blankStep(scenario)]}),
    columns: [plain(t("Product"), "product"), plain(t("Id"), "id"), plain(t("Family"), "family"),
      [t("Steps"), ({steps = []}) => steps.map((/** @type {Item} */ {id, name}) => name ?? id).join(" → ")]],
  },
  shifts: {
    title: t("Shifts and overtime"), list: "calendars", add: t("Add a calendar"), form: calendarForm, isLarge: true,
    about: t("A calendar has the shifts of machines and people. Without one they work day and night."),
    blank: () => ({shifts: [{days: ["MON", "TUE", "WED", "THU", "FRI"], start: "06:00", end: "14:00"}]}),
    columns: [plain(t("Calendar"), "id"), [t("Shifts"), ({shifts = []}) => shifts.map(shiftWords).join("; ")],
      [t("Overtime"), ({extra}) => extra?.length], [t("Followed by"), followersOf]],
  },
  holidays: {
    title: t("Holidays"), list: "holidays", add: t("Add a holiday"), form: holidayForm,
    about: t("A holiday removes the shifts of every calendar that start on its days."),
    columns: [plain(t("First day"), "first"),
      [t("Days"), ({first, last}) => [dayOf(first), dayOf(last)].filter(Boolean).join(" – ")]],
  },
  people: {
    title: t("People and tools"), list: "resources", add: t("Add a person or tool"), form: resourceForm,
    about: t("A step can ask for anyone with a skill, or for one person, crew or tool."),
    columns: [plain(t("Id"), "id"), plain(t("Name"), "name"), plain(t("Skills"), "skills"),
      [t("Calendar"), ({calendar}) => calendar ?? t("Always open")], [t("How many"), ({capacity = 1}) => capacity]],
  },
  absences: {
    title: t("Absences"), list: "downtimes", add: t("Add an absence"), form: absenceForm,
    about: t("Leave, sickness and training take a person out of the plan."),
    has: ({resource}) => resource, blank: () => blankDowntime(24),
    columns: [[t("Who"), ({resource}, scenario) => nameIn("resources", resource, scenario)], ...DOWNTIME_COLUMNS],
  },
  maintenance: {
    title: t("Maintenance"), list: "downtimes", add: t("Stop a machine"), form: stopForm,
    about: t("Planned stops of machines. Breakdowns are reported at the terminals."),
    has: ({machine, breakdown}) => machine && !breakdown, blank: () => blankDowntime(4),
    columns: [[t("Machine"), ({machine}, scenario) => nameIn("machines", machine, scenario)], ...DOWNTIME_COLUMNS],
  },
  changeovers: {
    title: t("Changeovers"), list: "changeovers", add: t("Add a changeover table"), form: changeoverForm, isLarge: true,
    about: t("A table has the time that a machine takes from one family of products to another."),
    columns: [plain(t("Id"), "id"), [t("Attribute"), ({attribute}) => attribute ?? t("The family")],
      [t("For any other change"), (table) => table.default && writeDuration(table.default)],
      [t("Changes"), ({entries = []}) => entries.length]],
  },
  materials: {
    title: t("Materials"), list: "materials", add: t("Add a material"), form: materialForm,
    about: t("A step waits for the materials that it consumes. One that is not listed here is always there."),
    columns: [plain(t("Id"), "id"), [t("In stock"), ({stock = 0}) => stock],
      [t("Deliveries"), ({deliveries: [next] = []}) => next &&
        `${formatNumber(next.quantity)}, ${formatMoment(next.time)}`],
      [t("Lead time"), ({lead_time: lead}) => lead && writeDuration(lead)]],
  },
  lines: {
    title: t("Lines"), list: "lines", add: t("Add a line"), form: lineForm,
    about: t("Between the machines of a line, no lot overtakes another."),
    columns: [plain(t("Id"), "id"), plain(t("Machines"), "machines")],
  },
};
