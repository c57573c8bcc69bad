// The large buttons, and the events that they send.
import {nameOf} from "../shared/causes.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {t} from "../shared/language.js";
import {askAboutBreakdown, askForCounts, askToFinishLoad} from "./forms.js";

/** @typedef {(event: PlantEvent) => void} Send */

/** @type {(id: string, sign: import("../shared/icons.js").IconName, label: string, enabled: boolean,
 *    onclick: () => void) => HTMLElement} */
const action = (id, sign, label, enabled, onclick) =>
  h(`button.action.${id}`, {"id": id, "data-key": id, "disabled": !enabled, onclick}, icon(sign), label);

/** @type {(machine: string, station: import("./station.js").Station, send: Send) => HTMLElement} */
function breakdownButton(machine, {stop, entries}, send) {
  const isBusy = entries.some(({state}) => state === "RUNNING");
  return stop?.breakdown
    ? action("back", "up", t("Machine back"), true,
      () => send({machine_status: {machine, state: isBusy ? "RUNNING" : "IDLE"}}))
    : action("down", "alert", t("Machine down"), true,
      () => askAboutBreakdown((report) => send({machine_status: {machine, state: "DOWN", ...report}})));
}

/**
 * Whoever starts a job for one person from their own list is that person, even if they were to take it over later.
 * @type {(post: import("./post.js").Post, entry: DispatchEntry) => string[] | undefined}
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
 * Each button keeps its place whatever the machine is doing, so that a hand learns where it is.
 * @param {import("./post.js").Post} post
 * @param {import("./station.js").Station} station
 * @param {DispatchEntry[] | undefined} job The job in hand.
 * @param {DispatchEntry | undefined} lot The one of its entries that a count is for.
 * @param {Send} send
 */
export function actionBar(post, station, job, lot, send) {
  const entry = job?.[0];
  const isRunning = entry?.state === "RUNNING" && !entry.auxiliary;
  const canStart = entry !== undefined && !entry.auxiliary && !isRunning;
  const {machine, route, option, quantity, load} = entry ?? {};
  // The plan may have changed by the time that a report arrives, so it says all that the operator saw.
  const asShown = {...entry && nameOf(entry), machine, route, option, quantity};
  const hasSetup = canStart && Boolean(machine) && entry.setup_start !== entry.setup_end && !entry.setting_up;
  const start = () => job && send({started: {...load ? {machine, load, members: job.map(memberOf)} : asShown,
    resources: startedBy(post, job[0]), cleaned: job[0].cleaning}});
  const count = () => lot && askForCounts(lot, false, (counts) => send({progress: {...nameOf(lot), ...counts}}));
  const finish = () => job && (load ? askToFinishLoad(job, () => send({finished: {machine, load}}))
    : askForCounts(job[0], true, (counts) => send({finished: {...asShown, ...counts}})));

  return h("nav.actions", {"aria-label": t("Report")},
    post.kind !== "outside" &&
      action("setup", "tool", entry?.cleaning && canStart ? t("Clean and set up") : t("Set up"), hasSetup,
        () => send({machine_status: {...asShown, state: "SETUP"}})),
    action("start", "play", t("Start"), canStart, start),
    action("count", "count", t("Good / scrap"), isRunning, count),
    action("finish", "check", t("Finish"), isRunning, finish),
    post.kind === "machine" && breakdownButton(post.id, station, send));
}
