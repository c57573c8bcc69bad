// The list as its operator knows it: the daemon's list, with their own latest reports already applied.
import {isSameOperation} from "../shared/causes.js";
import {now, toInstant, toTime} from "../shared/time.js";

/**
 * @typedef {object} Station
 * @property {DispatchEntry[]} entries
 * @property {Partial<Downtime> | undefined} stop The stop or absence that it is in.
 * @property {Downtime | undefined} nextStop
 * @property {boolean} isSettingUp The machine is, whether or not an entry says for what.
 */

/**
 * What a tap was about to change, so that its undo shows before the daemon has answered.
 * @typedef {{entries: [position: number, entry: DispatchEntry][], stop?: Station["stop"]}} Memento
 */

/** @typedef {{machine?: string, load?: number}} LoadName */

/** @type {(first: LoadName, second: LoadName) => boolean} */
const isSameLoad = (first, second) => Boolean(first.load) && first.load === second.load &&
  first.machine === second.machine;

/**
 * What is started and finished as one: an entry, or all the entries of a load.
 * @param {DispatchEntry[]} entries
 */
export function jobsOf(entries) {
  /** @type {DispatchEntry[][]} */
  const jobs = [];
  for (const entry of entries) {
    const latest = jobs[jobs.length - 1];
    if (latest && isSameLoad(latest[0], entry)) latest.push(entry);
    else jobs.push([entry]);
  }
  return jobs;
}

/** @type {(event: PlantEvent, entry: DispatchEntry) => boolean} */
function isAbout(event, entry) {
  const named = event.started ?? event.progress ?? event.paused ?? event.finished ?? event.machine_status;
  return Boolean(named) && (named.order ? isSameOperation(entry, named) : isSameLoad(entry, named));
}

/** @type {(station: Station, events: PlantEvent[]) => Memento} */
export const mementoOf = ({entries, stop}, events) =>
  ({stop, entries: [...entries.entries()].filter(([, entry]) => events.some((event) => isAbout(event, entry)))});

/** @type {(station: Station, memento: Memento) => void} */
function restore(station, {entries, stop}) {
  station.entries = station.entries.filter((entry) => !entries.some(([, kept]) => isSameOperation(entry, kept)));
  for (const [position, entry] of entries) station.entries.splice(position, 0, {...entry});
  if (stop?.breakdown || station.stop?.breakdown) station.stop = stop;
  station.isSettingUp = false;
}

/** @type {(station: Station, event: PlantEvent) => void} */
function applyToMachine(station, {started, machine_status: status}) {
  if (status?.state === "DOWN") {
    const estimate = status.until ?? (status.no_estimate ? undefined : station.stop?.estimate);
    station.stop = {end: estimate, estimate, reason: status.reason, breakdown: true};
  } else if ((status || started) && station.stop?.breakdown) {
    station.stop = undefined;
  }
  if (status || started) station.isSettingUp = status?.state === "SETUP";
  const taken = started ?? (status?.order && status);
  for (const entry of station.entries) if (taken && entry.machine === taken.machine) entry.setting_up = false;
}

/** @type {(entry: DispatchEntry, counts: {good?: number, scrap?: number}) => void} */
function count(entry, {good, scrap = entry.scrap}) {
  Object.assign(entry, {scrap}, good === undefined ? {} : {good, estimated: false});
}

/** @type {(station: Station, event: PlantEvent) => void} */
function apply(station, event) {
  const {started, progress, paused, finished, machine_status: status} = event;
  applyToMachine(station, event);
  const job = station.entries.filter((entry) => isAbout(event, entry));
  const others = station.entries.filter((entry) => !job.includes(entry));
  const [entry] = job;
  if (!entry) return;
  // The daemon ties no setup to a load, or to a job that has begun.
  if (status) entry.setting_up = !entry.load && !entry.paused;
  if (progress) count(entry, progress);
  for (const lot of paused ? job : []) {
    lot.setting_up = false;
    if (lot.state !== "RUNNING") continue;
    count(lot, paused);
    const quantity = Math.max(0, lot.quantity - (lot.good ?? 0) - (lot.scrap ?? 0));
    Object.assign(lot, {state: "READY", paused: true, whole: lot.quantity, quantity});
  }
  if (started && entry.state !== "RUNNING") {
    const start = event.time ? toTime(event.time) : now();
    const end = start + toTime(entry.end) - toTime(entry.start);
    for (const lot of job) {
      Object.assign(lot, {state: "RUNNING", paused: false, quantity: lot.whole ?? lot.quantity, breaks: [],
        start: toInstant(start), end: toInstant(end)});
    }
    station.entries = [...job, ...others];
  }
  if (finished) station.entries = others;
}

/**
 * @param {DispatchList} list
 * @param {MachineCondition} condition
 * @param {PlantEvent[]} reports Those that the list has yet to reflect.
 * @param {import("./outbox.js").Tap | null} undoing
 * @returns {Station}
 */
export function stationOf(list, {downtime, setting_up: isSettingUp = false}, reports, undoing) {
  const isStopped = downtime && (downtime.breakdown || toTime(downtime.start) <= now());
  const station = {
    entries: list.entries.map((entry) => ({...entry})),
    stop: isStopped && (downtime.breakdown || now() < toTime(downtime.end)) ? downtime : undefined,
    nextStop: isStopped ? undefined : downtime,
    isSettingUp,
  };
  for (const report of reports) {
    if (undoing && report.undo?.event === undoing.events[0].id) restore(station, undoing.before);
    else if (!reports.some(({undo}) => undo?.event === report.id)) apply(station, report);
  }
  return station;
}
