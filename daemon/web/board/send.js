import {ask, newEventId, sleep} from "../shared/api.js";

/**
 * Sends events until they are stored or refused, and throws the refusals. Each gets its id on its first sending, so
 * sending the same objects again doubles nothing.
 * @param {PlantEvent[]} events
 */
export async function sendEvents(events) {
  const TRIES = 3;
  for (const event of events) event.id = event.id ?? newEventId("board");
  for (let tries = 1; ; ++tries) {
    const acks = /** @type {Ack[]} */ ([await ask("events", events)].flat());
    if (tries < TRIES && acks.some(({status}) => status === "RETRY")) {
      await sleep(1000);
      continue;
    }
    const errors = acks.flatMap(({error}) => error ?? []);
    if (errors.length > 0) throw new Error(errors.slice(0, 3).join("\n"));
    return;
  }
}
