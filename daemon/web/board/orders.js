// The orders, the most urgent first, and one order's details with the chain that sets its end.
import {telling} from "../desk/toast.js";
import {andMore, inPlantTime, reasonOf, statusTag} from "../desk/words.js";
import {describe, keyOf, stepLabel} from "../shared/causes.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {formatNumber, t} from "../shared/language.js";
import {formatDue, formatMoment, formatPeriod, formatSpan, toSeconds} from "../shared/time.js";
import {canvas, showBars} from "./gantt/gantt.js";
import {matches} from "./model.js";
import {purchaseList} from "./purchases.js";
import {select, selectedBar, selectedOrder, shownModel, store, update} from "./store.js";
import {loadTitle, missedPinOf, phaseLines, servedBy, stepLabelOf} from "./words.js";

/** @typedef {import("./model.js").Order} Order */

const PAGE = 60;
const MOST_WARNINGS = 200;
let listed = PAGE;

/** @param {string} id */
export function showOrder(id) {
  select({order: id});
  showBars(shownModel()?.orders.get(id)?.bars ?? []);
  // The button that was pressed is about to leave the page, and the keyboard needs a place.
  if (store.tab === "orders") canvas.focus({preventScroll: true});
}

/** @param {Order} order */
const contentOf = ({id, line}) => `${formatNumber(line.quantity ?? 0)} × ${line.product ?? line.family ?? id}`;

/**
 * The dates that the order has.
 * @param {OrderLine} line
 * @returns {[name: string, date: string][]}
 */
function datesOf({status: {promised, deadline, due}, needed_by: neededBy, needed_for: parent}) {
  /** @type {[string, string | undefined][]} */
  const dates = [[t("Promised"), promised && formatDue(promised)], [t("Due"), due && formatDue(due)],
    [t("Deadline"), deadline && formatDue(deadline)],
    [t("Needed for {order}", {order: parent}), neededBy && formatMoment(neededBy)]];
  return dates.flatMap(([name, date]) => date ? [[name, date]] : []);
}

/** @param {Order} order */
function orderRow(order) {
  const {status, waits, labels} = order.line;
  return h("li", {"data-key": order.id}, h("button.item", {onclick: () => showOrder(order.id)},
    h("span.line", {}, h("strong.clip", {}, order.id), h("span.clip.grow.muted", {}, contentOf(order)),
      statusTag(status, order.line.needed_by)),
    h("span.line.muted.wrapping", {},
      status.expected_end && h("span", {}, `${t("Ends")} ${formatMoment(status.expected_end)}`),
      datesOf(order.line).map((date) => h("span", {}, date.join(" "))),
      labels && h("span.clip", {}, Object.values(labels).join(" · "))),
    h("span.reason", {}, reasonOf(status, waits))));
}

/** @type {Record<string, string>} Any other link is a wait. */
const TONES = {
  WORK: "work", SETUP: "plain", CLEANING: "plain", CLOSED: "plain", OFF_SHIFT: "plain", REST: "plain",
  FIRST_PIECES: "plain", LAST_PIECES: "plain", BREAKDOWN: "trouble", MATERIAL: "trouble", ABSENCE: "trouble",
};

/** @param {Cause[]} chain */
function chainList(chain) {
  const longest = chain.reduce((most, {duration}) => Math.max(most, toSeconds(duration)), 1);
  return h("ol.chain", {id: "why"}, chain.map((link) => h(`li.${TONES[link.kind] ?? "wait"}`, {},
    h("span.grow", {}, describe(link),
      (link.count ?? 0) > 1 && h("span.muted", {}, ` (${t("{count} ahead", link)})`)),
    h("span.length", {}, h("span.figure", {}, formatSpan(toSeconds(link.duration))),
      h("i", {style: `width: ${Math.round(100 * toSeconds(link.duration) / longest)}%`})))));
}

