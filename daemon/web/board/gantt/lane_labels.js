// Paints the column of lanes' names, with their gauges.
import {loadOf} from "../model.js";
import {COLOURS, font, writeWithin} from "./brush.js";
import {viewport} from "./viewport.js";

/** @typedef {import("../lane_layouts.js").Lane} Lane */

/** @type {(pen: CanvasRenderingContext2D, times: NonNullable<Lane["times"]>, left: number, middle: number) => void} */
function paintGauge(pen, times, left, middle) {
  const load = loadOf(times);
  Object.assign(pen, {font: font(500, 10), fillStyle: COLOURS.muted, textAlign: "right"});
  if (times.open) pen.fillText(`${Math.round(100 * load)}%`, left + 32, middle - 3);
  Object.assign(pen, {fillStyle: COLOURS.rule, textAlign: "left"});
  pen.fillRect(left, middle + 4, 32, 3);
  pen.fillStyle = COLOURS.accent;
  pen.fillRect(left, middle + 4, 32 * load, 3);
}

/** @type {(pen: CanvasRenderingContext2D, lane: Lane, top: number) => void} */
export function labelLane(pen, {name, alert, note, times, stops, group, isInGroup}, top) {
  const middle = top + viewport.laneHeight / 2;
  if (group) {
    pen.fillStyle = COLOURS.heading;
    pen.fillRect(0, top, viewport.labelWidth, viewport.laneHeight - 1);
    pen.fillStyle = COLOURS.muted;
    pen.fill(new Path2D(group.isFolded ? `M10 ${middle - 4}l6 4l-6 4z` : `M8 ${middle - 3}h8l-4 6z`));
  }
  const isDown = stops.some(({downtime}) => downtime.breakdown);
  const hasRoom = viewport.laneHeight >= 26;
  const [left, right] = [group || isInGroup ? 22 : 14, viewport.labelWidth - (times && hasRoom ? 42 : 0)];
  const below = hasRoom && (alert || note);
  const size = Math.min(12, viewport.laneHeight - 1);
  Object.assign(pen, {font: font(isInGroup ? 500 : 650, size), fillStyle: isDown ? COLOURS.late : COLOURS.ink});
  writeWithin(pen, `${isDown ? "! " : ""}${name}${group ? ` (${group.size})` : ""}`, left, middle - (below ? 6 : 0),
    right - left - 4);
  Object.assign(pen, {font: font(alert ? 600 : 500, 10), fillStyle: alert ? COLOURS.late : COLOURS.muted});
  if (below) writeWithin(pen, below, left, middle + 7, right - left - 4);
  if (times && hasRoom) paintGauge(pen, times, right, middle);
}
