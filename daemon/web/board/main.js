// The planner's board, at /.
import {ask, sleep} from "../shared/api.js";
import {byId, render} from "../shared/dom.js";
import {follow} from "../shared/stream.js";
import {showFoldButton, showLegend} from "./chart_tools.js";
import {addToFeed, feedPanel} from "./feed.js";
import {figuresPanel} from "./figures.js";
import {showHeader, showTabs, showToolbar} from "./frame.js";
import {paintNow, repaint} from "./gantt/gantt.js";
import {listenToKeys} from "./gantt/keys.js";
import {listenToPointers} from "./gantt/pointer.js";
import {modelOf} from "./model.js";
import {ordersPanel} from "./orders.js";
import {askForPin, pinOrExplain, unpin} from "./pins.js";
import {placementPanel} from "./placement.js";
import {acceptSpreadsheets} from "./spreadsheet.js";
import {store, update, watch} from "./store.js";
import {refreshWhatIf, whatIfPanel} from "./what_if.js";

const PANELS = {
  "orders": ordersPanel, "feed": feedPanel, "figures": figuresPanel, "what-if": whatIfPanel,
    "placement": placementPanel,
};
const [LEAST_REST_MS, MOST_REST_MS] = [250, 5000];

let isStale = false;
let isLoading = false;
let shownTab = store.tab;
let shownOrder = store.selection?.order;

/** What only the open tab needs. */
async function loadForTab() {
  if (store.tab === "figures") update({history: (await ask("history")).plans ?? []});
  await refreshWhatIf();
}

/** One load at a time, with rests that grow with its cost, so that a busy plant does not keep its daemon drawing. */
async function loadPlan() {
  isStale = true;
  if (isLoading) return;
  isLoading = true;
  while (isStale) {
    isStale = false;
    const began = performance.now();
    try {
      update({live: modelOf(await ask("board"))});
      await loadForTab();
    } catch (error) {
      isStale = true;
      await sleep(2000);
    }
    await sleep(Math.min(MOST_REST_MS, LEAST_REST_MS + 3 * (performance.now() - began)));
  }
  isLoading = false;
}

function show() {
  const panel = byId("panel");
  showHeader();
  showTabs();
  render(panel, store.live && PANELS[store.tab]());
  if (store.tab !== shownTab) loadForTab().catch(() => undefined);
  if (store.tab !== shownTab || (store.tab === "orders" && store.selection?.order !== shownOrder)) panel.scrollTop = 0;
  [shownTab, shownOrder] = [store.tab, store.selection?.order];
  showFoldButton();
  showLegend();
  paintNow();
}

store.pinning = {askForPin, pinOrExplain, unpin};
showToolbar();
listenToPointers();
listenToKeys();
acceptSpreadsheets();
watch(show);
update();
follow("events=plant,clock,plan,proposal,feed", {
  open: () => {
    // The daemon may have restarted, and then numbers its feed anew.
    update({feed: []});
    ask("feed").then(({items = []}) => addToFeed(items), () => undefined);
  },
  plan: loadPlan,
  proposal: (proposal) => update({proposal: proposal.id ? proposal : undefined}),
  feed: (item) => addToFeed([item]),
}, () => {
  showHeader();
  repaint();
});
