// What a planner can suppose, and the edits that it stands for.
import {editedPartOf, itemsOf} from "../desk/edits.js";
import {choice, text} from "../desk/fields.js";
import {editInForm} from "../desk/forms.js";
import {newOrderFields, orderFields, ordersNamed} from "../desk/order_forms.js";
import {absenceForm, periodFields, resourceForm, stopForm} from "../plant/forms.js";
import {blankDowntime, followersOf} from "../plant/sections.js";
import {ask} from "../shared/api.js";
import {formatNumber, t} from "../shared/language.js";
import {DAY, HOUR, formatPeriod, now, toInstant, toTime} from "../shared/time.js";
import {store} from "./store.js";

/** @typedef {import("../desk/edits.js").Item} Item */
/**
 * @typedef {{label: string, edits: import("../desk/edits.js").Edit[], rush?: string}} Supposition `rush` is its
 *   order.
 */
/** @typedef {(supposition: Supposition) => Promise<void>} Suppose */
/** @typedef {(suppose: Suppose, taken: Supposition[]) => Promise<void>} Offer */

/** @param {Item} period */
function periodWords({start, end}) {
  if (end <= start) throw new Error(t("The end must be after the start."));
  return formatPeriod(toTime(start), toTime(end));
}

/**
 * @param {Suppose} suppose
 * @param {{title: string, fields: import("../desk/fields.js").Field[], value?: Item}} form
 * @param {(value: Item) => Supposition} make
 */
function askAndSuppose(suppose, form, make) {
  editInForm({...form, actions: [{id: "try", label: t("Try it"), run: (value) => suppose(make(value))}]});
}

/** @type {Offer} */
export async function askForRushOrder(suppose, taken) {
  const scenario = await ask("scenario");
  const known = new Set([...itemsOf(scenario, "orders").map(({id}) => id), ...taken.map(({rush}) => rush)]);
  let number = 1;
  while (known.has(`${t("RUSH")}-${number}`)) ++number;
  askAndSuppose(suppose,
    {title: t("Rush order"), fields: newOrderFields(scenario), value: {id: `${t("RUSH")}-${number}`, weight: 10}},
    (order) => ({label: `${order.id}: ${formatNumber(order.quantity)} × ${order.product}`, rush: order.id,
      edits: [{list: "orders", after: order}]}));
}

/** @type {Offer} */
export async function askForOrderChange(suppose) {
  const known = [...store.live?.orders.keys() ?? []];
  const openOrder = async (/** @type {Item} */ {id}) => {
    const before = editedPartOf((await ordersNamed([id]))[0]);
    const label = t("Change {name}", {name: id});
    askAndSuppose(suppose, {title: label, fields: orderFields(), value: before},
      (after) => ({label, edits: [{list: "orders", before, after}]}));
  };
  editInForm({title: t("Change an order"), fields: [text("id", t("Order"), {required: true, known})],
    value: {id: store.selection?.order}, actions: [{id: "next", label: t("Continue"), run: openOrder}]});
}

/** @type {Offer} */
export async function askForStop(suppose) {
  askAndSuppose(suppose, {title: t("Stop a machine"), fields: stopForm(await ask("scenario")), value: blankDowntime(4)},
    (after) => ({label: `${t("Stop {machine}", after)}: ${periodWords(after)}`, edits: [{list: "downtimes", after}]}));
}

/** @type {Offer} */
export async function askForAbsence(suppose) {
  askAndSuppose(suppose, {title: t("Add an absence"), fields: absenceForm(await ask("scenario")),
    value: blankDowntime(24)},
    (after) => ({label: `${t("{name} away", {name: after.resource})}: ${periodWords(after)}`,
      edits: [{list: "downtimes", after}]}));
}

/** @type {Offer} */
export async function askForPerson(suppose) {
  const scenario = await ask("scenario");
  const calendar = itemsOf(scenario, "resources").find(({skills}) => skills)?.calendar;
  askAndSuppose(suppose, {title: t("Add a person"), fields: resourceForm(scenario), value: {calendar}},
    (after) => ({label: [after.name ?? after.id, after.skills?.join(", ")].filter(Boolean).join(": "),
      edits: [{list: "resources", after}]}));
}

/** @type {(calendars: string[], period: Period) => Supposition} */
export function extraShift(calendars, {start, end}) {
  return {
    label: `${t("Extra shift in {calendar}", {calendar: calendars.join(", ")})}: ${periodWords({start, end})}`,
    edits: calendars.map((id) => ({list: "calendars", before: {id}, after: {id, extra: [{start, end}]}})),
  };
}

/** @type {Offer} */
export async function askForShift(suppose) {
  const scenario = await ask("scenario");
  const calendars = itemsOf(scenario, "calendars").map((calendar) => [calendar.id, followersOf(calendar, scenario)])
    .flatMap(([id, followers]) => followers ? [[id, `${id} (${followers})`]] : []);
  const gap = store.live?.lanes.flatMap(({closed}) => closed).find(({start, end}) => start > now() &&
    end - start > 4 * HOUR);
  const start = gap?.start ?? now() - now() % HOUR + DAY;
  askAndSuppose(suppose, {
    title: t("Add a shift"),
    fields: [...periodFields(), choice("calendar", t("Calendar"), calendars, {required: true})],
    value: {start: toInstant(start), end: toInstant(start + 8 * HOUR)},
  }, ({calendar, ...period}) => extraShift([calendar], /** @type {Period} */ (period)));
}
