// Every change that a planner makes is first tried on a copy of the plan, and then applied by its id. So the floor gets
// the plan that was shown, nobody's work is overwritten, and the change can be taken back.
import {ask} from "../shared/api.js";
import {t} from "../shared/language.js";
import {eventsOf} from "./edits.js";
import {tell, telling} from "./toast.js";

/** @type {Promise<unknown>} */
let lastSearch = Promise.resolve();

/** @type {(edits: import("./edits.js").Edit[]) => Promise<PlantEvent[]>} */
export const currentEventsOf = async (edits) => eventsOf(edits, await ask("scenario"));

/** @type {(events: PlantEvent[], query?: string) => Promise<WhatIf>} The repair alone. */
export const tryEvents = (events, query = "") => ask(`what-if?${query}`, events);

/** @type {(answer: WhatIf) => Schedule} */
export const scheduleOf = ({schedule, board}) => /** @type {Schedule} */ (board?.schedule ?? schedule);

/** @type {(operations: number) => string} A small plan needs less than the three seconds of a large one. */
export const searchFor = (operations) => `search=${Math.min(3, 0.3 + operations / 100).toFixed(1)}s`;

/**
 * The same with a search. The daemon makes one at a time, so one that is no longer wanted by its turn is not asked for.
 * @type {(events: PlantEvent[], query: string, isWanted: () => boolean) => Promise<WhatIf | undefined>}
 */
export function searchEvents(events, query, isWanted) {
  const search = lastSearch.then(() => isWanted() ? tryEvents(events, query) : undefined);
  lastSearch = search.catch(() => undefined);
  return search;
}

/**
 * Publishes what was tried, says so in these words, and offers to take it back.
 * @type {(id: string, done: string) => Promise<void>}
 */
export async function applyTried(id, done) {
  const {undo} = /** @type {Applied} */ (await ask(`what-if/${id}/apply`, {}));
  const takeBack = async () => {
    await ask(`what-if/${undo}/apply`, {});
    tell({text: t("Taken back")});
  };
  tell({text: done, action: undo ? [t("Undo"), telling(takeBack)] : undefined});
}

/**
 * For a change whose effect the planner has not asked to see first.
 * @type {(edits: import("./edits.js").Edit[], done: string) => Promise<void>}
 */
export async function applyAtOnce(edits, done) {
  const events = await currentEventsOf(edits);
  if (events.length === 0) tell({text: t("Nothing has changed")});
  else await applyTried((await tryEvents(events)).id, done);
}
