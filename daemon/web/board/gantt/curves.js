// Utilities and stocks, under the machines and on the same time axis.
import {formatNumber, t} from "../../shared/language.js";
import {COLOURS, font, writeWithin} from "./brush.js";
import {CURVE_HEIGHT, clamp, firstFrom, timeAt, viewport, xOf} from "./viewport.js";

/** @type {(curve: Curve, time: number) => number} */
export function levelAt({times = [], levels = []}, time) {
  return levels[Math.max(0, firstFrom(times, (start) => start, time + 1) - 1)] ?? 0;
}

/** @type {(pen: CanvasRenderingContext2D, curve: Curve, top: number) => void} */
export function paintCurve(pen, {times = [], levels = [], limit = 0}, top) {
  const least = levels.reduce((low, level) => Math.min(low, level), 0);
  const most = levels.reduce((high, level) => Math.max(high, level), limit);
  const yOf = (/** @type {number} */ level) => top + 8 + (CURVE_HEIGHT - 13) * (most - level) / (most - least || 1);
  const xAt = (/** @type {number} */ index) => clamp(xOf(times[index] ?? Infinity), 0, viewport.width + 2);
  const first = Math.max(0, firstFrom(times, (start) => start, viewport.from) - 1);
  const last = firstFrom(times, (start) => start, timeAt(viewport.width));
  const steps = new Path2D(`M${xAt(first)} ${yOf(0)}`);
  for (let index = first; index < last; ++index) {
    steps.lineTo(xAt(index), yOf(levels[index]));
    steps.lineTo(xAt(index + 1), yOf(levels[index]));
  }
  steps.lineTo(viewport.width + 2, yOf(0));
  Object.assign(pen, {fillStyle: COLOURS.accentWash, strokeStyle: COLOURS.accent, lineWidth: 1.5});
  pen.fill(steps);
  pen.stroke(steps);
  if (limit <= 0) return;
  Object.assign(pen, {strokeStyle: COLOURS.muted, lineWidth: 1});
  pen.setLineDash([4, 4]);
  pen.stroke(new Path2D(`M0 ${Math.round(yOf(limit)) + 0.5}H${viewport.width}`));
  pen.setLineDash([]);
}

/** @type {(pen: CanvasRenderingContext2D, curve: Curve, isStock: boolean, top: number) => void} */
export function labelCurve(pen, {id, limit = 0}, isStock, top) {
  const room = viewport.labelWidth - 20;
  const stock = limit > 0 ? t("stock, safety {limit}", {limit: formatNumber(limit)}) : t("stock");
  Object.assign(pen, {font: font(650, 12), fillStyle: COLOURS.ink});
  writeWithin(pen, id, 14, top + CURVE_HEIGHT / 2 - 7, room);
  Object.assign(pen, {font: font(500, 10), fillStyle: COLOURS.muted});
  writeWithin(pen, isStock ? stock : t("capacity {limit}", {limit: formatNumber(limit)}), 14,
    top + CURVE_HEIGHT / 2 + 8, room);
}
