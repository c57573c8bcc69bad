// Actual against standard times, and the corrections that follow from them.
import {tell, telling} from "../desk/toast.js";
import {ask} from "../shared/api.js";
import {h} from "../shared/dom.js";
import {formatNumber, t} from "../shared/language.js";
import {MINUTE, formatHours, toSeconds} from "../shared/time.js";
import {headingWithDownloads, listOf, meter, numberColumn, page, pastField, pastQuery} from "./parts.js";
import {percent, textColumn} from "./parts.js";

/** The ratio at which a bar is full, and the one from which it is red. */
const [LARGEST_RATIO, SLOW_RATIO] = [2, 1.1];
const MOST_EDITS_NAMED = 3;

/** @type {Reported<Correction> & {in_use?: boolean}} */
let corrections;
/** @type {TimesRow[]} */
let times;
let isSending = false;

/** @param {Correction[]} rows */
async function send(rows) {
  isSending = true;
  page.show();
  try {
    await ask("corrections", {rows});
  } finally {
    await TIMES.load().catch(() => undefined);
    isSending = false;
    page.show();
  }
}

const reversed = (/** @type {StandardEdit} */ edit) => ({...edit, from: edit.to, to: edit.from});

/** @param {Correction[]} rows */
async function accept(rows) {
  await send(rows);
  const takeBack = async () => {
    await send(rows.map((row) => ({...row, edits: row.edits.map(reversed)})));
    tell({text: t("Taken back")});
  };
  tell({text: t("Standards corrected: {count}", {count: rows.length}), action: [t("Undo"), telling(takeBack)]});
}

/** @param {Correction} correction */
function subjectOf({phase, group, machine, product, step}) {
  const name = group ?? [product, step, machine].filter(Boolean).join(" · ");
  return [h("strong", {}, name), h("small", {}, phase === "SETUP" ? t("Setup time") : t("Run time"))];
}

/** @param {StandardEdit} edit */
function wordsFor({field, machine, product, step, from, to}) {
  const values = {machine, step: `${product} · ${step}`, from: formatNumber(from), to: formatNumber(to)};
  if (field === "EFFICIENCY") return t("{machine}: efficiency from {from} to {to}", values);
  const exact = (/** @type {number} */ time) =>
    from < 2 * MINUTE ? `${formatNumber(time)}\u00a0s` : `${formatNumber(time / MINUTE, 1)}\u00a0min`;
  const phrase = field === "TIME_PER_UNIT" ? "{step}: from {from} to {to} a piece" : "{step}: from {from} to {to}";
  return t(phrase, {...values, from: exact(from), to: exact(to)});
}

/** @param {Correction} correction */
const evidenceOf = ({count, left_out: leftOut, low = 0, high}) => [
  t("{count} operations; between {low} and {high}", {count, low: formatNumber(low), high: formatNumber(high)}),
  leftOut > 0 && h("small", {}, t("Left out as unlike the rest: {count}", {count: leftOut}))];

/** @param {number | undefined} ratio */
const ratioMeter = (ratio) =>
  ratio !== undefined && meter(ratio / LARGEST_RATIO, `${formatNumber(ratio, 2)}\u00a0×`, ratio >= SLOW_RATIO);

const correctionList = () => listOf("corrections", corrections.rows, t("The floor contradicts no standard."), [
  {title: t("Standard"), cell: subjectOf},
  {title: t("Actual over standard"), cell: ({ratio}) => ratioMeter(ratio), sortBy: ({ratio}) => ratio},
  {title: t("Evidence"), cell: evidenceOf, sortBy: ({count}) => count},
  {title: t("Typical error"), cell: (row) => `${percent(row.error_before)} → ${percent(row.error_after)}`},
  {title: t("What it changes"), cell: ({edits}) => [
    edits.slice(0, MOST_EDITS_NAMED).map((edit) => h("p", {}, wordsFor(edit))),
    edits.length > MOST_EDITS_NAMED &&
      h("small", {}, t("and {count} more", {count: edits.length - MOST_EDITS_NAMED}))]},
  {title: "", look: "narrow", cell: (row) =>
    h("button.accept", {disabled: isSending, onclick: telling(() => accept([row]))}, t("Accept"))},
]);

/** @type {import("./parts.js").Section} */
export const TIMES = {
  title: t("True times"),
  load: async () => {
    const [proposed, all] = await Promise.all([ask("reports/corrections"), ask(`reports/times?${pastQuery()}`)]);
    [corrections, times] = [proposed, all.rows];
  },
  tools: pastField,
  body: () => [
    headingWithDownloads(t("Proposed corrections, from the last 90 days"), "corrections"),
    corrections.in_use &&
      h("p.muted", {}, t("The plan counts on these already. Accepting them changes the standards.")),
    correctionList(),
    corrections.rows.length > 1 && h("div.choices", {}, h("button.primary",
      {id: "accept-all", disabled: isSending, onclick: telling(() => accept(corrections.rows))}, t("Accept all"))),
    headingWithDownloads(t("Actual against standard"), "times", pastQuery()),
    listOf("timed", times, t("No operation was finished in this period."), [
      textColumn(t("Product"), ({product}) => product), textColumn(t("Step"), ({step}) => step),
      textColumn(t("Machine"), ({machine}) => machine), numberColumn(t("Operations"), ({count}) => count),
      numberColumn(t("Standard"), ({standard}) => toSeconds(standard), formatHours),
      numberColumn(t("Actual"), ({actual}) => toSeconds(actual), formatHours),
      {title: t("Actual over standard"), cell: ({ratio}) => ratioMeter(ratio), sortBy: ({ratio}) => ratio},
      numberColumn(t("Setups"), (row) => row.setup_ratio, (ratio) => `${formatNumber(ratio, 2)}\u00a0×`),
      numberColumn(t("Left out"), (row) => row.left_out || undefined),
    ]),
  ],
};
