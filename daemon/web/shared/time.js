// The plant's time, whatever the browser's zone and clock say. Times and lengths are in seconds.
import {formatNumber, locale} from "./language.js";

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86400;

/** @type {Record<string, Intl.DateTimeFormat>} By locale and length. */
const dayFormats = {};
let zone = "UTC";
let zoneFormat = formatFor(zone);
/** @type {Map<number, number>} By quarter of an hour. */
const offsets = new Map();
let beat = {now: 0, wall: false, heardAt: 0};
let [isFixed, inSeconds] = [false, false];

/** @param {string} timeZone */
function formatFor(timeZone) {
  return new Intl.DateTimeFormat("en", {timeZone, timeZoneName: "longOffset"});
}

/** @param {string} name */
export function setZone(name = "UTC") {
  zoneFormat = formatFor(name);
  zone = name;
  offsets.clear();
}

export const zoneName = () => zone;

/** @type {(heartbeat: Heartbeat, heardAt?: number) => void} `heardAt` is by the browser's clock. */
export function setClock(heartbeat, heardAt = Date.now()) {
  const heard = {now: toTime(heartbeat.now), wall: Boolean(heartbeat.wall), heardAt};
  // A heartbeat is cut to the second, and must not step the clock back by that.
  if (!beat.wall || !heard.wall || heard.now > now() || heard.now < now() - 2) beat = heard;
}

/**
 * For a report, which is read on another day than it was made.
 * @param {number} time
 * @param {boolean} plainSeconds A benchmark has no clocks, and shows every time as a number.
 */
export function fixClock(time, plainSeconds) {
  beat = {now: time, wall: false, heardAt: 0};
  [isFixed, inSeconds] = [true, plainSeconds];
}

export const countsSeconds = () => inSeconds;
export const followsWallClock = () => beat.wall;
export const now = () => beat.now + (beat.wall ? Math.floor((Date.now() - beat.heardAt) / 1000) : 0);

export const toTime = (/** @type {Instant} */ instant) => Date.parse(instant) / 1000;
export const toInstant = (/** @type {number} */ time) => `${new Date(time * 1000).toISOString().slice(0, -5)}Z`;
export const toSeconds = (/** @type {Duration | undefined} */ duration) => parseFloat(duration ?? "0");

/**
 * How far the plant's clocks are ahead of UTC.
 * @param {number} time
 */
export function offsetAt(time) {
  const quarter = Math.floor(time / (15 * MINUTE));
  let offset = offsets.get(quarter);
  if (offset === undefined) {
    const [, sign, hours, minutes] = /([+-])(\d\d):(\d\d)/.exec(zoneFormat.format(time * 1000)) ?? ["", "+", "0", "0"];
    offset = (sign === "-" ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
    offsets.set(quarter, offset);
  }
  return offset;
}

const localDay = (/** @type {number} */ time) => Math.floor((time + offsetAt(time)) / DAY);

/**
 * As a date field holds it, and as the daemon reads a local time: "2027-01-04T06:00".
 * @param {number} time
 */
export const toLocalField = (time) => toInstant(time + offsetAt(time)).slice(0, -4);

/** @param {string} text A date field's value. */
export const fromLocalField = (text) => fromLocal(toTime(`${text}Z`));

/**
 * The instant at which the plant's clocks show what UTC does at `local`.
 * @param {number} local
 */
export const fromLocal = (local) => local - offsetAt(local - offsetAt(local));

export const formatClock = (/** @type {number} */ time) => inSeconds ? String(Math.round(time))
  : toLocalField(time).slice(-5);

/** @type {(time: number, short?: boolean) => string} */
export function formatDay(time, short = false) {
  const key = `${locale} ${short}`;
  dayFormats[key] = dayFormats[key] ?? new Intl.DateTimeFormat(locale,
    {timeZone: "UTC", weekday: short ? undefined : "short", day: "numeric", month: "short"});
  return dayFormats[key].format((time + offsetAt(time)) * 1000).replace(/[.,]| de(?= )/g, "");
}

/**
 * With its year, if that could be mistaken.
 * @param {number} time
 */
export const formatFarDay = (time) =>
  formatDay(time) + (Math.abs(time - now()) > 180 * DAY ? ` ${toLocalField(time).split("-")[0]}` : "");

/**
 * With its day, unless that is today.
 * @param {number | Instant} moment
 */
export function formatMoment(moment) {
  const time = typeof moment === "number" ? moment : toTime(moment);
  const isToday = !isFixed && localDay(time) === localDay(now());
  return isToday || inSeconds ? formatClock(time) : `${formatFarDay(time)} ${formatClock(time)}`;
}

/**
 * With its day and year.
 * @param {number} time
 */
export const formatDate = (time) =>
  inSeconds ? formatClock(time) : `${formatDay(time)} ${toLocalField(time).slice(0, 4)} ${formatClock(time)}`;

/** @type {(start: number, end: number) => string} The end has its day only if that is another. */
export function formatPeriod(start, end) {
  return `${formatMoment(start)} – ${localDay(start) === localDay(end) ? formatClock(end) : formatMoment(end)}`;
}

/**
 * A due date given as a bare date is the midnight that ends it, and reads best as that date.
 * @param {Instant} due
 */
export function formatDue(due) {
  return formatClock(toTime(due)) === "00:00" ? formatFarDay(toTime(due) - 1) : formatMoment(due);
}

/**
 * The two largest units.
 * @param {number} length
 */
export function formatSpan(length) {
  const seconds = Math.round(Math.abs(length));
  /** @type {(large: number, unit: string, small: number, smallUnit: string) => string} */
  const pair = (large, unit, small, smallUnit) => `${Math.floor(seconds / large)}\u00a0${unit}` +
    (seconds % large >= small ? `\u00a0${Math.floor(seconds % large / small)}\u00a0${smallUnit}` : "");
  if (inSeconds) return `${seconds}\u00a0s`;
  if (seconds >= DAY) return pair(DAY, "d", HOUR, "h");
  if (seconds >= HOUR) return pair(HOUR, "h", MINUTE, "min");
  return seconds >= MINUTE ? `${Math.floor(seconds / MINUTE)}\u00a0min` : `${seconds}\u00a0s`;
}

/**
 * For sums over orders or machines, where days would mislead.
 * @param {number} seconds
 */
export const formatHours = (seconds) => inSeconds ? formatSpan(seconds)
  : `${formatNumber(seconds / HOUR, Math.abs(seconds) < 100 * HOUR ? 1 : 0)}\u00a0h`;
