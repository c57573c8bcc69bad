// What a planner can suppose, and the events that it stands for.
import {ask} from "../shared/api.js";
import {field, openForm, selectField} from "../shared/dialog.js";
import {formatNumber, t} from "../shared/language.js";
import {DAY, HOUR, formatMoment, fromLocalField, now, toInstant, toLocalField} from "../shared/time.js";
import {askForOrder} from "./order_form.js";
import {store} from "./store.js";

/** @typedef {{label: string, events: PlantEvent[], shift?: Period & {calendar: string}}} Supposition */
/** @typedef {(supposition: Supposition) => Promise<void>} Suppose */

const machines = () => store.live?.view.machines ?? [];

/** @type {(start: number, length: number) => HTMLElement[]} */
const periodFields = (start, length) => [
  field(t("From"), "start", {type: "datetime-local", required: true, value: toLocalField(start)}),
  field(t("Until"), "end", {type: "datetime-local", required: true, value: toLocalField(start + length)}),
];

/** @param {Record<string, string>} values */
function periodOf({start, end}) {
  if (end <= start) throw new Error(t("The end must be after the start."));
  const period = {start: toInstant(fromLocalField(start)), end: toInstant(fromLocalField(end))};
  return {period, words: `${formatMoment(period.start)} – ${formatMoment(period.end)}`};
}

/** @type {(suppose: Suppose, taken: Supposition[]) => void} */
export function askForRushOrder(suppose, taken) {
  const isTaken = (/** @type {string} */ id) =>
    store.live?.orders.has(id) || taken.some(({events}) => events[0]?.order?.id === id);
  let number = 1;
  while (isTaken(`${t("RUSH")}-${number}`)) ++number;
  askForOrder({
    title: t("Rush order"),
    confirm: t("Try it"),
    usual: {id: `${t("RUSH")}-${number}`, weight: 10},
    submit: (order) =>
      suppose({label: `${order.id}: ${formatNumber(order.quantity)} × ${order.product}`, events: [{order}]}),
  });
}

/** @param {Suppose} suppose */
export function askForStop(suppose) {
  openForm({
    title: t("Stop a machine"),
    confirm: t("Try it"),
    body: [selectField(t("Machine"), "machine", machines().map(({id, name}) => [id, name ?? id])),
      field(t("Reason"), "reason"), ...periodFields(now(), 4 * HOUR)],
    submit: (values) => {
      const {period, words} = periodOf(values);
      const downtime = {machine: values.machine, reason: values.reason, ...period};
      return suppose({label: `${t("Stop {machine}", values)}: ${words}`, events: [{downtime}]});
    },
  });
}

export const calendarsInUse = () => [...new Set(machines().flatMap(({calendar}) => calendar ?? []))];

/** @param {Suppose} suppose */
export function askForShift(suppose) {
  const namesOn = (/** @type {string} */ id) =>
    machines().filter(({calendar}) => calendar === id).map((machine) => machine.id);
  const calendars = selectField(t("Calendar"), "calendar",
    calendarsInUse().map((id) =>
      [id, `${id} (${namesOn(id).slice(0, 6).join(", ")}${namesOn(id).length > 6 ? "…" : ""})`]));
  calendars.classList.add("wide");
  const gap = store.live?.lanes.flatMap(({closed}) => closed).find(({start, end}) => start > now() &&
    end - start > 4 * HOUR);
  openForm({
    title: t("Add a shift"),
    confirm: t("Try it"),
    body: [calendars, ...periodFields(gap?.start ?? now() + DAY, 8 * HOUR)],
    submit: (values) => {
      const {period, words} = periodOf(values);
      return suppose({label: `${t("Extra shift in {calendar}", values)}: ${words}`, events: [],
        shift: {calendar: values.calendar, ...period}});
    },
  });
}

/**
 * A shift replaces the whole plant, so it is added to the plant as it is at this moment.
 * @param {Supposition[]} all
 */
export async function eventsOf(all) {
  const events = all.flatMap((supposition) => supposition.events);
  const shifts = all.flatMap(({shift}) => shift ?? []);
  if (shifts.length === 0) return events;
  const plant = [...events].reverse().find((event) => event.plant)?.plant ?? (await ask("scenario")).plant;
  const calendars = plant.calendars.map((/** @type {{id: string, extra?: Period[]}} */ calendar) => ({
    ...calendar,
    extra: [...calendar.extra ?? [],
      ...shifts.filter((shift) => shift.calendar === calendar.id).map(({start, end}) => ({start, end}))],
  }));
  return [...events, {plant: {...plant, calendars}}];
}

/**
 * A machine's lane with the supposed stops and shifts.
 * @type {(machine: MachineLane, all: Supposition[]) => MachineLane}
 */
export function supposedLane(machine, all) {
  const stops = all.flatMap(({events}) => events).flatMap(({downtime}) => downtime?.machine === machine.id ? downtime
    : []);
  let closed = machine.closed ?? [];
  for (const {shift} of all) {
    if (!shift || shift.calendar !== machine.calendar) continue;
    // Instants in UTC sort as their text does.
    closed = closed.flatMap(({start, end}) => [
      {start, end: end < shift.start ? end : shift.start},
      {start: start > shift.end ? start : shift.end, end},
    ]).filter(({start, end}) => start < end);
  }
  return {...machine, closed, downtimes: [...machine.downtimes ?? [], ...stops]};
}
