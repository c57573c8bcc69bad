// The buttons, and the events that they send.
import {nameOf} from "../shared/causes.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {t} from "../shared/language.js";
import {askForCounts} from "./count_forms.js";
import {hasSetup} from "./entry_words.js";
import {showFinishedJobs} from "./finished_jobs.js";
import {askAboutBreakdown, askAboutRunningJob, askToFinishLoad, askToStartEarly, confirmFirst} from "./forms.js";
import {reportInWords} from "./report_words.js";
import {jobsOf} from "./station.js";

/** @typedef {(...events: PlantEvent[]) => void} Send One press of a button, which Undo takes back as one. */
/** @typedef {import("./station.js").Station} Station */
/** @typedef {import("./post.js").Post} Post */

/** The floor knows better than the books whether the material is there, and a start then overrides nobody's report. */
const WAITS_THAT_NEED_NO_QUESTION = ["MATERIAL", "PURCHASE", "RELEASE"];

/** @type {(id: string, sign: import("../shared/icons.js").IconName, label: string, enabled: boolean,
 *    onclick: () => void) => HTMLElement} */
const action = (id, sign, label, enabled, onclick) =>
  h(`button.action.${id}`, {"id": id, "data-key": id, "disabled": !enabled, onclick}, icon(sign), label);

/** @type {(machine: string, station: Station, send: Send) => void} */
export const reportBreakdown = (machine, {stop}, send) => askAboutBreakdown(stop?.breakdown ? stop : undefined,
  (report) => send({machine_status: {machine, state: "DOWN", ...report}}));

/** @type {(machine: string, station: Station, send: Send) => HTMLElement} */
function breakdownButton(machine, station, send) {
  const isBusy = station.entries.some(({state}) => state === "RUNNING");
  return station.stop?.breakdown
    ? action("back", "up", t("Machine back"), true,
      () => send({machine_status: {machine, state: isBusy ? "RUNNING" : "IDLE"}}))
    : action("down", "alert", t("Machine down"), true, () => reportBreakdown(machine, station, send));
}

/**
 * Whoever starts a job for one person from their own list is that person, even if they were to take it over later.
 * @type {(post: Post, entry: DispatchEntry) => string[] | undefined}
 */
function startedBy({kind, id}, {assignments = [], start}) {
  // Instants in UTC sort as their text does.
  const atWork = assignments.filter(({end}) => end > start);
  const isForOne = new Set(atWork.map(({use}) => use)).size === 1;
  return kind === "person" && isForOne && atWork.some(({resource}) => resource === id) ? [id] : undefined;
}

/** @param {DispatchEntry} lot */
const memberOf = (lot) => ({...nameOf(lot), route: lot.route, option: lot.option, quantity: lot.part && lot.quantity});

/**
 * The plan may have changed by the time that a report arrives, so it says all that the operator saw.
 * @param {DispatchEntry} entry
 */
const asShown = (entry) =>
  ({...nameOf(entry), machine: entry.machine, route: entry.route, option: entry.option, quantity: entry.quantity});

/** @type {(job: DispatchEntry[], send: Send) => void} */
function finish(job, send) {
  const [{machine, load}] = job;
  if (load) askToFinishLoad(job, () => send({finished: {machine, load}}));
  else askForCounts(job[0], "finish", (counts) => send({finished: {...asShown(job[0]), ...counts}}));
}

/** @type {(job: DispatchEntry[], send: Send) => void} */
function pause(job, send) {
  const [{machine, load}] = job;
  if (!load) askForCounts(job[0], "pause", (counts) => send({paused: {...nameOf(job[0]), ...counts}}));
  else confirmFirst(t("Set load {load} aside", {load}), "", t("Pause"), () => send({paused: {machine, load}}));
}

/**
 * Sends a start or a setup once the operator has said what became of a breakdown, and of the job that was running.
 * @type {(station: Station, entry: DispatchEntry, report: PlantEvent, send: Send) => void}
 */
function takeMachine({stop, entries}, {machine}, report, send) {
  const running = jobsOf(entries).find(([other]) =>
    machine && other.machine === machine && other.state === "RUNNING" && !other.auxiliary);
  const sendAfter = (/** @type {PlantEvent[]} */ ...earlier) => send(...earlier, report);
  const settleRunningJob = () => !running ? sendAfter() : askAboutRunningJob(running[0], {
    finished: () => finish(running, sendAfter),
    paused: () => pause(running, sendAfter),
    running: report.started && (() => sendAfter()),
  });
  if (!stop?.breakdown) settleRunningJob();
  else confirmFirst(t("The machine is down"), t("Is it working again?"), t("Machine back"), settleRunningJob);
}

