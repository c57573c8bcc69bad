// The job in hand, and those that follow. A job is one entry, or all the entries of a load.
import {fullness, keyOf, machineName, stepLabel} from "../shared/causes.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {formatNumber, t} from "../shared/language.js";
import {formatMoment} from "../shared/time.js";
import {changeTag} from "./changes.js";
import {
  beginningOf, changeoverOf, cleaningTag, dueOf, hasSetup, interruptionTags, partsTag, peopleOf, shareOfTime,
} from "./entry_words.js";

/** @typedef {import("./post.js").Post} Post */
/**
 * @typedef {object} Handling
 * @property {Post} post
 * @property {boolean} isInTurn
 * @property {boolean} isDown
 * @property {ListChange} [change]
 * @property {DispatchEntry} [lot] The entry that a count is for.
 * @property {(entry: DispatchEntry) => void} choose
 */

/** @param {DispatchEntry} entry */
const stepOf = (entry) => stepLabel(entry, entry.step_name, entry.parts);
/** @param {DispatchEntry} entry */
const contentOf = ({quantity, product, order}) => `${formatNumber(quantity)} × ${product ?? order}`;
/** @type {(job: DispatchEntry[]) => string} */
const titleOf = ([entry]) => entry.load ? t("Load {load}", entry) : entry.order;
/** @type {(job: DispatchEntry[]) => number} */
const sizeOf = (job) => job.reduce((sum, {size = 0}) => sum + size, 0);
/** @type {(job: DispatchEntry[]) => DispatchEntry} A load waits for as long as any of its lots does. */
const leastReady = (job) => job.find(({state}) => state === "WAITING") ?? job[0];
/** @type {(job: DispatchEntry[]) => DispatchEntry} Instants in UTC sort as their text does. */
const firstDue = (job) =>
  job.reduce((first, entry) => entry.due && !(first.due && first.due <= entry.due) ? entry : first);
/** @type {(entry: DispatchEntry, post: Post) => string | undefined} */
const placeOf = ({machine}, {kind}) => kind === "person" ? machineName(machine) : undefined;

/** @type {(entry: DispatchEntry, post: Post) => boolean | undefined} Nobody needs telling that a job is their own. */
const hasCompany = ({people}, {kind, id}) => people?.some(({resource}) => kind !== "person" || resource !== id);

/** @param {DispatchEntry} entry */
function progressOf(entry) {
  const isCounted = entry.good !== undefined;
  const share = isCounted ? ((entry.good ?? 0) + (entry.scrap ?? 0)) / entry.quantity : shareOfTime(entry);
  const percent = Math.round(100 * Math.min(1, Math.max(0, share || 0)));
  return h("div.progress", {},
    h("div.counts", {},
      h("span.grow", {}, h("strong.figure", {}, `${entry.estimated ? "≈" : ""}${formatNumber(entry.good ?? 0)}`),
        ` ${t("of {quantity} good", {quantity: formatNumber(entry.quantity)})}`),
      Boolean(entry.scrap) && h("span.tag.warn", {}, t("{count} scrap", {count: formatNumber(entry.scrap ?? 0)})),
      h("span.figure", {}, isCounted ? `${percent}%` : t("{percent}% of the time", {percent}))),
    h("div.track", {"role": "progressbar", "aria-valuenow": percent, "aria-label": t("Progress")},
      h(`div.${isCounted && !entry.estimated ? "" : "estimated"}`, {style: `width: ${percent}%`})));
}

