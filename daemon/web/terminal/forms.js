// The questions that the buttons ask, made to be answered in gloves.
import {REASONS, describe, machineName, reasonInWords} from "../shared/causes.js";
import {openForm} from "../shared/dialog.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {formatNumber, t} from "../shared/language.js";
import {DAY, HOUR, MINUTE, formatMoment, formatSpan, now, toInstant} from "../shared/time.js";
import {proposedGood} from "./count_forms.js";

/** @type {(title: string, text: string, confirm: string, go: () => void) => void} */
export function confirmFirst(title, text, confirm, go) {
  openForm({title, body: h("p.wide.so-far", {}, text), confirm, submit: go});
}

/** @type {(entry: DispatchEntry, start: () => void) => void} */
export function askToStartEarly(entry, start) {
  const wait = entry.waits_for;
  if (wait?.kind !== "EARLIER_STEP") {
    confirmFirst(t("{order} is not ready", entry), wait ? describe(wait) : "", t("Start anyway"), start);
    return;
  }
  const place = wait.machine ? t("Parts at {machine}", {machine: machineName(wait.machine)})
    : t("Parts at step {step}", wait);
  const warning = t("A start here counts the earlier steps as done, but for one whose count shows that it goes on.");
  confirmFirst(t("The parts of {order} have not come", entry), `${place}. ${warning}`, t("Start anyway"), start);
}

/** @type {(entry: DispatchEntry, answers: {finished: () => void, paused: () => void, running?: () => void}) => void} */
export function askAboutRunningJob(entry, {finished, paused, running}) {
  /** @type {(id: string, label: string, answer: () => void) => HTMLElement} */
  const choice = (id, label, answer) => h("button", {id, onclick: () => { dialog.close(); answer(); }}, label);
  const dialog = openForm({
    title: t("What became of {job}?", {job: entry.load ? t("Load {load}", entry) : entry.order}),
    body: h("div.wide.answers", {}, choice("was-finished", t("It is finished"), finished),
      choice("was-paused", t("It is set aside"), paused),
      running && choice("still-running", t("It is still running"), running)),
  });
}

/** @type {(lots: DispatchEntry[], report: () => void) => void} */
export function askToFinishLoad(lots, report) {
  openForm({
    title: t("Finish load {load}", lots[0]),
    body: [
      h("ul.wide.lots", {}, lots.map((lot) => h("li.line", {}, h("strong.grow", {}, lot.order),
        t("{count} good", {count: formatNumber(proposedGood(lot))}),
        Boolean(lot.scrap) && h("span.tag.warn", {}, t("{count} scrap", {count: formatNumber(lot.scrap ?? 0)}))))),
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

/**
 * @param {import("./station.js").Station["stop"]} known The breakdown that is to be changed. Its values come first.
 * @param {(stop: {reason: string, until?: Instant, no_estimate?: boolean}) => void} report
 */
export function askAboutBreakdown(known, report) {
  const reasons = [...new Set([...known?.reason ? [known.reason] : [], ...REASONS.stop])];
  /** @type {[string, string][]} */
  const lengths = [15 * MINUTE, 30 * MINUTE, HOUR, 2 * HOUR, 4 * HOUR, 8 * HOUR, DAY]
    .map((length) => [String(length), formatSpan(length)]);
  lengths.unshift(["", t("Unknown")]);
  if (known?.estimate) lengths.unshift(["kept", t("until {time}", {time: formatMoment(known.estimate)})]);
  openForm({
    title: t("Machine down"),
    body: [tiles(t("Reason"), "reason", reasons.map((reason) => [reason, reasonInWords(reason)])),
      tiles(t("Expected length"), "length", lengths)],
    confirm: t("Report the stop"),
    submit: ({reason, length}) => report({reason, until: Number(length) ? toInstant(now() + Number(length)) : undefined,
      no_estimate: (known && !length) || undefined}),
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
