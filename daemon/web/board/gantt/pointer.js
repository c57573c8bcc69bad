// Mouse, pen and fingers on the chart: pan, zoom, select, and drag to pin.
import {telling} from "../../desk/toast.js";
import {byId, h, render} from "../../shared/dom.js";
import {formatNumber, t} from "../../shared/language.js";
import {MINUTE, formatMoment, toInstant} from "../../shared/time.js";
import {stepOf} from "../model.js";
import {fold, mayPin, select, selectedBar, selectedOrder, shownModel, store} from "../store.js";
import {barLines} from "../words.js";
import {levelAt} from "./curves.js";
import {canvas, repaint, showDrag} from "./gantt.js";
import {drawnFrom, trackAt} from "./lanes.js";
import {AXIS_HEIGHT, CURVE_HEIGHT, SCROLLBAR_WIDTH, clamp, firstFrom, laneAt, pan, scrollThumb} from "./viewport.js";
import {timeAt, topOf, viewport, zoom} from "./viewport.js";

/** A press that moves by less is a click. */
const CLICK_REACH = 10;

/** @typedef {{x: number, y: number}} Point */

/** @type {Map<number, Point>} */
const pointers = new Map();
/**
 * @type {{at: Point, bar?: import("../model.js").Bar, drags: boolean, hasMoved: boolean, scrolls?: boolean} |
 *   undefined}
 */
let press;
/** @type {import("./paint.js").Drag | undefined} */
let drag;

/** @param {MouseEvent} event */
function pointOf({clientX, clientY}) {
  const {left, top} = canvas.getBoundingClientRect();
  return {x: clientX - left, y: clientY - top};
}

/** @param {Point} point */
const isOnScrollbar = ({x, y}) => x > viewport.width - SCROLLBAR_WIDTH && y >= AXIS_HEIGHT && Boolean(scrollThumb());
/** @param {Point} point */
const isOnLanes = ({x, y}) => x >= viewport.labelWidth && x <= viewport.width && y >= AXIS_HEIGHT &&
  y <= viewport.height;

/** @param {Point} point */
function barAt({x, y}) {
  const lane = !isOnLanes({x, y}) || isOnScrollbar({x, y}) ? undefined : shownModel()?.lanes[laneAt(y)];
  if (!lane || (lane.machine && y > topOf(laneAt(y) + 1) - 1.5 * viewport.queueHeight)) return undefined;
  const bars = lane.tracks[trackAt(lane, y - topOf(laneAt(y)))] ?? [];
  const bar = bars[firstFrom(bars, ({leave}) => leave, timeAt(x))] ?? bars[bars.length - 1];
  if (!bar || drawnFrom(bar, lane) > timeAt(x + 3) || bar.leave < timeAt(x - 3)) return undefined;
  // Of a load, the chosen order's lot is meant.
  return (lane.machine && bar.load?.bars.find(({order}) => order === selectedOrder())) || bar;
}

/** @param {Point} point */
const groupAt = ({x, y}) => x < viewport.labelWidth && y >= AXIS_HEIGHT ? shownModel()?.lanes[laneAt(y)]?.group
  : undefined;

/** @param {Point} point */
function tipLines(point) {
  const [model, bar] = [shownModel(), barAt(point)];
  if (bar) return barLines(bar);
  if (!model || point.x < viewport.labelWidth || point.y < AXIS_HEIGHT) return [];
  const waiting = levelAt(model.lanes[laneAt(point.y)]?.machine?.queue ?? {id: ""}, timeAt(point.x));
  if (waiting > 0) return [`${t("Lots waiting")}: ${waiting}`, formatMoment(timeAt(point.x))];
  const curve = model.curves[Math.floor((point.y - topOf(model.lanes.length)) / CURVE_HEIGHT)]?.curve;
  return curve ? [`${curve.id}: ${formatNumber(levelAt(curve, timeAt(point.x)))}`, formatMoment(timeAt(point.x))] : [];
}

/** @param {Point} [point] */
function showTip(point) {
  const tip = byId("tip");
  const lines = point ? tipLines(point) : [];
  tip.hidden = lines.length === 0;
  canvas.style.cursor = point && (barAt(point) || groupAt(point)) ? "pointer" : "";
  if (!point || tip.hidden) return;
  render(tip, lines.map((line) => h("p", {}, line)));
  const below = point.y + 18 + tip.offsetHeight < viewport.height;
  tip.style.left = `${clamp(point.x + 12, 0, viewport.width - tip.offsetWidth - 8)}px`;
  tip.style.top = `${below ? point.y + 18 : point.y - 12 - tip.offsetHeight}px`;
}