/** @type {(job: DispatchEntry[], handling: Handling) => HTMLElement} */
function loadContents(job, {lot, choose}) {
  const [size, {capacity = 0, state}] = [sizeOf(job), job[0]];
  const isRunning = state === "RUNNING";
  return h("div.contents", {},
    h("div.line", {}, h("strong", {id: "fullness"}, fullness(size, capacity)),
      h("div.track.grow", {}, h("div", {style: `width: ${Math.min(100, 100 * size / capacity)}%`})),
      h("span.figure.muted", {}, `${formatNumber(size)} / ${formatNumber(capacity)}`)),
    h("ol.lots", {id: "lots"}, job.map((entry) => h("li", {"data-key": keyOf(entry)},
      h("button.line", {"aria-pressed": String(isRunning && job.length > 1 && entry === lot),
        "onclick": () => choose(entry)},
        h("strong.order", {}, entry.order),
        h("span.clip.grow", {}, [contentOf(entry), ...Object.values(entry.labels ?? {})].join(" · ")),
        Boolean(entry.scrap) && h("span.tag.warn", {}, t("{count} scrap", {count: formatNumber(entry.scrap ?? 0)})),
        !isRunning && partsTag(entry))))));
}

/** @type {(entry: DispatchEntry, post: Post) => HTMLElement | false} */
function remarks(entry, post) {
  const {tools, fed_by: tanks, load, labels = {}} = entry;
  const lines = [
    hasCompany(entry, post) && h("p", {id: "people"}, icon("person"), peopleOf(entry, true)),
    tools && h("p", {id: "tools"}, icon("tool"), tools.join(", ")),
    tanks && h("p", {id: "tanks"}, icon("drop"), t("Fed by {machine}", {machine: tanks.map(machineName).join(", ")})),
    !load && Object.keys(labels).length > 0 && h("p.labels", {id: "labels"},
      Object.entries(labels).map(([name, text]) => h("span", {}, h("span.muted", {}, `${name}: `), text))),
  ].filter(Boolean);
  return lines.length > 0 && h("div.remarks", {}, lines);
}

/** @type {(job: DispatchEntry[] | undefined, handling: Handling) => HTMLElement} */
export function jobCard(job, handling) {
  if (!job) return h("section.job.idle", {id: "job"}, icon("check"), h("h2", {}, t("Nothing to do")));
  const [[entry], {post, isInTurn, isDown, change}] = [job, handling];
  const isRunning = entry.state === "RUNNING";
  /** @type {(label: string, value: import("../shared/dom.js").Content) => HTMLElement} */
  const fact = (label, value) => h("div", {}, h("dt", {}, label), h("dd.figure", {}, value));
  const standing = entry.setting_up ? t("Setting up") : isInTurn ? t("Next job") : t("Chosen out of turn");
  const setup = !isRunning && hasSetup(entry)
    ? [fact(t("Changeover"), changeoverOf(entry, isInTurn) || "–"),
      fact(t("Setup from"), formatMoment(entry.setup_start))] : [];
  const quantity = entry.whole === undefined || entry.whole === entry.quantity ? formatNumber(entry.quantity)
    : t("{count} left of {lot}", {count: formatNumber(entry.quantity), lot: formatNumber(entry.whole)});
  const isFull = entry.load || entry.people || entry.tools || entry.labels || entry.fed_by;
  const subject = entry.load ? entry.changeover_to : entry.product;
  return h(`section.job.${isRunning ? "running" : ""}.${isFull ? "full" : ""}`, {id: "job"},
    h("div.heading", {}, h("span.label.grow", {}, isRunning ? t("Current job") : standing),
      change && changeTag(change), cleaningTag(entry), interruptionTags(entry), partsTag(leastReady(job), isDown)),
    h("div", {}, h("h2", {}, titleOf(job)),
      h("p.what", {}, [placeOf(entry, post), subject].flatMap((text) => text ? [h("strong", {}, text), " · "] : []),
        t("step {step}", {step: stepOf(entry)}))),
    remarks(entry, post),
    entry.load ? [loadContents(job, handling), setup.length > 0 && h("dl.facts", {}, setup)]
      : isRunning ? progressOf(entry) : h("dl.facts", {}, fact(t("Quantity"), quantity), setup),
    h("dl.facts", {}, fact(isRunning ? t("Started") : t("Starts"), formatMoment(entry.start)),
      fact(t("Ends"), formatMoment(entry.end)), fact(t("Due"), dueOf(firstDue(job)))));
}

