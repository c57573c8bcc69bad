// What the board shows. Every change goes through `update`, which has the page drawn again.
import {isSameOperation} from "../shared/causes.js";
import {setFolded} from "./lane_groups.js";
import {modelOf} from "./model.js";

/** @typedef {import("./model.js").Model} Model */
/** @typedef {"orders" | "feed" | "figures" | "what-if" | "placement"} Tab */
/** @typedef {{order: string, step?: string, lot?: number, part?: number}} Selected */

/**
 * @typedef {object} Editing
 * @property {(operation: OperationName, machine: string, start?: Instant) => Promise<void>} pinOrExplain
 * @property {(bar: import("./model.js").Bar) => void} askForPin
 * @property {(operation: OperationName) => Promise<void>} unpin
 * @property {(ids: string[]) => Promise<void>} changeOrders
 * @property {(ids: string[], hold: boolean) => Promise<void>} holdOrders
 * @property {(ids: string[]) => Promise<void>} cancelOrders
 */

export const store = {
  /** @type {Editing | undefined} Without it the plan is read-only, as in a report. */
  editing: undefined,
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

/** @type {(groups: import("./lane_groups.js").Group[], isFolded: boolean) => void} */
export function fold(groups, isFolded) {
  setFolded(groups, isFolded);
  const laidOutAgain = (/** @type {Model | undefined} */ model) => model && modelOf(model.view, model.layout);
  update({
    live: laidOutAgain(store.live),
    previews: Object.fromEntries(Object.entries(store.previews).map(([tab, model]) => [tab, laidOutAgain(model)])),
  });
}

export const shownModel = () => store.previews[store.tab] ?? store.live;
export const selectedOrder = () => store.selection && shownModel()?.orders.get(store.selection.order);

/**
 * Whether the planner may pin this bar from the chart.
 * @param {import("./model.js").Bar} bar
 */
export const mayPin = ({operation, resource, isDone}) => Boolean(store.editing && !store.previews[store.tab] &&
  operation.machine && !operation.auxiliary && !resource && !isDone);

export function selectedBar() {
  const {order, step, lot, part} = store.selection ?? {};
  if (order === undefined || step === undefined) return undefined;
  return selectedOrder()?.bars.find(({operation}) => !operation.auxiliary &&
    isSameOperation(operation, {order, step, lot, part}));
}

/**
 * A preview stays in view; otherwise the order's details come forward.
 * @param {Selected | undefined} chosen
 */
export function select(chosen) {
  const selection = chosen && {order: chosen.order, step: chosen.step, lot: chosen.lot, part: chosen.part};
  update({selection, tab: selection && !store.previews[store.tab] ? "orders" : store.tab});
}
