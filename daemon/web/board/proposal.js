// In approval mode: a better plan that waits for the planner.
import {ask} from "../shared/api.js";
import {openForm} from "../shared/dialog.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {t} from "../shared/language.js";
import {tell, telling} from "./store.js";
import {FIGURES, changeLine, differenceTag, figureTable} from "./words.js";

/** @type {(proposal: Proposal, approve: boolean) => Promise<void>} */
async function decide({id}, approve) {
  await ask("proposal", {id, approve});
  tell({text: approve ? t("The better plan is published") : t("The plan stays as it is")});
}

/** @param {Proposal} proposal */
function review(proposal) {
  openForm({
    title: t("A better plan waits for you"),
    body: h("div.wide.stack", {}, figureTable(proposal.before, proposal.after), h("h3", {}, t("Orders that move most")),
      h("ol.steps", {}, (proposal.changes ?? []).map((change) => h("li", {}, changeLine(change))))),
    confirm: t("Approve"),
    submit: () => decide(proposal, true),
  });
}

/** @param {Proposal} proposal */
export function proposalNotice(proposal) {
  const {before, after, moved = 0} = proposal;
  return h("div.proposal", {"id": "proposal", "data-key": proposal.id}, icon("steps"),
    h("strong", {role: "status"}, t("A better plan waits for you")),
    FIGURES.filter(({of}) => of(after) !== of(before)).map(({name, of, format}) =>
      h("span", {}, `${name} `, differenceTag(of(after) - of(before), format))),
    h("span.grow", {}, t("Operations that change place: {count}", {count: moved})),
    h("button", {id: "review", onclick: () => review(proposal)}, t("Review")),
    h("button", {id: "decline", onclick: telling(() => decide(proposal, false))}, t("Decline")),
    h("button.primary", {id: "approve", onclick: telling(() => decide(proposal, true))}, t("Approve")));
}
