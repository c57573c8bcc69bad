// Paints the lanes: operations, closed time, stops and due dates.
import {t} from "../../shared/language.js";
import {feedersOf, loadOf} from "../model.js";
import {COLOURS, PATTERNS, font, widthOf, writeWithin} from "./brush.js";
import {clamp, firstFrom, timeAt, topOf, viewport, xOf} from "./viewport.js";

/** @typedef {import("../model.js").Bar} Bar */
/** @typedef {import("../lane_layouts.js").Lane} Lane */
/** @typedef {(order: import("../model.js").Order) => boolean} Emphasis Which orders stand out from the rest. */

const FADED = 0.24;
const MARKS = {
  running: new Path2D("M0 -4.5L8 0L0 4.5Z"),
  pinned: new Path2D("M4 -5L8.5 0L4 5L-.5 0Z"),
  late: new Path2D("M2.8 -5h2.4l-.4 6.5h-1.6zM2.8 2.8h2.4v2.2h-2.4z"),
};

/**
 * With no colour a phase takes its order's, and with no `pixels` most of the bar's height.
 * @type {Record<import("../model.js").PhaseKind, {colour?: string, pattern?: CanvasPattern, pixels?: number}>}
 */
const PHASE_LOOKS = {
  waiting: {colour: COLOURS.muted, pixels: 1},
  setup: {colour: COLOURS.dayRule, pattern: PATTERNS.setup},
  idle: {colour: COLOURS.muted, pixels: 1},
  transfer: {colour: COLOURS.frozenEdge, pattern: PATTERNS.transfer},
  work: {},
  blocked: {pixels: 4},
};

const margin = () => Math.round(viewport.laneHeight * 0.15);
const barHeight = () => viewport.laneHeight - 2 * margin() - viewport.queueHeight;
const middleOf = (/** @type {number} */ top) => top + margin() + barHeight() / 2;

/**
 * A span's left edge and width, cut to the view and never too thin to see.
 * @type {(start: number, end: number) => number[]}
 */
export function extentOf(start, end) {
  const left = clamp(xOf(start), -8, viewport.width + 8);
  const width = clamp(xOf(end), -8, viewport.width + 8) - left;
  return width > 4 ? [Math.round(left), Math.round(left + width) - Math.round(left) - 1]
    : [left, Math.max(width, 0.75)];
}

/**
 * When the first of the bar's phases that this lane draws begins.
 * @type {(bar: Bar, lane: Lane) => number}
 */
export const drawnFrom = (bar, lane) =>
  bar.phases.reduce((time, {kind, start}) => lane.phases.includes(kind) ? Math.min(time, start) : time, bar.start);

/** @type {(pen: CanvasRenderingContext2D, bar: Bar, lane: Lane, top: number) => void} */
function paintBar(pen, bar, lane, top) {
  const [y, height] = [top + margin(), barHeight()];
  const colour = bar.order.lateBy > 0 ? COLOURS.late : COLOURS.bars[bar.order.hue % COLOURS.bars.length];
  for (const {kind, start, end} of bar.phases) {
    if (!lane.phases.includes(kind)) continue;
    const look = PHASE_LOOKS[kind];
    const [left, width] = extentOf(start, end);
    const thickness = look.pixels ?? height * (kind === "work" && !bar.operation.auxiliary ? 1 : 0.6);
    pen.fillStyle = (width > 3 ? look.pattern : undefined) ?? look.colour ?? colour;
    pen.fillRect(left, y + (height - thickness) / 2, width, thickness);
  }
  // A late order's bars are underlined too, for eyes that cannot tell the colour.
  if (bar.order.lateBy > 0) {
    const [left, width] = extentOf(bar.start, bar.end);
    pen.fillStyle = COLOURS.ink;
    pen.fillRect(left, y + height - 2, width, 3);
  }
}

/** @type {(pen: CanvasRenderingContext2D, bar: Bar, lane: Lane, top: number) => void} */
function labelBar(pen, bar, {closed, labelsOf}, top) {
  if ((bar.end - bar.start) / viewport.secondsPerPixel < 12) return;
  // The label goes on the widest stretch in view that closed time does not veil.
  let [from, room, widest] = [Math.max(bar.start, viewport.from), 0, 0];
  const end = Math.min(bar.end, timeAt(viewport.width));
  for (let index = firstFrom(closed, (span) => span.end, from); from < end; ++index) {
    const pause = closed[index] ?? {start: end, end};
    if (pause.start < end && pause.end - pause.start < 14 * viewport.secondsPerPixel) continue;
    const width = (Math.min(end, pause.start) - from) / viewport.secondsPerPixel;
    if (width > room) [widest, room] = [from, width];
    from = pause.end;
  }
  let x = xOf(widest) + 3;
  const [right, y] = [xOf(widest) + room - 2, middleOf(top)];
  pen.fillStyle = bar.order.lateBy > 0 ? COLOURS.paper : COLOURS.ink;
  for (const mark of [bar.isRunning && MARKS.running, bar.pin && MARKS.pinned, bar.order.lateBy > 0 && MARKS.late]) {
    if (!mark || x + 7 > right) continue;
    pen.translate(x, y);
    pen.fill(mark);
    pen.translate(-x, -y);
    x += 10;
  }
  const names = right - x > 8 ? labelsOf(bar).filter(Boolean) : [];
  const name = names.find((text) => text && widthOf(pen, text) < right - x);
  if (name) pen.fillText(name, x + 1, y + 0.5);
  else if (right - x > 40) writeWithin(pen, names[0] ?? "", x + 1, y + 0.5, right - x - 1);
}

