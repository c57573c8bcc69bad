// The planner's board, at /. With ?order=ID it opens on that order.
import {startPage} from "../desk/frame.js";
import {cancelOrders, changeOrders, holdOrders} from "../desk/order_forms.js";
import {acceptSpreadsheets} from "../desk/spreadsheet.js";
import {keepInTab, recallInTab} from "../desk/tab_memory.js";
import {ask} from "../shared/api.js";
import {byId, render} from "../shared/dom.js";
import {showFoldButton, showLegend} from "./chart_tools.js";
import {addToFeed, feedPanel} from "./feed.js";
import {figuresPanel} from "./figures.js";
import {showTabs, showToolbar} from "./frame.js";
import {paintNow, repaint, showBars} from "./gantt/gantt.js";
import {listenToKeys} from "./gantt/keys.js";
import {listenToPointers} from "./gantt/pointer.js";
import {modelOf} from "./model.js";
import {ordersPanel} from "./orders.js";
import {askForPin, pinOrExplain, unpin} from "./pins.js";
import {placementPanel, refreshPlacement} from "./placement.js";
import {selectedOrder, store, update, watch} from "./store.js";
import {refreshWhatIf, suppose, whatIfPanel} from "./what_if.js";

const PANELS = {
  "orders": ordersPanel, "feed": feedPanel, "figures": figuresPanel, "what-if": whatIfPanel,
  "placement": placementPanel,
};

/** @type {Map<string, number>} How far each of the panel's views was scrolled when it was left. */
const scrolls = new Map();
let shownView = "";
let shownTab = store.tab;

/** What only the open tab needs. */
async function loadForTab() {
  if (store.tab === "figures") update({history: (await ask("history")).plans ?? []});
  if (store.tab === "what-if") refreshWhatIf();
  if (store.tab === "placement") await refreshPlacement();
}

async function load() {
  const isFirst = !store.live;
  update({live: modelOf(await ask("board"))});
  if (isFirst) {
    paintNow();
    showBars(selectedOrder()?.bars ?? []);
  }
  await loadForTab();
}

function show() {
  const panel = byId("panel");
  const view = store.tab === "orders" && selectedOrder() ? `order ${store.selection?.order}` : store.tab;
  if (!shownView.startsWith("order ")) scrolls.set(shownView, panel.scrollTop);
  showTabs();
  render(panel, store.live && PANELS[store.tab]());
  if (store.live && store.tab !== shownTab) loadForTab().catch(() => undefined);
  if (view !== shownView) panel.scrollTop = scrolls.get(view) ?? 0;
  [shownTab, shownView] = [store.tab, view];
  showFoldButton();
  showLegend();
  paintNow();
}

function takeUpPlace() {
  const address = new URL(location.href);
  const order = address.searchParams.get("order");
  address.searchParams.delete("order");
  history.replaceState(null, "", address);
  update(order === null ? recallInTab("board", {}) : {selection: {order}});
  keepInTab("board", () => ({tab: store.tab, selection: store.selection}));
}

store.editing = {askForPin, pinOrExplain, unpin, changeOrders, holdOrders, cancelOrders};
showToolbar();
listenToPointers();
listenToKeys();
acceptSpreadsheets((label, edits) => suppose({label, edits}));
watch(show);
takeUpPlace();
startPage({
  load,
  handlers: {
    open: () => {
      // The daemon may have restarted, and then numbers its feed anew.
      update({feed: []});
      ask("feed").then(({items = []}) => addToFeed(items), () => undefined);
    },
    feed: (item) => addToFeed([item]),
  },
  tick: repaint,
});
