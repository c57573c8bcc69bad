// Pinning an operation. The daemon tries the pin first, and one that cannot be kept is refused with its rule.
import {ask} from "../shared/api.js";
import {describe, isSameOperation, nameOf} from "../shared/causes.js";
import {field, openForm, selectField} from "../shared/dialog.js";
import {h} from "../shared/dom.js";
import {t} from "../shared/language.js";
import {formatMoment, toLocalField} from "../shared/time.js";
import {stepOf} from "./model.js";
import {sendEvents} from "./send.js";
import {store, tell, telling} from "./store.js";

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
  if (cause) return describe(cause);
  if (refusal === "NO_OPTION") return t("{machine} cannot do step {step}", pin);
  if (refusal === "BEGUN") return t("the step has already begun");
  return refusal === "PAST" ? t("that time has passed") : reason;
}

/** @type {(operation: OperationName, machine: string, start?: Instant) => Promise<void>} */
export async function pinOrExplain(operation, machine, start) {
  const {order} = operation;
  const pin = {...nameOf(operation), machine, start};
  const verdict = /** @type {PinVerdict} */ (await ask("pin-check", pin));
  if (!verdict.allowed) {
    const earliest = verdict.start;
    openForm({
      title: t("{order} cannot go there", pin),
      body: h("div.wide.refusal", {id: "refusal"}, h("strong", {}, ruleName(verdict.rule)),
        h("p", {}, refusalOf(verdict, pin))),
      confirm: earliest && t("Pin at {time} instead", {time: formatMoment(earliest)}),
      submit: () => pinOrExplain(pin, machine, earliest),
    });
    return;
  }
  const earlier = store.live?.orders.get(order)?.line.pins?.find((other) => isSameOperation({order, ...other}, pin));
  await sendEvents([{pin}]);
  const undo = () => sendEvents([earlier ? {pin: {order, ...earlier}} : {unpin: nameOf(pin)}]);
  tell({text: t("{order} pinned on {machine}", pin), action: [t("Undo"), telling(undo)]});
}

/** @param {OperationName} operation */
export async function unpin(operation) {
  await sendEvents([{unpin: nameOf(operation)}]);
  tell({text: t("{order} unpinned", operation)});
}

/** @param {import("./model.js").Bar} bar */
export function askForPin(bar) {
  const machines = [...new Set(stepOf(bar)?.machines)].filter(Boolean);
  openForm({
    title: t("Pin {order}, step {step}", bar.operation),
    body: [
      selectField(t("Machine"), "machine", machines.map((id) => [id, id]), bar.operation.machine),
      field(t("Start (optional)"), "start", {type: "datetime-local", value: toLocalField(bar.start + 59)}),
    ],
    confirm: t("Pin"),
    submit: ({machine, start}) => pinOrExplain(bar.operation, machine, start || undefined),
  });
}
