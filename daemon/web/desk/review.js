// Says what a change will do to the open orders, before it is made.
import {h, render} from "../shared/dom.js";
import {t} from "../shared/language.js";
import {closingOf, openDialog} from "./dialogs.js";
import {outcomeOf, workingNote} from "./outcome.js";
import {tell} from "./toast.js";
import {applyTried, currentEventsOf, scheduleOf, searchEvents, searchFor, tryEvents} from "./trials.js";

/**
 * Shows the repair at once, and then the searched plan. Throws if the daemon refuses the change, or it is dismissed.
 * @param {object} change
 * @param {string} change.title
 * @param {import("./edits.js").Edit[]} change.edits
 * @param {string} change.done What to say once it is applied.
 * @param {string} [change.confirm]
 * @param {string} [change.caution]
 */
export async function review({title, edits, done, confirm = t("Apply"), caution}) {
  const body = h("div.wide.stack", {id: "review"});
  /** @type {WhatIf | undefined} */
  let shown;
  let [isOver, isApplied, isApplying] = [false, false, false];
  /** @type {(answer: WhatIf, isSearching: boolean) => void} */
  const show = (answer, isSearching) => {
    shown = answer;
    render(body, caution && h("p.cautions", {}, caution), isSearching && workingNote(t("Searching for a better plan…")),
      outcomeOf(answer));
  };
  const workOut = async () => {
    shown = undefined;
    const events = await currentEventsOf(edits);
    if (events.length === 0) return false;
    const repaired = await tryEvents(events);
    const isWanted = () => shown === repaired && !isOver && !isApplying;
    const size = scheduleOf(repaired).operations.length;
    show(repaired, size > 0);
    if (size > 0) {
      searchEvents(events, searchFor(size), isWanted).catch(() => undefined)
        .then((searched) => isWanted() && show(searched ?? repaired, false));
    }
    return true;
  };
  const apply = async () => {
    isApplying = true;
    try {
      if (!shown) throw new Error(t("It has been worked out again. Look before you apply it."));
      await applyTried(shown.id, done);
      isApplied = true;
    } catch (error) {
      isApplying = false;
      if (await workOut()) throw error;
      tell({text: t("Nothing has changed")});
      isApplied = true;
    }
  };
  if (!await workOut()) {
    tell({text: t("Nothing has changed")});
    return;
  }
  const dialog = openDialog({title, body, actions: [{id: "confirm", label: confirm, run: apply}]});
  await closingOf(dialog, () => isApplied).finally(() => { isOver = true; });
}
