// Paints the whole chart, layer by layer.
import {t} from "../../shared/language.js";
import {countsSeconds, formatClock, formatMoment, now, toTime, zoneName} from "../../shared/time.js";
import {paintAxis, paintGrid} from "./axis.js";
import {COLOURS, font, writeFlag, writeWithin} from "./brush.js";
import {labelCurve, paintCurve, paintQueue} from "./curves.js";
import {labelLane} from "./lane_labels.js";
import {outline, paintLane, paintPath} from "./lanes.js";
import {AXIS_HEIGHT, CURVE_HEIGHT, laneAt, scrollThumb, topOf, viewport, xOf} from "./viewport.js";

/** @typedef {import("../model.js").Model} Model */
/** @typedef {{bar: import("../model.js").Bar, lane: number, start: number, options?: string[]}} Drag */
/** @typedef {{order?: import("../model.js").Order, bar?: Drag["bar"], query?: string, drag?: Drag}} Focus */

/** @type {(focus: Focus) => import("./lanes.js").Emphasis} */
function emphasis({order: chosen, query}) {
  if (chosen) return ({order}) => order === chosen;
  return query ? ({order, words}) => order.words.includes(query) || words.includes(query) : () => true;
}

/** @param {Model} model */
function rowsInView({lanes, curves}) {
  const first = Math.max(0, laneAt(AXIS_HEIGHT));
  return {
    lanes: lanes.slice(first, laneAt(viewport.height) + 1).map((lane, index) => ({lane, top: topOf(first + index)})),
    curves: curves.map((entry, index) => ({...entry, top: topOf(lanes.length) + index * CURVE_HEIGHT}))
      .filter(({top}) => top > AXIS_HEIGHT - CURVE_HEIGHT && top < viewport.height),
  };
}

/** @type {(pen: CanvasRenderingContext2D, model: Model, drag: Drag) => void} */
function paintDrag(pen, model, {bar, lane, start, options}) {
  pen.fillStyle = "rgba(255, 255, 255, .7)";
  for (const {lane: {machine}, top} of rowsInView(model).lanes) {
    const isOption = machine && (options?.includes(machine.id) ?? true);
    if (!isOption) pen.fillRect(0, top, viewport.width, viewport.laneHeight);
  }
  Object.assign(pen, {strokeStyle: COLOURS.ink, lineWidth: 2});
  pen.setLineDash([5, 3]);
  outline(pen, model, {lane, track: 0, start, end: start + bar.end - bar.start});
  pen.setLineDash([]);
  writeFlag(pen, formatMoment(start), xOf(start), Math.max(AXIS_HEIGHT + 9, topOf(lane) - 8), COLOURS.ink);
}

/** @type {(pen: CanvasRenderingContext2D, time: number, text: string, colour: string) => void} */
function paintMoment(pen, time, text, colour) {
  if (xOf(time) < viewport.labelWidth || xOf(time) > viewport.width) return;
  pen.fillStyle = colour;
  pen.fillRect(Math.round(xOf(time)) - 1, AXIS_HEIGHT - 4, 2, viewport.height);
  writeFlag(pen, text, xOf(time), 35, colour);
}

/** @type {(pen: CanvasRenderingContext2D, model: Model, focus: Focus) => void} */
export function paint(pen, model, focus) {
  const {width, height, labelWidth} = viewport;
  const {lanes, curves} = rowsInView(model);
  const {order, drag} = focus;
  const paintRules = (/** @type {number} */ right) => {
    pen.fillStyle = COLOURS.rule;
    for (const {top} of lanes) pen.fillRect(0, top + viewport.laneHeight - 1, right, 1);
    pen.fillStyle = COLOURS.dayRule;
    for (const {top} of curves) pen.fillRect(0, top - 1, right, 1);
  };
  Object.assign(pen, {fillStyle: COLOURS.paper, textBaseline: "middle"});
  pen.fillRect(0, 0, width, height);
  paintRules(width);
  paintGrid(pen);
  const [frozenFrom, frozenTo] = [xOf(model.now), xOf(model.frozenUntil)];
  pen.fillStyle = COLOURS.frozen;
  pen.fillRect(frozenFrom, AXIS_HEIGHT, frozenTo - frozenFrom, height);

  const standsOut = emphasis(focus);
  for (const {lane, top} of lanes) paintLane(pen, lane, top, standsOut);
  if (viewport.queueHeight > 0) {
    for (const {lane, top} of lanes) paintQueue(pen, lane.machine?.queue, model.longestQueue, top);
  }
  for (const row of curves) paintCurve(pen, row, row.top);
  Object.assign(pen, {strokeStyle: COLOURS.frozenEdge, lineWidth: 1});
  pen.setLineDash([3, 3]);
  if (frozenTo > frozenFrom) pen.stroke(new Path2D(`M${Math.round(frozenTo) + 0.5} ${AXIS_HEIGHT}V${height}`));
  pen.setLineDash([]);
  if (order) paintPath(pen, model, order.bars, focus.bar);
  if (drag) paintDrag(pen, model, drag);

  pen.fillStyle = COLOURS.stripe;
  pen.fillRect(0, 0, labelWidth, height);
  paintRules(labelWidth);
  for (const {lane, top} of lanes) labelLane(pen, lane, top);
  for (const row of curves) labelCurve(pen, row, row.top);
  const {promised, due, deadline} = order?.line.status ?? {};
  const dates = [[deadline, t("Deadline")], [due, t("Due")], [promised, t("Promised")]]
    .flatMap(([date, name = ""]) => date ? [{time: toTime(date), name}] : []);
  paintAxis(pen, [now(), ...dates.map(({time}) => time)]);
  pen.fillStyle = COLOURS.stripe;
  pen.fillRect(0, 0, labelWidth, AXIS_HEIGHT - 1);
  pen.fillStyle = COLOURS.dayRule;
  pen.fillRect(labelWidth - 1, 0, 1, height);
  Object.assign(pen, {font: font(500, 10), fillStyle: COLOURS.muted});
  const unit = countsSeconds() ? t("seconds") : zoneName().replace(/.*\//, "").replace(/_/g, " ");
  writeWithin(pen, unit, 14, 14, labelWidth - 20);
  writeWithin(pen, model.layout.heading, 14, 35, labelWidth - 20);
  for (const {time, name} of dates) paintMoment(pen, time, name, COLOURS.late);
  paintMoment(pen, now(), formatClock(now()), COLOURS.ink);

  const thumb = scrollThumb();
  pen.fillStyle = "rgba(20, 38, 58, .35)";
  if (thumb) pen.fillRect(width - 10, thumb.top, 7, thumb.height);
}
