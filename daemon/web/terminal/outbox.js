// The operator's reports. Each is kept in the browser, and resent in order under the same id until it is answered.
import {call, newEventId, sleep, timeLimit} from "../shared/api.js";
import {keysBeginningWith, recall, remember} from "../shared/memory.js";
import {HOUR, followsWallClock, now, toInstant} from "../shared/time.js";

const ANSWER_MS = 5000;
const RETRY_MS = 1000;
const TAPS_KEPT = 10;
const UNDO_WITHIN = 12 * HOUR;

/**
 * What one press of a button has sent.
 * @typedef {object} Tap
 * @property {PlantEvent[]} events
 * @property {number} time
 * @property {import("./station.js").Memento} before
 */
/** @typedef {{event: PlantEvent, error: string}} Refusal */

// Read anew each time, since another tab may show the same list.
const waitingIn = (/** @type {string} */ box) => /** @type {PlantEvent[]} */ (recall(box) ?? []);
const tapsOf = (/** @type {string} */ key) => /** @type {Tap[]} */ (recall(`taps.${key}`) ?? []);
export const refusals = () => /** @type {Refusal[]} */ (recall("refusals") ?? []);
export const dismissRefusals = () => remember("refusals", []);

/** Of every list that this browser has shown, the one with the oldest report first. */
function fullBoxes() {
  const oldestIn = (/** @type {string} */ box) => waitingIn(box)[0].time ?? "";
  return keysBeginningWith("outbox.").filter((box) => waitingIn(box).length > 0)
    .sort((first, second) => oldestIn(first).localeCompare(oldestIn(second)));
}
export const unsentCount = () => fullBoxes().flatMap(waitingIn).length;

/** @type {(box: string, event: PlantEvent, error: string) => void} What never happened needs no undo. */
function noteRefusal(box, event, error) {
  const key = box.slice("outbox.".length);
  const isTakenBack = waitingIn(box).some(({undo}) => undo?.event === event.id);
  remember(box, waitingIn(box).filter(({undo}) => undo?.event !== event.id));
  remember(`taps.${key}`, tapsOf(key).map((tap) => ({...tap, events: tap.events.filter(({id}) => id !== event.id)}))
    .filter(({events}) => events.length > 0));
  const undone = event.undo && recall(`undoing.${key}`)?.events.find(
    (/** @type {PlantEvent} */ {id}) => id === event.undo.event);
  if (!isTakenBack) remember("refusals", [...refusals(), {event: {...event, undone}, error}]);
}

/**
 * @param {string} key Names the list.
 * @param {() => void} changed
 */
export function openOutbox(key, changed) {
  const ownBox = `outbox.${key}`;
  /** @type {{event: PlantEvent, sequence: number}[]} Stored by the daemon, and maybe not yet in the list. */
  let stored = [];
  let plannedSequence = 0;
  let isSending = false;

  /** @param {string} box */
  async function deliverFirstOf(box) {
    const [event] = waitingIn(box);
    const response = await call("events", {method: "POST", body: JSON.stringify(event), signal: timeLimit(ANSWER_MS)});
    const {status, sequence, error = ""} = /** @type {Ack} */ (await response.json());
    if (status === "REJECTED") noteRefusal(box, event, error);
    else if (status !== "ACCEPTED" && status !== "DUPLICATE") throw new Error(error);
    else if (box === ownBox) stored.push({event, sequence});
    remember(box, waitingIn(box).filter(({id}) => id !== event.id));
    changed();
  }

  async function drain() {
    if (isSending) return;
    isSending = true;
    while (fullBoxes().length > 0) await deliverFirstOf(fullBoxes()[0]).catch(() => sleep(RETRY_MS));
    isSending = false;
  }
  drain();

  /** @param {PlantEvent[]} reports Each gets its id here, and the time of the tap, however late it arrives. */
  function post(reports) {
    const time = followsWallClock() ? toInstant(now()) : undefined;
    const events = reports.map((report) => ({id: newEventId("terminal"), time, ...report}));
    remember(ownBox, [...waitingIn(ownBox), ...events]);
    drain();
    return events;
  }

  const lastTap = () => tapsOf(key).filter(({time}) => time + UNDO_WITHIN > now()).pop();

  return {
    lastTap,
    /** The tap that was last taken back. */
    undoing: () => /** @type {Tap | null} */ (recall(`undoing.${key}`)),

    /** @type {(reports: PlantEvent[], before: Tap["before"]) => void} */
    send(reports, before) {
      remember(`taps.${key}`, [...tapsOf(key), {events: post(reports), time: now(), before}].slice(-TAPS_KEPT));
      changed();
    },

    /** @param {Tap} tap */
    undo(tap) {
      remember(`taps.${key}`, tapsOf(key).filter(({events}) => events[0].id !== tap.events[0].id));
      remember(`undoing.${key}`, tap);
      post(tap.events.map(({id}) => ({undo: {event: id}})).reverse());
      changed();
    },

    /** @param {number} sequence The last event that the list reflects. */
    notePlan(sequence) {
      plannedSequence = sequence;
      stored = stored.filter((report) => report.sequence > sequence);
    },

    /** The reports that the list has yet to reflect, the oldest first. */
    unreflected: () =>
      [...stored.filter(({sequence}) => sequence > plannedSequence).map(({event}) => event), ...waitingIn(ownBox)],
  };
}