/** @type {(job: DispatchEntry[], post: Post, change: ListChange | undefined, choose: () => void) => HTMLElement} */
export function queueRow(job, post, change, choose) {
  const [entry] = job;
  const place = placeOf(entry, post);
  const contents = entry.load
    ? `${fullness(sizeOf(job), entry.capacity ?? 0)} · ${job.map(({order}) => order).join(", ")}`
    : `${contentOf(entry)} · ${stepOf(entry)}`;
  const changeover = hasSetup(entry) ? `${t("Changeover")} ${changeoverOf(entry)}`
    : entry.machine && t("No changeover");
  const notes = [changeover, ...entry.load ? [] : Object.values(entry.labels ?? {})];
  return h("li", {"data-key": keyOf(entry)}, h(`button.row.${change ? "changed" : ""}`, {onclick: choose},
    h("span.line", {}, h("strong.order.clip", {}, titleOf(job), place && h("span.muted", {}, ` · ${place}`)),
      change && changeTag(change), cleaningTag(entry), interruptionTags(entry), h("span.grow"),
      h("time", {}, formatMoment(beginningOf(entry, post)))),
    h("span.line", {}, h("span.clip.grow", {}, contents), partsTag(leastReady(job))),
    h("span.line.muted", {}, h("span.clip.grow", {}, notes.filter(Boolean).join(" · ")),
      firstDue(job).due && h("span.due", {}, `${t("Due")} `, dueOf(firstDue(job)))),
    hasCompany(entry, post) && h("span.line.muted", {}, icon("person"), h("span.clip", {}, peopleOf(entry, false)))));
}

/** @param {DispatchEntry} entry */
const countsSoFar = ({good, scrap, estimated}) => [
  good !== undefined && t("{count} good", {count: `${estimated ? "≈" : ""}${formatNumber(good)}`}),
  scrap && t("{count} scrap", {count: formatNumber(scrap)}),
].filter(Boolean).join(", ");

/**
 * The list as paper has it, with room to write in.
 * @type {(entries: DispatchEntry[], post: Post, title: string, isCut: boolean) => HTMLElement}
 */
export function printedList(entries, post, title, isCut) {
  /** @typedef {[heading: string, cellOf: (entry: DispatchEntry) => import("../shared/dom.js").Content]} Column */
  /** @type {(column: Column) => Column[]} */
  const ifUsed = (column) => entries.some(column[1]) ? [column] : [];
  /** @type {Column[]} */
  const columns = [
    [t("Order"), ({order}) => order],
    [t("Product"), ({product, labels = {}}) => [product, ...Object.values(labels)].filter(Boolean).join(" · ")],
    [t("Step"), stepOf],
    ...ifUsed([t("Machine"), (entry) => placeOf(entry, post)]),
    ...ifUsed([t("Load"), ({load}) => load]),
    ...ifUsed([t("People"), (entry) => peopleOf(entry, true)]),
    [t("Quantity"), ({quantity}) => formatNumber(quantity)],
    [t("Changeover"), (entry) => [cleaningTag(entry), " ", hasSetup(entry) && changeoverOf(entry)]],
    [t("Starts"), (entry) => formatMoment(beginningOf(entry, post))],
    [t("Due"), dueOf], [t("Parts"), (entry) => [partsTag(entry), " ", ...interruptionTags(entry)]],
    ...ifUsed([t("So far"), countsSoFar]), [t("Good"), () => ""], [t("Scrap"), () => ""],
  ];
  // A table's head is repeated on each page.
  return h("table.printed", {},
    h("thead", {}, h("tr", {}, h("th.owner", {colspan: columns.length}, title)),
      h("tr", {}, columns.map(([heading]) => h("th", {}, heading)))),
    h("tbody", {}, entries.map((entry) => h("tr", {}, columns.map(([, cellOf]) => h("td", {}, cellOf(entry))))),
      isCut && h("tr", {}, h("td.cut", {colspan: columns.length},
        t("The list is cut at {count} jobs. More may follow.", {count: entries.length})))));
}
