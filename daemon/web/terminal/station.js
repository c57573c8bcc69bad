// The list as its operator knows it: the daemon's list, with their own latest reports already applied.
import {isSameOperation} from "../shared/causes.js";
import {now, toInstant, toTime} from "../shared/time.js";

/**
 * @typedef {object} Station
 * @property {DispatchEntry[]} entries
 * @property {{end?: Instant, reason?: string, breakdown?: boolean, amount?: number} | undefined} stop The stop or
 *   absence that it is in.
 * @property {Downtime | undefined} nextStop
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

/** @type {(station: Station, event: PlantEvent) => void} */
function apply(station, event) {
  const {started, progress, finished, machine_status: status} = event;
  const named = started ?? progress ?? finished ?? status;
  const isNamed = (/** @type {DispatchEntry} */ entry) => named.order ? isSameOperation(entry, named)
    : isSameLoad(entry, named);
  const [job, others] = [station.entries.filter(isNamed), station.entries.filter((entry) => !isNamed(entry))];
  const [entry] = job;
  if (status?.state === "DOWN") station.stop = {end: status.until, reason: status.reason, breakdown: true};
  else if ((status || started) && station.stop?.breakdown) station.stop = undefined;
  if (!entry) return;
  if (status) entry.setting_up = true;
  if (progress) Object.assign(entry, {good: progress.good, scrap: progress.scrap});
  if (started && entry.state !== "RUNNING") {
    const start = event.time ? toTime(event.time) : now();
    const end = start + toTime(entry.end) - toTime(entry.start);
    for (const lot of job) {
      Object.assign(lot, {state: "RUNNING", setting_up: false, start: toInstant(start), end: toInstant(end)});
    }
    station.entries = [...job, ...others];
  }
  if (finished) station.entries = others;
}

/** @type {(list: DispatchList, downtime: Downtime | undefined, reports: PlantEvent[]) => Station} */
export function stationOf(list, downtime, reports) {
  const isStopped = downtime && (downtime.breakdown || toTime(downtime.start) <= now());
  const station = {
    entries: list.entries.map((entry) => ({...entry})),
    stop: isStopped && (downtime.breakdown || now() < toTime(downtime.end)) ? downtime : undefined,
    nextStop: isStopped ? undefined : downtime,
  };
  for (const report of reports) apply(station, report);
  return station;
}