/** @param {import("./model.js").Bar} bar */
function operationRow(bar) {
  const [{operation}, {editing}, isChosen] = [bar, store, bar === selectedBar()];
  const others = [...new Set(bar.load?.bars.map(({order}) => order.id))].filter((id) => id !== bar.order.id);
  const choose = () => {
    select(operation);
    showBars([bar]);
  };
  return h(`li.operation.${isChosen ? "chosen" : ""}`, {"data-key": keyOf(operation)},
    h("button.item.grow", {onclick: choose},
      h("span.clip", {}, h("strong", {}, stepLabelOf(bar)),
        [operation.machine, servedBy(bar)].map((text) => text && ` · ${text}`)),
      bar.load && h("span.muted", {}, loadTitle(bar),
        others.length > 0 && `, ${t("with {orders}", {orders: others.join(", ")})}`),
      (isChosen ? phaseLines(bar) : [formatPeriod(bar.start, bar.end)]).map((line) => h("span.muted", {}, line)),
      missedPinOf(bar) && h("span.worse", {}, missedPinOf(bar))),
    bar.isRunning && h("span.tag.good", {}, icon("play"), t("Running")),
    bar.pin && !editing && h("span.tag", {}, icon("pin"), t("Pinned")),
    bar.pin && editing &&
      h("button.unpin", {"data-key": "unpin", "onclick": telling(() => editing.unpin(operation))}, t("Unpin")),
    editing && !bar.isRunning && !bar.isDone && operation.machine &&
      h("button.pin", {onclick: () => editing.askForPin(bar)}, icon("pin"), t("Pin")));
}

/** @type {(order: Order, editing: import("./store.js").Editing) => HTMLElement} */
function orderActions({id, line}, {changeOrders, holdOrders, cancelOrders}) {
  const isHeld = line.status.state === "HELD";
  return h("div.offers", {},
    h("button", {id: "change", onclick: telling(() => changeOrders([id]))}, t("Change")),
    h("button", {id: "hold", onclick: telling(() => holdOrders([id], !isHeld))}, isHeld ? t("Release") : t("Hold")),
    h("button", {id: "cancel-orders", onclick: telling(() => cancelOrders([id]))}, t("Cancel the order")));
}

/** @param {Order} order */
function orderDetails(order) {
  const {status, why = [], waits, labels = {}} = order.line;
  const {editing} = store;
  const bars = order.bars.filter(({operation}) => !operation.auxiliary);
  const stray = (order.line.pins ?? []).filter((pin) => !bars.some((bar) => bar.pin === pin));
  return h("div.sheet", {"id": "details", "data-key": order.id},
    h("button.quiet.return", {onclick: () => select(undefined)}, icon("back"), t("All orders")),
    h("div.line", {}, h("h2.grow", {}, order.id), statusTag(status, order.line.needed_by)),
    h("dl.pairs", {},
      h("div", {}, h("dt", {}, t("Quantity")), h("dd", {}, contentOf(order))),
      h("div", {}, h("dt", {}, t("Ends")), h("dd", {}, status.expected_end ? formatMoment(status.expected_end) : "–")),
      datesOf(order.line).map(([name, date]) => h("div", {}, h("dt", {}, name), h("dd", {}, date)))),
    Object.keys(labels).length > 0 && h("dl.pairs.labels", {id: "labels"},
      Object.entries(labels).map(([name, text]) => h("div", {}, h("dt", {}, name), h("dd", {}, text)))),
    editing && orderActions(order, editing),
    (why.length > 0 || status.reason) && h("h3", {}, t("Why")),
    why.length === 0 || status.shortfall || status.warnings ? h("p", {}, reasonOf(status, waits)) : undefined,
    why.length > 0 && chainList(why),
    bars.length > 0 && h("h3", {}, t("Operations")),
    h("ol", {}, bars.map(operationRow), stray.map((pin) => h("li.operation", {},
      h("span.grow", {}, `${stepLabel({order: order.id, ...pin})} · ${pin.machine}`),
      editing && h("button.unpin", {onclick: telling(() => editing.unpin({order: order.id, ...pin}))}, t("Unpin"))))));
}

export function matchingOrders() {
  return [...shownModel()?.orders.values() ?? []].filter((order) => matches(order, store.query));
}

export function ordersPanel() {
  const chosen = selectedOrder();
  if (chosen) return orderDetails(chosen);
  const orders = matchingOrders();
  const schedule = store.live?.view.schedule;
  const warnings = schedule?.warnings ?? [];
  const more = () => {
    listed += PAGE;
    update();
  };
  return h("div", {"data-key": "orders"},
    warnings.length > 0 && h("details.warnings", {}, h("summary", {}, t("Warnings: {count}", {count: warnings.length})),
      h("ul", {}, warnings.slice(0, MOST_WARNINGS).map((warning) => h("li", {}, inPlantTime(warning))),
        andMore(warnings.length, MOST_WARNINGS, "li"))),
    schedule && purchaseList(schedule),
    h("ol.items", {id: "orders"}, orders.slice(0, listed).map(orderRow)),
    orders.length === 0 && h("p.empty", {}, store.query ? t("No order matches.") : t("There are no orders yet.")),
    orders.length > listed &&
      h("button.more", {onclick: more}, t("Show more ({count})", {count: orders.length - listed})));
}
