// Words the causes of proto/takt/v1/cause.proto, and names operations.
import {t} from "./language.js";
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
};

/** @param {Cause} cause */
export function describe(cause) {
  return t(PHRASES[cause.kind] ?? "the plan changed", {
    ...cause,
    until: cause.until && ` ${t("until {time}", {time: formatMoment(cause.until)})}`,
    note: cause.note && `: ${cause.note}`,
    place: cause.machine && ` ${t("on {machine}", cause)}`,
    holder: cause.order && `, ${t("used by {order}", cause)}`,
  });
}

/** @param {Cause[]} waits */
export function describeWaits(waits) {
  return waits.map((wait) => `${describe(wait)} (${formatSpan(toSeconds(wait.duration))})`).join("; ");
}

/** @type {(first: OperationName, second: OperationName) => boolean} */
export function isSameOperation(first, second) {
  return first.order === second.order && first.step === second.step && (first.lot ?? 1) === (second.lot ?? 1);
}

/** @param {OperationName} operation */
export const keyOf = ({order, step, lot = 1}) => JSON.stringify([order, step, lot]);

/** @type {(operation: OperationName, name?: string) => string} */
export function stepLabel({step, lot = 1}, name = step) {
  return lot > 1 ? t("{step}, lot {lot}", {step: name, lot}) : name;
}
