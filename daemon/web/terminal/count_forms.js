// The forms that take numbers, made to be filled in gloves.
import {REASONS, reasonInWords} from "../shared/causes.js";
import {field, openForm, selectField} from "../shared/dialog.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {formatNumber, locale, t} from "../shared/language.js";

/** @typedef {{good?: number, scrap?: number, scrap_reason?: string, reason?: string}} Counts */
/** @typedef {"count" | "pause" | "finish" | "correct"} Purpose */

/** The daemon refuses more than so many times the lot. */
const MOST_YIELD = 10;

const decimalMark = () => locale === "pt-BR" ? "," : ".";
const toField = (/** @type {number} */ count) => String(Number(count.toFixed(6))).replace(".", decimalMark());
const fromField = (/** @type {string} */ text) => Number(text.replace(",", "."));
const inputIn = (/** @type {HTMLElement} */ label) => /** @type {HTMLInputElement} */ (label.querySelector("input"));

/** @type {(label: string, name: string, value: number) => HTMLElement} */
const countField = (label, name, value) =>
  field(label, name, {inputmode: "none", required: true, pattern: "\\d+([.,]\\d+)?", value: toField(value)});

/** @type {(label: string, name: string, reasons: readonly string[]) => HTMLElement} */
const reasonField = (label, name, reasons) => selectField(label, name,
  [["", "–"], ...reasons.map((reason) => /** @type {[string, string]} */ ([reason, reasonInWords(reason)]))]);

/** @param {HTMLInputElement[]} inputs It types into the one that was last tapped. */
function keypad(inputs) {
  let [active] = inputs;
  for (const input of inputs) {
    input.onfocus = input.onclick = () => {
      active = input;
      input.select();
    };
  }
  /** @type {(label: string | HTMLElement, text: string) => HTMLElement} An empty text erases. */
  const key = (label, text) => h("button.key", {
    "tabindex": -1,
    "aria-label": text || t("Erase"),
    "onmousedown": (/** @type {Event} */ event) => event.preventDefault(),
    "onclick": () => {
      const kept = active.selectionStart === active.selectionEnd ? active.value : "";
      active.value = text ? kept + text : kept.slice(0, -1);
      active.setSelectionRange(active.value.length, active.value.length);
      active.dispatchEvent(new Event("input"));
    },
  }, label);
  return h("div.keypad", {}, [..."789456123", decimalMark(), "0"].map((text) => key(text, text)),
    key(icon("erase"), ""));
}

/** @param {DispatchEntry} entry What was really counted, and not estimated. */
const goodSoFar = ({good = 0, estimated}) => estimated ? 0 : good;

/** @param {DispatchEntry} entry A machine's counter has seen all that was made. */
export const proposedGood = (entry) =>
  Math.max(goodSoFar(entry), entry.counter ? 0 : entry.quantity - (entry.scrap ?? 0));

/**
 * Why these counts may be a slip. Throws for one that must be.
 * @type {(entry: DispatchEntry, purpose: Purpose, good: number, scrap: number) => string}
 */
function doubtAbout(entry, purpose, good, scrap) {
  const numbers = {count: formatNumber(good + scrap), lot: formatNumber(entry.quantity)};
  if (entry.quantity > 0 && Math.max(good, scrap) > MOST_YIELD * entry.quantity) {
    throw new Error(t("{count} is far more than the lot of {lot}.", numbers));
  }
  const isNew = good > goodSoFar(entry) || scrap > (entry.scrap ?? 0);
  if (isNew && good + scrap > 1.25 * entry.quantity) return t("{count} of a lot of {lot}?", numbers);
  const before = goodSoFar(entry) + (entry.scrap ?? 0);
  if (purpose !== "correct" && good + scrap < before) {
    return t("{count}, after {before} so far?", {...numbers, before: formatNumber(before)});
  }
  return purpose === "finish" && good + scrap < entry.quantity / 2 ? t("{count} of a lot of {lot}?", numbers) : "";
}

/** @type {Record<Purpose, import("../shared/language.js").Phrase[]>} The title, and the button. */
const WORDS = {
  count: ["Totals so far for {order}", "Report"],
  pause: ["Set {order} aside", "Pause"],
  finish: ["Finish {order}", "Finish"],
  correct: ["Correct the count of {order}", "Correct"],
};

/** @type {(entry: DispatchEntry, purpose: Purpose, report: (counts: Counts) => void) => void} */
export function askForCounts(entry, purpose, report) {
  const labels = [countField(t("Good"), "good", purpose === "finish" ? proposedGood(entry) : goodSoFar(entry)),
    countField(t("Scrap"), "scrap", entry.scrap ?? 0)];
  const [good, scrap] = labels.map(inputIn);
  let isGoodTyped = false;
  good.oninput = () => { isGoodTyped = true; };
  scrap.oninput = () => {
    if (purpose !== "finish" || isGoodTyped) return;
    good.value = toField(proposedGood({...entry, scrap: fromField(scrap.value) || 0}));
  };
  let questioned = "";
  /** @param {Record<string, string>} values */
  const submit = (values) => {
    const counts = {good: fromField(values.good), scrap: fromField(values.scrap)};
    const doubt = doubtAbout(entry, purpose, counts.good, counts.scrap);
    if (doubt && doubt !== questioned) {
      questioned = doubt;
      throw new Error(`${doubt} ${t("If that is right, press again.")}`);
    }
    // Unless a count is typed, a pause goes by the clock, and a counter may have a few more to add.
    const isLeftOpen = !isGoodTyped && (purpose === "pause" || (purpose === "finish" && entry.counter));
    report({...counts, good: isLeftOpen ? undefined : counts.good,
      scrap_reason: values.scrap_reason || undefined, reason: values.reason || undefined});
  };
  const soFar = {lot: formatNumber(entry.quantity), good: formatNumber(goodSoFar(entry)),
    scrap: formatNumber(entry.scrap ?? 0)};
  openForm({
    title: t(WORDS[purpose][0], entry),
    body: [h("p.wide.so-far", {}, t("Lot of {lot}. So far {good} good and {scrap} scrap.", soFar),
      purpose === "pause" && ` ${t("If you type no count, it is estimated.")}`),
    h("div.totals", {}, labels, reasonField(t("Why scrap"), "scrap_reason", REASONS.scrap),
      purpose === "pause" && reasonField(t("Why the pause"), "reason", REASONS.pause)),
    keypad([good, scrap])],
    confirm: t(WORDS[purpose][1]),
    submit,
  });
}

/** @type {(entry: DispatchEntry, report: (quantity: number) => void) => void} For a finished job. */
export function askAboutRework(entry, report) {
  const label = countField(t("Quantity"), "quantity", entry.good ?? 0);
  openForm({
    title: t("Rework {order}", entry),
    body: [h("p.wide.so-far", {},
      t("These pieces go through this step again, and through the finished ones after it.")),
      h("div.totals", {}, label), keypad([inputIn(label)])],
    confirm: t("Rework"),
    submit: (values) => {
      const quantity = fromField(values.quantity);
      if (quantity <= 0 || quantity > (entry.good ?? 0)) {
        throw new Error(t("Enter more than 0, and at most {count}.", {count: formatNumber(entry.good ?? 0)}));
      }
      report(quantity);
    },
  });
}
