// The Gantt chart: one canvas, painted again at most once in a frame.
import {byId} from "../../shared/dom.js";
import {DAY, now} from "../../shared/time.js";
import {selectedBar, selectedOrder, shownModel, store} from "../store.js";
import {paint} from "./paint.js";
import {frame, layOut, reveal, timeAt, viewport, zoom} from "./viewport.js";

export const canvas = /** @type {HTMLCanvasElement} */ (byId("gantt"));
const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", {alpha: false}));

/** @type {import("./paint.js").Drag | undefined} */
let drag;
let isDue = false;
let isFramed = false;
let paintedNow = 0;

/**
 * Wide enough for an operation's name to be read.
 * @param {import("../model.js").Model} model
 */
function frameFirstView(model) {
  const lengths = model.lanes.flatMap(({bars}) => bars.flatMap(({start, end, resource}) => resource ? [] : end - start))
    .sort((a, b) => a - b);
  const readable = (lengths[lengths.length >> 1] ?? DAY) * (viewport.width - viewport.labelWidth) / 60;
  frame(model.now, lengths.length > 0 ? Math.min(model.end, model.now + readable) : model.now + DAY);
  isFramed = lengths.length > 0;
}

export function paintNow() {
  const model = shownModel();
  const {width, height} = /** @type {HTMLElement} */ (canvas.parentElement).getBoundingClientRect();
  const size = {width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio)};
  canvas.hidden = !model;
  if (!model || width === 0) return;
  if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
  Object.assign(viewport, {width, height});
  layOut(model);
  if (!isFramed) frameFirstView(model);
  // A board that is left alone keeps up with the clock.
  const middle = timeAt((viewport.labelWidth + width) / 2);
  if (!drag && paintedNow > viewport.from && paintedNow <= middle && now() > middle) showNow();
  paintedNow = now();
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  paint(pen, model, {order: selectedOrder(), bar: selectedBar(), query: store.query, drag});
}

export function repaint() {
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(() => {
    isDue = false;
    paintNow();
  });
}

/** @param {import("./paint.js").Drag | undefined} dragged */
export function showDrag(dragged) {
  drag = dragged;
  repaint();
}

/** @param {number} factor */
export function zoomChart(factor) {
  zoom(factor);
  repaint();
}

export function showNow() {
  viewport.from = now() - 0.06 * (timeAt(viewport.width) - viewport.from);
  repaint();
}

export function showAll() {
  const model = shownModel();
  if (model) frame(model.now, model.end);
  repaint();
}

/** @param {import("../model.js").Bar[]} bars */
export function showBars(bars) {
  reveal(bars);
  repaint();
}

new ResizeObserver(repaint).observe(/** @type {HTMLElement} */ (canvas.parentElement));
