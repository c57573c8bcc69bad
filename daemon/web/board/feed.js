// What has happened lately: events, rejections and improvements, each with what it changed.
import {differenceTag, inPlantTime} from "../desk/words.js";
import {describe} from "../shared/causes.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {formatNumber, t} from "../shared/language.js";
import {formatHours, formatMoment} from "../shared/time.js";
import {store, update} from "./store.js";

const MOST_ITEMS = 200;

/** @type {Record<string, import("../shared/icons.js").IconName>} */
const SIGNS = {
  BREAKDOWN: "alert", DOWNTIME: "pause", ABSENCE: "person", MACHINE_UP: "up", ORDER_ENTERED: "plus",
  ORDER_CANCELLED: "minus", SETUP_BEGUN: "tool", STARTED: "play", COUNTED: "count", FINISHED: "check", PIN_SET: "pin",
  PIN_REMOVED: "pin", IMPROVED: "steps",
};

/** @param {FeedItem[]} items In any order, and maybe known already. */
export function addToFeed(items) {
  const byNumber = new Map([...store.feed, ...items].map((item) => [item.number, item]));
  update({feed: [...byNumber.values()].sort((first, second) => second.number - first.number).slice(0, MOST_ITEMS)});
}

/** @param {NonNullable<FeedItem["effect"]>} effect */
function effectLine(effect) {
  const {lists = 0, time_late: tardiness = 0, late_order_count: lateOrders = 0} = effect;
  const broken = effect.broken_promise_count ?? 0;
  return h("span.effect.muted", {},
    h("span", {}, lists ? t("Lists changed: {count}", {count: lists}) : t("No list changed")),
    Math.abs(tardiness) >= 180 && h("span", {}, `${t("Tardiness")} `, differenceTag(tardiness, formatHours)),
    lateOrders !== 0 && h("span", {}, `${t("Late orders")} `, differenceTag(lateOrders, formatNumber)),
    broken !== 0 && h("span", {}, `${t("Promises at risk")} `, differenceTag(broken, formatNumber)));
}

/** @param {FeedItem} item */
function feedRow({number, time, event, cause, error, more, effect}) {
  const isTrouble = !cause || cause.kind === "BREAKDOWN";
  return h(`li.happening.${isTrouble ? "trouble" : ""}`, {"data-key": number},
    icon(cause ? SIGNS[cause.kind] ?? "arrow" : "close"),
    h("div.grow", {},
      h("span.line", {}, h("span.grow", {}, cause ? describe(cause) : h("strong", {}, t("Rejected {event}", {event}))),
        h("time.muted", {}, formatMoment(time))),
      error && h("p", {}, inPlantTime(error)), more && h("p.muted", {}, t("and {count} more", {count: more})),
        effect && effectLine(effect)));
}

export function feedPanel() {
  return h("div", {"data-key": "feed"}, h("ol", {id: "feed"}, store.feed.map(feedRow)),
    store.feed.length === 0 && h("p.empty", {}, t("Nothing has happened since the daemon started.")));
}
