// Words the causes of proto/takt/v1/cause.proto, and names operations.
import {formatNumber, t} from "./language.js";
import {formatMoment, formatSpan, toSeconds} from "./time.js";

/** @type {Record<string, import("./language.js").Phrase>} */
const PHRASES = {
  QUEUE: "queues for {machine} behind {order}",
  BREAKDOWN: "{machine} down{until}{note}",
  DOWNTIME: "{machine} stopped{until}{note}",
  CLOSED: "{machine} off shift",
  SETUP: "setup on {machine}",
  MATERIAL: "no {item}{until}",
  RESOURCE: "waits for {item}{holder}",
  RELEASE: "not released{until}",
  EARLIER_ORDER: "waits for order {order}{until}",
  EARLIER_STEP: "waits for step {step}{until}",
  REST: "waits after step {step}{until}",
  PINNED: "pinned on {machine}{until}",
  HELD_BACK: "held back to fit with other work",
  WORK: "step {step}{place}",
  SKILL: "waits for someone with the skill {skill}{person}",
  ABSENCE: "{item} away{until}{note}",
  LOAD: "load {load} on {machine} waits for {order}",
  CLEANING: "cleaning of {machine}",
  FIRST_PIECES: "waits for the first {quantity} from step {step}",
  LAST_PIECES: "keeps pace with step {step}",
  PURCHASE: "{item} has to be bought{arrival}",
  OFF_SHIFT: "{item} off shift",
  ORDER_ENTERED: "order {order} entered or changed",
  ORDER_CANCELLED: "order {order} cancelled",
  MACHINE_UP: "{machine} available",
  DOWNTIME_CANCELLED: "a planned stop was cancelled",
  SETUP_BEGUN: "{machine} is setting up for {order}",
  STARTED: "{order} started step {step}{place}",
  COUNTED: "{order} reported progress at step {step}",
  FINISHED: "{order} finished step {step}{place}",
  PIN_SET: "{order} pinned on {machine}",
  PIN_REMOVED: "{order} unpinned",
  MATERIAL_CHANGED: "stock of {item} changed",
  PLANT_CHANGED: "the plant's data changed",
  IMPROVED: "a better plan was found",
  TIME_PASSED: "work is running late",
  EXPIRED: "has waited too long after step {step}",
  PAUSED: "{order} was set aside at step {step}{note}",
  REOPENED: "{order} goes through step {step} again{note}",
  UNDONE: "a report on {order} was taken back",
  SET_UP: "{machine} was set up or cleaned",
};

/** What a terminal offers. Reports have them in English, so that they add up whoever sent them. */
export const REASONS = /** @type {const} */ ({
  stop: ["Breakdown", "Tooling", "No material", "No operator", "Quality", "Maintenance"],
  pause: ["Rush job", "No material", "Tooling", "Quality", "No operator", "On hold"],
  scrap: ["Setup", "Dimensions", "Surface", "Material", "Handling"],
});

/** @param {string} reason Any other text stays as it is. */
export function reasonInWords(reason) {
  const known = [...REASONS.stop, ...REASONS.pause, ...REASONS.scrap].find((phrase) => phrase === reason);
  return known ? t(known) : reason;
}

/** @type {Map<string, string>} Filled by a page that calls machines by their names. */
export const machineNames = new Map();
export const machineName = (/** @type {string | undefined} */ id) => id && (machineNames.get(id) ?? id);

/** @type {Record<string, import("./language.js").Phrase>} For a cause that names a load. */
const LOAD_PHRASES = {
  QUEUE: "queues for {machine} behind load {load}",
  STARTED: "load {load} started{place}",
  FINISHED: "load {load} finished{place}",
  PAUSED: "load {load} was set aside{place}{note}",
};

/** @type {(cause: Cause) => import("./language.js").Phrase} */
function phraseOf({kind, load, skill, machine, step, order, until, assumed}) {
  if (kind === "BREAKDOWN" && !until) return "{machine} was down{note}";
  if (kind === "BREAKDOWN" && assumed) return "{machine} down, with no estimate{note}";
  if (kind === "UNDONE" && !order) return "a report{place} was taken back";
  if (kind === "QUEUE" && step) return "{machine} still holds {order}";
  if (kind === "CLOSED" && !machine) return "outside working hours";
  if (kind === "OFF_SHIFT" && skill) return "nobody with the skill {skill} is on shift";
  return (load && LOAD_PHRASES[kind]) || (PHRASES[kind] ?? "the plan changed");
}

/** @param {Cause} cause */
export function describe(cause) {
  const item = cause.name ?? cause.item;
  const machine = machineName(cause.machine);
  const place = machine ? ` ${t("on {machine}", {machine})}` : "";
  return t(phraseOf(cause), {
    ...cause,
    item,
    machine,
    place,
    quantity: formatNumber(cause.quantity ?? 0),
    person: cause.order && `: ${t("{name} is busy with {order}", {name: item, order: cause.order})}`,
    arrival: cause.until && `, ${t("here at {time}", {time: formatMoment(cause.until)})}`,
    until: cause.until && ` ${t("until {time}", {time: formatMoment(cause.until)})}`,
    note: cause.note && `: ${reasonInWords(cause.note)}`,
    holder: cause.order && `, ${t("used by {order}", cause)}${place}`,
  });
}

/** @param {Cause[]} waits */
export function describeWaits(waits) {
  return waits.map((wait) => `${describe(wait)} (${formatSpan(toSeconds(wait.duration))})`).join("; ");
}

/** @type {(first: OperationName, second: OperationName) => boolean} */
export function isSameOperation(first, second) {
  return first.order === second.order && first.step === second.step && (first.lot ?? 1) === (second.lot ?? 1) &&
    (first.part ?? 1) === (second.part ?? 1);
}

/** @param {OperationName} operation */
export const keyOf = ({order, step, lot = 1, part = 1}) => JSON.stringify([order, step, lot, part]);

/** @type {(operation: OperationName) => OperationName} Without its other fields, as an event names it. */
export const nameOf = ({order, step, lot, part}) => ({order, step, lot, part});

/**
 * `parts` is how many the step has, and `lots` how many its order has.
 * @type {(operation: OperationName & {lots?: number}, name?: string, parts?: number) => string}
 */
export function stepLabel({step, lot = 1, part = 1, lots = 1}, name = step, parts = 0) {
  const label = lot > 1 || lots > 1 ? t("{step}, lot {lot}", {step: name, lot}) : name;
  if (parts > 1) return t("{step}, part {part} of {parts}", {step: label, part, parts});
  return part > 1 ? t("{step}, part {part}", {step: label, part}) : label;
}

/** @type {(size: number, capacity: number) => string} */
export const fullness = (size, capacity) => t("{percent}% full", {percent: Math.round(100 * size / capacity)});
