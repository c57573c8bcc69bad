// What the board shows. Every change goes through `update`, which has the page drawn again.
import {ask, newEventId, sleep} from "../shared/api.js";
import {isSameOperation} from "../shared/causes.js";
import {messageOf} from "../shared/dialog.js";

/** @typedef {import("./model.js").Model} Model */
/** @typedef {"orders" | "feed" | "figures" | "what-if" | "placement"} Tab */
/** @typedef {{order: string, step?: string, lot?: number}} Selected */
/** @typedef {{text: string, isBad?: boolean, action?: [label: string, run: () => unknown]}} Toast */

export const store = {
  /** @type {Model | undefined} The published plan. */
  live: undefined,
  /** @type {Partial<Record<Tab, Model>>} A plan that is only supposed, shown for as long as its tab is. */
  previews: {},
  /** @type {Tab} */
  tab: "orders",
  /** @type {Selected | undefined} */
  selection: undefined,
  /** In lower case. */
  query: "",
  /** @type {FeedItem[]} The newest first. */
  feed: [],
  /** @type {PlanSummary[]} */
  history: [],
  /** @type {Proposal | undefined} */
  proposal: undefined,
  /** @type {Toast | undefined} */
  toast: undefined,
};

/** @type {(() => void)[]} */
const watchers = [];
let isDue = false;

/** @param {() => void} watcher */
export const watch = (watcher) => watchers.push(watcher);

/** @param {Partial<typeof store>} changes */
export function update(changes = {}) {
  Object.assign(store, changes);
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(() => {
    isDue = false;
    for (const watcher of watchers) watcher();
  });
}

/** @type {(tab: Tab, model: Model | undefined) => void} */
export const setPreview = (tab, model) => update({previews: {...store.previews, [tab]: model}});

export const shownModel = () => store.previews[store.tab] ?? store.live;
export const selectedOrder = () => store.selection && shownModel()?.orders.get(store.selection.order);

export function selectedBar() {
  const {order, step, lot} = store.selection ?? {};
  if (order === undefined || step === undefined) return undefined;
  return selectedOrder()?.bars.find(({operation}) => !operation.auxiliary &&
    isSameOperation(operation, {order, step, lot}));
}

/**
 * A preview stays in view; otherwise the order's details come forward.
 * @param {Selected | undefined} selection
 */
export function select(selection) {
  update({selection, tab: selection && !store.previews[store.tab] ? "orders" : store.tab});
}

/** @param {Toast} toast */
export function tell(toast) {
  update({toast});
  setTimeout(() => store.toast === toast && update({toast: undefined}), toast.isBad ? 15000 : 8000);
}

/**
 * Runs a button's work, and tells of its failure.
 * @param {() => unknown} work
 */
export const telling = (work) => async () => {
  try {
    await work();
  } catch (error) {
    tell({text: messageOf(error), isBad: true});
  }
};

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
