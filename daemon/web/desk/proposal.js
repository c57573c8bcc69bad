// In approval mode: a better plan that waits for the planner.
import {ask} from "../shared/api.js";
import {h, render} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {t} from "../shared/language.js";
import {openDialog} from "./dialogs.js";
import {tell, telling} from "./toast.js";
import {FIGURES, changeLine, differenceTag, figureTable} from "./words.js";

/** @type {Proposal | undefined} */
let waiting;
/** The proposal on which a decision has been sent, so that a second click sends none. */
let decided = 0;
/** @type {{id: number, body: HTMLElement} | undefined} */
let reviewed;

/** @type {(id: number, approve: boolean) => Promise<void>} */
async function decide(id, approve) {
  if (decided === id) return;
  decided = id;
  await ask("proposal", {id, approve}).catch((error) => {
    decided = 0;
    throw error;
  });
  tell({text: approve ? t("The better plan is published") : t("The plan stays as it is")});
}

function showReview() {
  if (!reviewed) return;
  const proposal = waiting?.id === reviewed.id ? waiting : undefined;
  render(reviewed.body, !proposal ? h("p.cautions", {}, t("This plan no longer waits.")) : [
    figureTable(proposal.before, proposal.after), h("h3", {}, t("Orders that move most")),
    h("ol.steps", {}, (proposal.changes ?? []).map((change) => h("li", {}, changeLine(change))))]);
  for (const button of reviewed.body.closest("form")?.querySelectorAll(".choices button:not(.dismiss)") ?? []) {
    button.toggleAttribute("hidden", !proposal);
  }
}

/** @param {number} id */
function review(id) {
  reviewed = {id, body: h("div.wide.stack")};
  showReview();
  openDialog({
    title: t("A better plan waits for you"),
    body: reviewed.body,
    actions: [{id: "approve-reviewed", label: t("Approve"), run: () => decide(id, true)},
      {id: "decline-reviewed", label: t("Decline"), run: () => decide(id, false)}],
  });
}

/** @param {Proposal} proposal Empty when none waits. */
export function noteProposal(proposal) {
  waiting = proposal.id ? proposal : undefined;
  showReview();
}

export function proposalNotice() {
  if (!waiting || waiting.id === decided) return undefined;
  const {id, before, after, moved = 0} = waiting;
  // The next proposal's buttons may come under the pointer between two clicks.
  const once = (/** @type {boolean} */ approve) => (/** @type {MouseEvent} */ {detail}) =>
    detail < 2 && telling(() => decide(id, approve))();
  return h("div.proposal", {"id": "proposal", "data-key": id}, icon("steps"),
    h("strong", {role: "status"}, t("A better plan waits for you")),
    FIGURES.filter(({of}) => of(after) !== of(before)).map(({name, of, format}) =>
      h("span", {}, `${name} `, differenceTag(of(after) - of(before), format))),
    h("span.grow", {}, t("Operations that change place: {count}", {count: moved})),
    h("button", {id: "review", onclick: () => review(id)}, t("Review")),
    h("button", {id: "decline", onclick: once(false)}, t("Decline")),
    h("button.primary", {id: "approve", onclick: once(true)}, t("Approve")));
}
