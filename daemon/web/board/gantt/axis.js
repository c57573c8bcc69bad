// The time axis and the grid, in the plant's time.
import {DAY, HOUR, MINUTE, countsSeconds, formatClock, formatDay, formatFarDay} from "../../shared/time.js";
import {fromLocal, offsetAt} from "../../shared/time.js";
import {COLOURS, font, writeWithin} from "./brush.js";
import {AXIS_HEIGHT, timeAt, viewport, xOf} from "./viewport.js";

const CLOCK_STEPS = [MINUTE, 5 * MINUTE, 15 * MINUTE, 30 * MINUTE, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR];
const DAY_STEPS = [1, 2, 7, 14, 28, 91].map((days) => days * DAY);
/** 1970 began on a Thursday, and weeks begin on Mondays. */
const FIRST_MONDAY = 4 * DAY;

/** @type {(steps: number[], leastWidth: number) => number | undefined} */
const stepOf = (steps, leastWidth) => steps.find((step) => step / viewport.secondsPerPixel >= leastWidth);

/**
 * The instants at which the plant's clock shows a multiple of `step`, from the last before the view.
 * @param {number} step
 */
function ticks(step) {
  const times = [];
  const first = Math.floor((viewport.from + offsetAt(viewport.from) - FIRST_MONDAY) / step) * step + FIRST_MONDAY;
  for (let local = first; ; local += step) {
    const time = fromLocal(local);
    times.push(time);
    if (time > timeAt(viewport.width)) return times;
  }
}

/** Multiples of 1, 2 or 5 times a power of ten. */
function plainTicks() {
  const power = 10 ** Math.max(0, Math.floor(Math.log10(60 * viewport.secondsPerPixel)));
  const step = stepOf([power, 2 * power, 5 * power], 60) ?? 10 * power;
  const times = [];
  for (let time = Math.max(0, Math.ceil(viewport.from / step) * step); time <= timeAt(viewport.width); time += step) {
    times.push(time);
  }
  return times;
}

function scale() {
  if (countsSeconds()) return {days: [], clocks: plainTicks()};
  const clockStep = stepOf(CLOCK_STEPS, 46);
  return {days: ticks(stepOf(DAY_STEPS, 50) ?? 364 * DAY), clocks: clockStep ? ticks(clockStep) : []};
}

/** @param {CanvasRenderingContext2D} pen */
export function paintGrid(pen) {
  const {days, clocks} = scale();
  for (const [times, colour] of /** @type {const} */ ([[clocks, COLOURS.rule], [days, COLOURS.dayRule]])) {
    pen.fillStyle = colour;
    for (const time of times) pen.fillRect(Math.round(xOf(time)), AXIS_HEIGHT, 1, viewport.height);
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {number[]} flagged Times that get a flag, which needs the room of the labels near it.
 */
export function paintAxis(pen, flagged) {
  const {days, clocks} = scale();
  pen.fillStyle = COLOURS.paper;
  pen.fillRect(0, 0, viewport.width, AXIS_HEIGHT);
  pen.fillStyle = COLOURS.dayRule;
  pen.fillRect(0, AXIS_HEIGHT - 1, viewport.width, 1);
  for (const time of days) pen.fillRect(Math.round(xOf(time)), 5, 1, clocks.length > 0 ? 18 : AXIS_HEIGHT - 5);
  Object.assign(pen, {font: font(650, 12), fillStyle: COLOURS.ink});
  days.slice(0, -1).forEach((time, index) => {
    const left = Math.max(xOf(time), viewport.labelWidth) + 6;
    const isNarrow = xOf(days[index + 1]) - xOf(time) < 90;
    writeWithin(pen, isNarrow ? formatDay(time, true) : formatFarDay(time), left, 14, xOf(days[index + 1]) - left);
  });
  Object.assign(pen, {font: font(), fillStyle: COLOURS.muted, textAlign: "center"});
  for (const time of clocks) {
    if (flagged.every((flag) => Math.abs(xOf(flag) - xOf(time)) > 40)) pen.fillText(formatClock(time), xOf(time), 35);
  }
  pen.textAlign = "left";
}