/** @param {PointerEvent} event */
function begin(event) {
  if (event.button !== 0) return;
  const at = pointOf(event);
  const bar = barAt(at);
  canvas.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, at);
  // A drag pans unless it holds the chosen operation, since a full chart has no empty place.
  const mayDrag = bar !== undefined && mayPin(bar) && bar === selectedBar();
  const scrolls = isOnScrollbar(at);
  press = {at, bar, drags: mayDrag && pointers.size === 1, hasMoved: pointers.size > 1 || scrolls, scrolls};
  const thumb = scrolls && scrollThumb();
  if (thumb && (at.y < thumb.top || at.y > thumb.top + thumb.height)) {
    pan(0, (at.y - thumb.top - thumb.height / 2) * thumb.ratio);
  }
  showDrag(drag = undefined);
  showTip();
}

/** @type {(bar: import("../model.js").Bar, from: Point, to: Point) => void} */
function dragBar(bar, from, to) {
  const grain = [1, MINUTE, 5 * MINUTE].find((step) => step > 2 * viewport.secondsPerPixel) ?? 15 * MINUTE;
  const start = Math.round((bar.start + (to.x - from.x) * viewport.secondsPerPixel) / grain) * grain;
  const lane = clamp(laneAt(to.y), 0, (shownModel()?.lanes.length ?? 1) - 1);
  showDrag(drag = isOnLanes(to) ? {bar, lane, start, options: stepOf(bar)?.machines} : undefined);
}

/** @param {PointerEvent} event */
function move(event) {
  const [to, from] = [pointOf(event), pointers.get(event.pointerId)];
  if (!from || !press) return showTip(event.pointerType === "mouse" && !from ? to : undefined);
  if (!press.hasMoved && Math.hypot(to.x - press.at.x, to.y - press.at.y) < CLICK_REACH) return undefined;
  press.hasMoved = true;
  pointers.set(event.pointerId, to);
  if (press.bar && press.drags) return dragBar(press.bar, press.at, to);
  const other = [...pointers.values()].find((point) => point !== to);
  const apart = (/** @type {Point} */ point) => other ? Math.max(20, Math.hypot(point.x - other.x, point.y - other.y))
    : 1;
  if (press.scrolls) pan(0, (to.y - from.y) * (scrollThumb()?.ratio ?? 0));
  else if (other) zoom(apart(to) / apart(from), other.x);
  else pan(from.x - to.x, from.y - to.y);
  return repaint();
}

/** @param {PointerEvent} event */
function end(event) {
  const [ended, dropped] = [press, drag];
  pointers.delete(event.pointerId);
  if (pointers.size === 0) press = undefined;
  showDrag(drag = undefined);
  if (!ended || event.type === "pointercancel") return;
  const group = groupAt(ended.at);
  if (!ended.hasMoved && group) fold([group], !group.isFolded);
  else if (!ended.hasMoved) select(ended.bar?.operation);
  const machine = dropped && shownModel()?.lanes[dropped.lane].machine?.id;
  if (!dropped || !machine) return;
  telling(() => store.editing?.pinOrExplain(dropped.bar.operation, machine, toInstant(dropped.start)))();
}

/** @param {WheelEvent} event */
function turnWheel(event) {
  event.preventDefault();
  const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 16;
  const point = pointOf(event);
  if (event.ctrlKey || event.metaKey || point.y < AXIS_HEIGHT) zoom(Math.exp(-event.deltaY * unit / 300), point.x);
  else if (event.shiftKey) pan((event.deltaX + event.deltaY) * unit, 0);
  else pan(event.deltaX * unit, event.deltaY * unit);
  showTip();
  repaint();
}

export function listenToPointers() {
  Object.assign(canvas, {onpointerdown: begin, onpointermove: move, onpointerup: end, onpointercancel: end});
  canvas.onpointerleave = () => showTip();
  canvas.addEventListener("wheel", turnWheel, {passive: false});
  addEventListener("keydown", ({key}) => {
    if (key !== "Escape" || !drag) return;
    press = undefined;
    showDrag(drag = undefined);
  });
}
