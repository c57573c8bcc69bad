// Pinning an operation. The daemon tries the pin first, and says what it costs, or which rule refuses it.
import {openDialog} from "../desk/dialogs.js";
import {review} from "../desk/review.js";
import {applyAtOnce} from "../desk/trials.js";
import {inPlantTime} from "../desk/words.js";
import {ask} from "../shared/api.js";
import {describe, nameOf} from "../shared/causes.js";
import {field, selectField} from "../shared/dialog.js";
import {h} from "../shared/dom.js";
import {t} from "../shared/language.js";
import {formatMoment, toLocalField} from "../shared/time.js";
import {stepOf} from "./model.js";

/** @type {Record<number, import("../shared/language.js").Phrase>} The names in docs/model.md. */
const RULES = {
  1: "Complete", 2: "Lots", 3: "Work", 4: "Working time", 5: "Machines", 6: "Setups", 7: "Precedence", 8: "Buffers",
  9: "Transfers", 10: "Resources and materials", 11: "Free lots", 12: "Facts", 13: "People and tools", 14: "Loads",
  15: "Parts of a lot", 16: "Overlap", 17: "Rates and yield", 18: "Changeovers by attribute", 19: "Hygiene",
  20: "Calendars and materials",
};

/** @param {number} [rule] */
export const ruleName = (rule) => rule ? t("Rule {rule}, {name}", {rule, name: t(RULES[rule])}) : "";

/** @type {(verdict: PinVerdict, pin: Pin) => string} */
function refusalOf({refusal, cause, reason = ""}, pin) {
  if (cause && refusal === "ACROSS_PIN") {
    return t("step {step} of {order} is pinned on {machine} at {time}, and would have to move",
      {...cause, time: formatMoment(cause.until ?? 0)});
  }
  if (cause) return describe(cause);
  if (refusal === "NO_OPTION") return t("{machine} cannot do step {step}", pin);
  if (refusal === "BEGUN") return t("the step has already begun");
  return refusal === "PAST" ? t("that time has passed") : inPlantTime(reason);
}

/** @type {(operation: OperationName, machine: string, start?: Instant) => Promise<void>} */
export async function pinOrExplain(operation, machine, start) {
  const pin = {...nameOf(operation), machine, start};
  const verdict = /** @type {PinVerdict} */ (await ask("pin-check", pin));
  if (verdict.allowed) {
    const where = [machine, verdict.start && formatMoment(verdict.start)].filter(Boolean).join(", ");
    await review({title: `${t("Pin {order}, step {step}", pin)}: ${where}`, edits: [{event: {pin}}], confirm: t("Pin"),
      done: t("{order} pinned on {machine}", pin)});
    return;
  }
  const {instead} = verdict;
  openDialog({
    title: t("{order} cannot go there", pin),
    body: h("div.wide.refusal", {id: "refusal"}, h("strong", {}, ruleName(verdict.rule)),
      h("p", {}, refusalOf(verdict, pin))),
    actions: !instead ? [] : [{id: "pin-instead", label: t("Pin at {time} instead", {time: formatMoment(instead)}),
      run: () => pinOrExplain(pin, machine, instead)}],
  });
}

/** @param {OperationName} operation */
export const unpin = (operation) =>
  applyAtOnce([{event: {unpin: nameOf(operation)}}], t("{order} unpinned", operation));

/** @param {import("./model.js").Bar} bar */
export function askForPin(bar) {
  const machines = [...new Set(stepOf(bar)?.machines)].filter(Boolean);
  openDialog({
    title: t("Pin {order}, step {step}", bar.operation),
    body: [
      selectField(t("Machine"), "machine", machines.map((id) => [id, id]), bar.operation.machine),
      field(t("Start (optional)"), "start", {type: "datetime-local", value: toLocalField(bar.start + 59)}),
    ],
    actions: [{id: "check-pin", label: t("Continue"),
      run: ({machine, start}) => pinOrExplain(bar.operation, machine, start || undefined)}],
  });
}
