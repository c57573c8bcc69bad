// The operator's reports. Each is kept in the browser, and resent in order under the same id until it is answered.
import {call, newEventId, sleep, timeLimit} from "../shared/api.js";
import {recall, remember} from "../shared/memory.js";
import {followsWallClock, now, toInstant} from "../shared/time.js";

const ANSWER_MS = 5000;
const RETRY_MS = 1000;

/**
 * @param {string} key Names the list.
 * @param {() => void} changed
 */
export function openOutbox(key, changed) {
  const [waitingKey, rejectedKey] = [`outbox.${key}`, `rejected.${key}`];
  // Read anew each time, since another tab may show the same list.
  const waiting = () => /** @type {PlantEvent[]} */ (recall(waitingKey) ?? []);
  const rejections = () => /** @type {string[]} */ (recall(rejectedKey) ?? []);
  /** @type {{event: PlantEvent, sequence: number}[]} Stored by the daemon, and maybe not yet in the list. */
  let stored = [];
  let plannedSequence = 0;
  let isSending = false;

  /** @param {PlantEvent} event */
  async function deliver(event) {
    const response = await call("events", {method: "POST", body: JSON.stringify(event), signal: timeLimit(ANSWER_MS)});
    const ack = /** @type {Ack} */ (await response.json());
    if (ack.status === "REJECTED") remember(rejectedKey, [...rejections(), ack.error]);
    else if (ack.status === "ACCEPTED" || ack.status === "DUPLICATE") stored.push({event, sequence: ack.sequence});
    else throw new Error(ack.error);
    remember(waitingKey, waiting().filter(({id}) => id !== event.id));
    changed();
  }

  async function drain() {
    if (isSending) return;
    isSending = true;
    while (waiting().length > 0) await deliver(waiting()[0]).catch(() => sleep(RETRY_MS));
    isSending = false;
  }
  drain();

  return {
    waiting,
    rejections,
    dismissRejections: () => remember(rejectedKey, []),

    /** @param {PlantEvent} report Gets its id here, and the time of the tap, however late it arrives. */
    send(report) {
      const time = followsWallClock() ? toInstant(now()) : undefined;
      remember(waitingKey, [...waiting(), {id: newEventId("terminal"), time, ...report}]);
      changed();
      drain();
    },

    /** @param {number} sequence The last event that the list reflects. */
    notePlan(sequence) {
      plannedSequence = sequence;
      stored = stored.filter((report) => report.sequence > sequence);
    },

    /** The reports that the list has yet to reflect, the oldest first. */
    unreflected: () =>
      [...stored.filter(({sequence}) => sequence > plannedSequence).map(({event}) => event), ...waiting()],
  };
}
