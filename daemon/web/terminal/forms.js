// The forms for counts and breakdowns, made to be filled in gloves.
import {field, openForm} from "../shared/dialog.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {formatNumber, locale, t} from "../shared/language.js";
import {DAY, HOUR, MINUTE, formatSpan, now, toInstant} from "../shared/time.js";

const DECIMAL_MARK = locale === "pt-BR" ? "," : ".";
const toField = (/** @type {number} */ count) => String(Number(count.toFixed(6))).replace(".", DECIMAL_MARK);
const fromField = (/** @type {string} */ text) => Number(text.replace(",", "."));

/**
 * Asks for the totals so far, or at the finish.
 * @type {(entry: DispatchEntry, isFinish: boolean, report: (counts: {good: number, scrap: number}) => void) => void}
 */
export function askForCounts(entry, isFinish, report) {
  const digits = {inputmode: "none", required: true, pattern: "\\d+([.,]\\d+)?"};
  const scrapSoFar = entry.scrap ?? 0;
  const labels = [
    field(t("Good"), "good", {...digits, value: toField(isFinish ? entry.quantity - scrapSoFar : entry.good ?? 0)}),
    field(t("Scrap"), "scrap", {...digits, value: toField(scrapSoFar)}),
  ];
  const [good, scrap] = labels.map((label) => /** @type {HTMLInputElement} */ (label.querySelector("input")));
  let active = good;
  // Until good is typed, a finish takes it to be the lot less its scrap.
  let goodFollows = isFinish;
  good.oninput = () => { goodFollows = false; };
  scrap.oninput = () => {
    if (goodFollows) good.value = toField(Math.max(0, entry.quantity - (fromField(scrap.value) || 0)));
  };
  for (const input of [good, scrap]) {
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
  openForm({
    title: t(isFinish ? "Finish {order}" : "Totals so far for {order}", entry),
    body: [h("div.totals", {}, labels),
      h("div.keypad", {}, [..."789456123", DECIMAL_MARK, "0"].map((text) => key(text, text)), key(icon("erase"), ""))],
    confirm: isFinish ? t("Finish") : t("Report"),
    submit: (values) => report({good: fromField(values.good), scrap: fromField(values.scrap)}),
  });
}

/** @type {(lots: DispatchEntry[], report: () => void) => void} */
export function askToFinishLoad(lots, report) {
  openForm({
    title: t("Finish load {load}", lots[0]),
    body: [
      h("ul.wide.lots", {}, lots.map(({order, quantity, scrap = 0}) => h("li.line", {}, h("strong.grow", {}, order),
        t("{count} good", {count: formatNumber(Math.max(0, quantity - scrap))}),
        scrap > 0 && h("span.tag.warn", {}, t("{count} scrap", {count: formatNumber(scrap)}))))),
      h("p.wide.muted", {}, t("To report scrap first, tap its order and then Good / scrap.")),
    ],
    confirm: t("Finish"),
    submit: report,
  });
}

/** @type {(legend: string, name: string, options: [value: string, text: string][]) => HTMLElement} */
function tiles(legend, name, options) {
  return h("fieldset.wide", {}, h("legend", {}, legend), h("div.tiles", {}, options.map(([value, text], index) =>
    h("label.tile", {}, h("input.unseen", {type: "radio", name, value, checked: index === 0}),
      h("b", {}, icon("check"), text)))));
}

/** @param {(stop: {reason: string, until?: Instant}) => void} report */
export function askAboutBreakdown(report) {
  const reasons = [t("Breakdown"), t("Tooling"), t("No material"), t("No operator"), t("Quality"), t("Maintenance")];
  const lengths = [15 * MINUTE, 30 * MINUTE, HOUR, 2 * HOUR, 4 * HOUR, 8 * HOUR, DAY];
  openForm({
    title: t("Machine down"),
    body: [
      tiles(t("Reason"), "reason", reasons.map((reason) => [reason, reason])),
      tiles(t("Expected length"), "length", [["", t("Unknown")],
        ...lengths.map((length) => /** @type {[string, string]} */ ([String(length), formatSpan(length)]))]),
    ],
    confirm: t("Report the stop"),
    submit: ({reason, length}) => report({reason, until: length ? toInstant(now() + Number(length)) : undefined}),
  });
}

/** Drops the second tap of a double tap, which would land on whatever the first has brought there. */
export function ignoreDoubleTaps() {
  const [WINDOW_MS, REACH] = [600, 48];
  let last = {x: 0, y: 0, at: -Infinity};
  addEventListener("click", (event) => {
    // A keyboard's click has no count and no place.
    if (event.detail === 0) return;
    const isNear = Math.hypot(event.clientX - last.x, event.clientY - last.y) < REACH;
    if (isNear && event.timeStamp - last.at < WINDOW_MS) {
      event.preventDefault();
      event.stopPropagation();
    } else if (event.target instanceof Element && event.target.closest("button:not(.key)")) {
      last = {x: event.clientX, y: event.clientY, at: event.timeStamp};
    }
  }, true);
  addEventListener("keydown", (event) => {
    if (event.repeat && event.key === "Enter") event.preventDefault();
  }, true);
}
