// Levels over time: resources and stocks under the lanes, and each machine's queue.
import {formatNumber, t} from "../../shared/language.js";
import {COLOURS, font, writeWithin} from "./brush.js";
import {CURVE_HEIGHT, clamp, firstFrom, timeAt, viewport, xOf} from "./viewport.js";

/** @typedef {import("../model.js").CurveRow} CurveRow */

const TOLERANCE = 1e-6;

/** @type {(curve: Curve, time: number) => number} */
export function levelAt({times = [], levels = []}, time) {
  return levels[Math.max(0, firstFrom(times, (start) => start, time + 1) - 1)] ?? 0;
}

/**
 * When a resource is over its capacity, or a stock outside its limits.
 * @param {CurveRow} row
 */
export function breachesOf({curve: {times = [], levels = [], limit = 0, maximum = Infinity}, isStock}) {
  const [floor, ceiling] = isStock ? [limit, maximum] : [0, limit];
  return levels.flatMap((level, index) => level < floor - TOLERANCE || level > ceiling + TOLERANCE
    ? [{start: times[index], end: times[index + 1] ?? Infinity}] : []);
}

const xWithinView = (/** @type {number} */ time) => clamp(xOf(time), 0, viewport.width + 2);

/** @type {(curve: Curve, yOf: (level: number) => number) => Path2D} The part in view, closed along level 0. */
function areaUnder({times = [], levels = []}, yOf) {
  const xAt = (/** @type {number} */ index) => xWithinView(times[index] ?? Infinity);
  const first = Math.max(0, firstFrom(times, (start) => start, viewport.from) - 1);
  const last = firstFrom(times, (start) => start, timeAt(viewport.width));
  const steps = new Path2D(`M${xAt(first)} ${yOf(0)}`);
  for (let index = first; index < last; ++index) {
    steps.lineTo(xAt(index), yOf(levels[index]));
    steps.lineTo(xAt(index + 1), yOf(levels[index]));
  }
  steps.lineTo(viewport.width + 2, yOf(0));
  return steps;
}

/**
 * The lots that wait for a machine, under its bars. A single lot never fills the strip.
 * @type {(pen: CanvasRenderingContext2D, queue: Curve | undefined, longest: number, top: number) => void}
 */
export function paintQueue(pen, queue, longest, top) {
  if (!queue) return;
  const perLot = 1.5 * viewport.queueHeight / Math.max(3, longest);
  pen.fillStyle = COLOURS.queue;
  pen.fill(areaUnder(queue, (lots) => top + viewport.laneHeight - 1 - lots * perLot));
}

/** @type {(pen: CanvasRenderingContext2D, row: CurveRow, top: number) => void} */
export function paintCurve(pen, row, top) {
  const {levels = [], limit = 0, maximum = Infinity} = row.curve;
  const least = levels.reduce((low, level) => Math.min(low, level), 0);
  const peak = levels.reduce((high, level) => Math.max(high, level), limit);
  // A maximum that is far off would flatten the curve.
  const limits = [limit, maximum <= 2 * peak ? maximum : 0].filter((level) => level > 0);
  const most = Math.max(peak, ...limits);
  const yOf = (/** @type {number} */ level) => top + 8 + (CURVE_HEIGHT - 13) * (most - level) / (most - least || 1);
  pen.fillStyle = COLOURS.lateWash;
  for (const {start, end} of breachesOf(row)) {
    pen.fillRect(xWithinView(start), top, xWithinView(end) - xWithinView(start), CURVE_HEIGHT - 1);
  }
  const area = areaUnder(row.curve, yOf);
  Object.assign(pen, {fillStyle: COLOURS.accentWash, strokeStyle: COLOURS.accent, lineWidth: 1.5});
  pen.fill(area);
  pen.stroke(area);
  Object.assign(pen, {strokeStyle: COLOURS.muted, lineWidth: 1});
  pen.setLineDash([4, 4]);
  for (const level of limits) pen.stroke(new Path2D(`M0 ${Math.round(yOf(level)) + 0.5}H${viewport.width}`));
  pen.setLineDash([]);
}

/** @param {CurveRow} row */
function notesOf({curve: {limit = 0, maximum}, isStock, least, most}) {
  const shown = {limit: formatNumber(limit), least: formatNumber(least, 1), most: formatNumber(most, 1)};
  if (!isStock) return [t("peak {peak}", {peak: formatNumber(most)}), t("capacity {limit}", shown)];
  const limits = [limit > 0 && t("safety {limit}", shown),
    maximum !== undefined && t("max. {limit}", {limit: formatNumber(maximum)})];
  return [t("stock {least} to {most}", shown), limits.filter(Boolean).join(", ")];
}

/** @type {(pen: CanvasRenderingContext2D, row: CurveRow, top: number) => void} */
export function labelCurve(pen, row, top) {
  const room = viewport.labelWidth - 18;
  Object.assign(pen, {font: font(650, 12), fillStyle: COLOURS.ink});
  writeWithin(pen, row.curve.id, 14, top + 15, room);
  Object.assign(pen, {font: font(500, 10), fillStyle: COLOURS.muted});
  notesOf(row).forEach((note, line) => pen.fillText(note, 14, top + 30 + 13 * line, room));
}