/** @type {(post: Post, station: Station, job: DispatchEntry[], send: Send) => void} */
function startJob(post, station, job, send) {
  const [entry] = job;
  const named = entry.load ? {machine: entry.machine, load: entry.load, members: job.map(memberOf)} : asShown(entry);
  const report = {started: {...named, resources: startedBy(post, entry), cleaned: entry.cleaning}};
  const waiting = job.find(({waits_for: wait}) => wait && !WAITS_THAT_NEED_NO_QUESTION.includes(wait.kind));
  const go = () => takeMachine(station, entry, report, send);
  if (waiting) askToStartEarly(waiting, go);
  else go();
}

/** @type {(station: Station, entry: DispatchEntry | undefined, isInTurn: boolean, send: Send) => HTMLElement} */
function setupButton(station, entry, isInTurn, send) {
  const machine = entry?.machine;
  if (entry?.setting_up) {
    const idle = station.stop?.breakdown ? [] : [{machine_status: {machine, state: "IDLE"}}];
    return action("cancel-setup", "close", t("Cancel setup"), true, () => send({paused: nameOf(entry)}, ...idle));
  }
  const isOpen = Boolean(entry && machine && !entry.auxiliary && entry.state !== "RUNNING");
  // Out of turn, the list's changeover is from a job that has not run.
  const isNeeded = isOpen && entry !== undefined && (hasSetup(entry) || !isInTurn);
  return action("setup", "tool", isOpen && entry?.cleaning ? t("Clean and set up") : t("Set up"), isNeeded,
    () => entry && takeMachine(station, entry, {machine_status: {...asShown(entry), state: "SETUP"}}, send));
}

/**
 * Each button keeps its place whatever the machine is doing, so that a hand learns where it is.
 * @param {Post} post
 * @param {Station} station
 * @param {{job?: DispatchEntry[], lot?: DispatchEntry, isInTurn: boolean}} inHand A count is for `lot`.
 * @param {Send} send
 */
export function actionBar(post, station, {job, lot, isInTurn}, send) {
  const entry = job?.[0];
  const isRunning = entry?.state === "RUNNING" && !entry.auxiliary;
  const canStart = entry !== undefined && !entry.auxiliary && !isRunning;
  const count = () => lot && askForCounts(lot, "count", (counts) => send({progress: {...nameOf(lot), ...counts}}));
  return h("nav.actions", {"aria-label": t("Report")},
    post.kind !== "outside" && setupButton(station, entry, isInTurn, send),
    action("start", "play", entry?.paused && !entry.rework ? t("Resume") : t("Start"), canStart,
      () => job && startJob(post, station, job, send)),
    action("pause", "pause", t("Pause"), isRunning, () => job && pause(job, send)),
    action("count", "count", t("Good / scrap"), isRunning, count),
    action("finish", "check", t("Finish"), isRunning, () => job && finish(job, send)),
    post.kind === "machine" && breakdownButton(post.id, station, send));
}

/**
 * What is needed less often.
 * @param {Post} post
 * @param {boolean} needsCleaning
 * @param {Send} send
 * @param {import("./outbox.js").Tap | undefined} tap The last that can be taken back.
 * @param {(tap: import("./outbox.js").Tap) => void} undo
 */
export function corrections(post, needsCleaning, send, tap, undo) {
  const [first, second] = tap?.events ?? [];
  const isCancelledSetup = first?.paused && second?.machine_status?.state === "IDLE";
  const words = isCancelledSetup ? `${t("Cancel setup")} ${first.paused.order}`
    : tap?.events.map(reportInWords).join("; ");
  return h("div.corrections", {},
    h("button.grow", {id: "undo", disabled: !tap,
      onclick: () => tap && confirmFirst(t("Take this report back?"), words ?? "", t("Undo"), () => undo(tap))},
    icon("undo"), h("span.clip", {}, words ? `${t("Undo")}: ${words}` : t("Undo"))),
    h("button", {id: "finished", onclick: () => showFinishedJobs(post, send)}, t("Finished jobs")),
    needsCleaning && h("button", {id: "cleaned", onclick: () => send({set_up: {machine: post.id, cleaned: true}})},
      icon("drop"), t("Cleaned")));
}
