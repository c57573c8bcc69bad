// The machine as its operator knows it: the daemon's list, with their own latest reports already applied.
import {isSameOperation} from "../shared/causes.js";
import {now, toInstant, toTime} from "../shared/time.js";

/**
 * @typedef {object} Station
 * @property {DispatchEntry[]} entries
 * @property {{end?: Instant, reason?: string, breakdown?: boolean} | undefined} stop The stop that it is in.
 * @property {Downtime | undefined} nextStop
 */

/** @type {(station: Station, event: PlantEvent) => void} */
function apply(station, event) {
  const {started, progress, finished, machine_status: status} = event;
  const named = started ?? progress ?? finished ?? status;
  const entry = station.entries.find((candidate) => isSameOperation(candidate, named));
  if (status?.state === "DOWN") station.stop = {end: status.until, reason: status.reason, breakdown: true};
  else if ((status || started) && station.stop?.breakdown) station.stop = undefined;
  if (!entry) return;
  if (status) entry.setting_up = true;
  if (progress) Object.assign(entry, {good: progress.good, scrap: progress.scrap});
  if (started && entry.state !== "RUNNING") {
    const start = event.time ? toTime(event.time) : now();
    const end = start + toTime(entry.end) - toTime(entry.start);
    Object.assign(entry, {state: "RUNNING", setting_up: false, start: toInstant(start), end: toInstant(end)});
    station.entries = [entry, ...station.entries.filter((other) => other !== entry)];
  }
  if (finished) station.entries = station.entries.filter((other) => other !== entry);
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
