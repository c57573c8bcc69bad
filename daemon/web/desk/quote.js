// The two dates that can be promised for an order, and the choice of one.
import {ask} from "../shared/api.js";
import {h, render} from "../shared/dom.js";
import {t} from "../shared/language.js";
import {formatMoment, formatSpan, toSeconds} from "../shared/time.js";
import {closingOf, openDialog} from "./dialogs.js";
import {changeList, pays} from "./outcome.js";
import {applyTried} from "./trials.js";
import {figureTable, reasonOf} from "./words.js";

/** @type {(id: string, title: string, offer: Offer) => HTMLElement} */
function offerCard(id, title, {end, status, waits}) {
  const lateBy = toSeconds(status.late_by);
  return h("div.promise", {id}, h("span", {}, title), h("strong", {}, formatMoment(end)),
    lateBy > 0 && h("span.worse", {}, t("{by} after the date that was asked for", {by: formatSpan(lateBy)})),
    h("span.reason", {}, reasonOf(status, waits)));
}

/** @type {(quote: Quote) => import("../shared/dom.js").Content[]} */
function offersOf({harmless, soonest}) {
  const isOne = harmless?.end === soonest.end;
  return [
    harmless ? offerCard("harmless", t("The earliest date that hurts nobody"), harmless)
      : h("p.cautions", {}, t("No date was found that hurts nobody.")),
    isOne ? h("p.muted", {}, t("No sooner date is possible.")) : [
      offerCard("soonest", t("The earliest date of all"), soonest), figureTable(soonest.before, soonest.after),
      changeList(t("Who pays"), "pays", soonest.changes.filter(pays)),
    ],
  ];
}

/**
 * Throws if no date can be given, or none is taken.
 * @param {import("./edits.js").Item} order A new one, or the id alone of one in the book.
 */
export async function quoteOrder(order) {
  const body = h("div.wide.stack", {id: "quote"});
  let quote = /** @type {Quote} */ (await ask("quote", order));
  let isApplied = false;
  const promising = (/** @type {keyof Quote} */ kind) => async () => {
    const offer = quote[kind];
    if (!offer) throw new Error(t("No date was found that hurts nobody."));
    try {
      await applyTried(offer.id, t("{order} is promised for {time}", {order: order.id, time: formatMoment(offer.end)}));
      isApplied = true;
    } catch (error) {
      quote = await ask("quote", order);
      render(body, ...offersOf(quote));
      throw error;
    }
  };
  render(body, ...offersOf(quote));
  const actions = [
    ...!quote.harmless ? []
      : [{id: "promise-harmless", label: t("Promise the harmless date"), run: promising("harmless")}],
    ...quote.harmless?.end === quote.soonest.end ? []
      : [{id: "promise-soonest", label: t("Promise the earliest date"), run: promising("soonest")}],
  ];
  await closingOf(openDialog({title: t("A date for {order}", {order: order.id}), body, actions}), () => isApplied);
}
