// The chart for paper: every lane and curve, over the time that is in view, cut into sheets between rows.
import {h} from "../../shared/dom.js";
import {paint} from "./paint.js";
import {AXIS_HEIGHT, CURVE_HEIGHT, layOut, timeAt, viewport} from "./viewport.js";

/** In the chart's pixels. At this shape, a sheet fits under the report's header on a landscape page. */
const [WIDTH, MOST_HEIGHT] = [1300, 680];
const DOTS_PER_PIXEL = 2;

/** @param {number[]} rowHeights */
function sheetHeights(rowHeights) {
  const heights = [0];
  for (const height of rowHeights) {
    if (AXIS_HEIGHT + heights[heights.length - 1] + height > MOST_HEIGHT) heights.push(0);
    heights[heights.length - 1] += height;
  }
  return heights;
}

/** @param {import("../model.js").Model} model */
export function sheetsOf(model) {
  const onScreen = {...viewport};
  const shown = timeAt(viewport.width) - viewport.from;
  Object.assign(viewport, {width: WIDTH, height: 0, laneSize: 0});
  layOut(model);
  Object.assign(viewport, {secondsPerPixel: shown / (WIDTH - viewport.labelWidth), scroll: 0, contentHeight: 0});
  const rowHeights = [...model.lanes.map(() => viewport.laneHeight), ...model.curves.map(() => CURVE_HEIGHT)];
  const sheets = sheetHeights(rowHeights).map((height) => {
    viewport.height = AXIS_HEIGHT + height;
    const sheet = /** @type {HTMLCanvasElement} */ (
      h("canvas", {width: DOTS_PER_PIXEL * WIDTH, height: DOTS_PER_PIXEL * viewport.height}));
    const pen = /** @type {CanvasRenderingContext2D} */ (sheet.getContext("2d", {alpha: false}));
    pen.scale(DOTS_PER_PIXEL, DOTS_PER_PIXEL);
    paint(pen, model, {});
    viewport.scroll += height;
    return sheet;
  });
  Object.assign(viewport, onScreen);
  return sheets;
}