/** @type {(pen: CanvasRenderingContext2D, lane: Lane, top: number) => void} */
function paintStops(pen, lane, top) {
  for (const {start, end, downtime} of lane.stops) {
    const [left, width] = extentOf(start, end);
    pen.fillStyle = PATTERNS.stop;
    pen.fillRect(left, top + 1, width, viewport.laneHeight - 2);
    const word = downtime.breakdown ? t("Down") : t("Planned stop");
    const x = Math.max(left, viewport.labelWidth) + 14;
    const text = [downtime.reason && `${word}: ${downtime.reason}`, word]
      .find((words) => words && widthOf(pen, words) + 10 < left + width - x);
    if (!text) continue;
    pen.fillStyle = COLOURS.paper;
    pen.fillRect(x, top + viewport.laneHeight / 2 - 8, widthOf(pen, text) + 8, 16);
    pen.fillStyle = COLOURS.stop;
    pen.fillText(text, x + 4, top + viewport.laneHeight / 2 + 0.5);
  }
}

/** @type {(pen: CanvasRenderingContext2D, lane: Lane, top: number, standsOut: Emphasis) => void} */
export function paintLane(pen, lane, top, standsOut) {
  const until = timeAt(viewport.width);
  const bars = lane.bars.slice(firstFrom(lane.bars, (bar) => bar.leave, viewport.from))
    .filter((bar) => drawnFrom(bar, lane) <= until);
  for (const bar of bars) {
    pen.globalAlpha = standsOut(bar.order) ? 1 : FADED;
    paintBar(pen, bar, lane, top);
  }
  // Work pauses over closed time, so that is drawn as a veil on top.
  Object.assign(pen, {globalAlpha: 1, fillStyle: COLOURS.closed});
  for (const {start, end} of lane.closed.slice(firstFrom(lane.closed, (span) => span.end, viewport.from))) {
    if (start > until) break;
    pen.fillRect(xOf(start), top, (end - start) / viewport.secondsPerPixel, viewport.laneHeight);
  }
  pen.font = font(600);
  for (const bar of bars) {
    pen.globalAlpha = standsOut(bar.order) ? 1 : 0.45;
    labelBar(pen, bar, lane, top);
  }
  pen.globalAlpha = 1;
  paintStops(pen, lane, top);
  pen.fillStyle = COLOURS.ink;
  for (const due of lane.dueDates ?? []) {
    pen.fill(new Path2D(`M${xOf(due) - 5} ${top}h10l-4 7V${top + viewport.laneHeight}h-2V${top + 7}z`));
  }
}

/** @type {(pen: CanvasRenderingContext2D, lane: Lane, top: number) => void} */
export function labelLane(pen, {name, alert, machine, stops}, top) {
  const middle = top + viewport.laneHeight / 2;
  const isDown = stops.some(({downtime}) => downtime.breakdown);
  const gauge = viewport.labelWidth - (machine ? 42 : 0);
  Object.assign(pen, {font: font(650, 12), fillStyle: isDown ? COLOURS.late : COLOURS.ink});
  writeWithin(pen, `${isDown ? "! " : ""}${name}`, 14, middle - (alert ? 6 : 0), gauge - 18);
  Object.assign(pen, {font: font(600, 10), fillStyle: COLOURS.late});
  if (alert) writeWithin(pen, alert, 14, middle + 7, gauge - 18);
  if (!machine) return;
  const load = loadOf(machine);
  Object.assign(pen, {font: font(500, 10), fillStyle: COLOURS.muted, textAlign: "right"});
  if (machine.open) pen.fillText(`${Math.round(100 * load)}%`, gauge + 32, middle - 3);
  Object.assign(pen, {fillStyle: COLOURS.rule, textAlign: "left"});
  pen.fillRect(gauge, middle + 4, 32, 3);
  pen.fillStyle = COLOURS.accent;
  pen.fillRect(gauge, middle + 4, 32 * load, 3);
}

/** @type {(pen: CanvasRenderingContext2D, lane: number, start: number, end: number) => void} */
export function outline(pen, lane, start, end) {
  const [left, width] = extentOf(start, end);
  pen.strokeRect(left, topOf(lane) + margin(), width, barHeight());
}

/**
 * An order's way through the plant.
 * @type {(pen: CanvasRenderingContext2D, bars: Bar[], chosen?: Bar) => void}
 */
export function paintPath(pen, bars, chosen) {
  const yOf = (/** @type {Bar} */ bar) => middleOf(topOf(bar.lane));
  Object.assign(pen, {strokeStyle: COLOURS.ink, fillStyle: COLOURS.ink});
  for (const bar of bars) {
    if (bar.lane < 0 || bar.end < viewport.from) continue;
    pen.lineWidth = bar === chosen ? 3 : 1.25;
    outline(pen, bar.lane, bar.start, bar.end);
    pen.lineWidth = 1.25;
    for (const feeder of bar.operation.auxiliary ? [] : feedersOf(bar)) {
      // Within one lane, an arrow would only cover the bars.
      if (feeder.lane === bar.lane || feeder.start >= bar.start) continue;
      const [fromX, fromY, toX, toY] = [xOf(feeder.end), yOf(feeder), xOf(bar.start), yOf(bar)];
      const bend = Math.max(22, (toX - fromX) / 2);
      pen.stroke(new Path2D(`M${fromX} ${fromY}C${fromX + bend} ${fromY} ${toX - bend} ${toY} ${toX - 5} ${toY}`));
      pen.fill(new Path2D(`M${toX} ${toY}l-7 -4v8z`));
    }
  }
}
