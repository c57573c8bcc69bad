// Which part of the plan the chart shows, and where. Lengths are in CSS pixels.
import {DAY, HOUR, countsSeconds} from "../../shared/time.js";

export const AXIS_HEIGHT = 46;
export const CURVE_HEIGHT = 58;
/** The heights that a planner can give the lanes. With none they grow to fill the chart. */
export const LANE_SIZES = [undefined, 22, 15, 10];
export const SCROLLBAR_WIDTH = 14;
const [FINEST, COARSEST] = [0.005, DAY];

export const viewport = {
  width: 0,
  height: 0,
  labelWidth: 132,
  laneHeight: 32,
  /** A position in LANE_SIZES. */
  laneSize: 0,
  /** What a lane gives up, under its bars, to the lots that wait. */
  queueHeight: 0,
  /** The time at the left edge of the lanes. */
  from: 0,
  secondsPerPixel: 60,
  scroll: 0,
  contentHeight: 0,
};

export const xOf = (/** @type {number} */ time) =>
  viewport.labelWidth + (time - viewport.from) / viewport.secondsPerPixel;
export const timeAt = (/** @type {number} */ x) => viewport.from + (x - viewport.labelWidth) * viewport.secondsPerPixel;
export const topOf = (/** @type {number} */ lane) => AXIS_HEIGHT + lane * viewport.laneHeight - viewport.scroll;
export const laneAt = (/** @type {number} */ y) => Math.floor((y - topOf(0)) / viewport.laneHeight);

/** @type {(value: number, least: number, most: number) => number} */
export const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

/**
 * Lanes grow to fill the chart.
 * @param {import("../model.js").Model} model
 */
export function layOut({lanes, curves, longestQueue}) {
  const longestName = [...lanes.map(({name, group, isInGroup}) => group ? `  ${name} (${group.size})`
    : `${isInGroup ? " " : ""}${name}`),
    ...curves.map(({curve}) => curve.id)].reduce((most, {length}) => Math.max(most, length), 0);
  viewport.labelWidth = Math.round(Math.min(Math.max(132, 64 + 7.5 * longestName), viewport.width / 4));
  const size = LANE_SIZES[viewport.laneSize];
  viewport.queueHeight = longestQueue > 0 && !size ? 6 : 0;
  const room = viewport.height - AXIS_HEIGHT - curves.length * CURVE_HEIGHT;
  viewport.laneHeight = size ?? clamp(Math.floor(room / lanes.length), 28 + viewport.queueHeight, 60);
  viewport.contentHeight = lanes.length * viewport.laneHeight + curves.length * CURVE_HEIGHT;
  pan(0, 0);
}

/** @type {(right: number, down: number) => void} */
export function pan(right, down) {
  viewport.from += right * viewport.secondsPerPixel;
  viewport.scroll = clamp(viewport.scroll + down, 0, viewport.contentHeight - viewport.height + AXIS_HEIGHT);
}

/** @type {(factor: number, x?: number) => void} The time at `x` stays where it is. */
export function zoom(factor, x = (viewport.labelWidth + viewport.width) / 2) {
  const fixed = timeAt(x);
  viewport.secondsPerPixel = clamp(viewport.secondsPerPixel / factor, FINEST, COARSEST);
  viewport.from += fixed - timeAt(x);
}

/** @type {(start: number, end: number) => void} */
export function frame(start, end) {
  const length = Math.max(end - start, countsSeconds() ? 1 : HOUR / 4);
  viewport.secondsPerPixel = clamp(1.12 * length / (viewport.width - viewport.labelWidth), FINEST, COARSEST);
  viewport.from = start - 0.07 * length;
}

/**
 * Moves no more than it takes to have these bars in sight.
 * @param {import("../model.js").Bar[]} bars
 */
export function reveal(bars) {
  if (bars.length === 0) return;
  const start = bars.reduce((time, bar) => Math.min(time, bar.setupStart), Infinity);
  const end = bars.reduce((time, bar) => Math.max(time, bar.end), -Infinity);
  const shown = timeAt(viewport.width) - viewport.from;
  if (end - start > 0.9 * shown) frame(start, end);
  else viewport.from = clamp(viewport.from, end - 0.97 * shown, start - 0.03 * shown);
  const lanes = bars.map(({lane}) => lane).filter((lane) => lane >= 0);
  // Where they do not all fit, the first one's lane comes last, and so wins.
  for (const lane of lanes.length > 0 ? [Math.min(...lanes), Math.max(...lanes), lanes[0]] : []) {
    pan(0, Math.min(0, topOf(lane) - AXIS_HEIGHT) + Math.max(0, topOf(lane + 1) - viewport.height));
  }
}

/** The scrollbar's thumb, and how far the lanes scroll for each pixel that it moves. None if all lanes fit. */
export function scrollThumb() {
  const share = (viewport.height - AXIS_HEIGHT) / viewport.contentHeight;
  return share >= 1 ? undefined
    : {top: AXIS_HEIGHT + viewport.scroll * share, height: (viewport.height - AXIS_HEIGHT) * share, ratio: 1 / share};
}

/**
 * The position of the first item that ends at or after `time`.
 * @template Item
 * @param {Item[]} items Sorted by their ends.
 * @param {(item: Item) => number} endOf
 * @param {number} time
 */
export function firstFrom(items, endOf, time) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (endOf(items[middle]) < time) low = middle + 1;
    else high = middle;
  }
  return low;
}
