// The machines' lanes: operations, closed time and stops. Only what is in view is looked at.
import {t} from "../../shared/language.js";
import {feedersOf, loadOf} from "../model.js";
import {COLOURS, PATTERNS, font, widthOf, writeWithin} from "./brush.js";
import {clamp, firstFrom, timeAt, topOf, viewport, xOf} from "./viewport.js";

/** @typedef {import("../model.js").Bar} Bar */
/** @typedef {import("../model.js").Lane} Lane */
/** @typedef {(order: import("../model.js").Order) => boolean} Emphasis Which orders stand out from the rest. */

const FADED = 0.24;
const MARKS = {
  running: new Path2D("M0 -4.5L8 0L0 4.5Z"),
  pinned: new Path2D("M4 -5L8.5 0L4 5L-.5 0Z"),
  late: new Path2D("M2.8 -5h2.4l-.4 6.5h-1.6zM2.8 2.8h2.4v2.2h-2.4z"),
};

const margin = () => Math.round(viewport.laneHeight * 0.15);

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

/** @type {(pen: CanvasRenderingContext2D, bar: Bar, top: number) => void} */
function paintBar(pen, bar, top) {
  const [y, height] = [top + margin(), viewport.laneHeight - 2 * margin()];
  const colour = bar.order.lateBy > 0 ? COLOURS.late : COLOURS.bars[bar.order.hue % COLOURS.bars.length];
  if (bar.setupEnd > bar.setupStart) {
    const [left, width] = extentOf(bar.setupStart, bar.setupEnd);
    pen.fillStyle = width > 3 ? PATTERNS.setup : COLOURS.dayRule;
    pen.fillRect(left, y + height * 0.2, width, height * 0.6);
  }
  pen.fillStyle = colour;
  const [left, width] = extentOf(bar.start, bar.end);
  if (bar.operation.auxiliary) pen.fillRect(left, y + height * 0.2, width, height * 0.6);
  else pen.fillRect(left, y, width, height);
  if (bar.leave > bar.end) pen.fillRect(left + width, y + height / 2 - 2, extentOf(bar.end, bar.leave)[1], 4);
  // A late order's bars are underlined too, for eyes that cannot tell the colour.
  if (bar.order.lateBy > 0) {
    pen.fillStyle = COLOURS.ink;
    pen.fillRect(left, y + height - 2, width, 3);
  }
}

/** @type {(pen: CanvasRenderingContext2D, bar: Bar, top: number, closed: import("../model.js").Span[]) => void} */
function labelBar(pen, bar, top, closed) {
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
  const [right, y] = [xOf(widest) + room - 2, top + viewport.laneHeight / 2];
  pen.fillStyle = bar.order.lateBy > 0 ? COLOURS.paper : COLOURS.ink;
  for (const mark of [bar.isRunning && MARKS.running, bar.pin && MARKS.pinned, bar.order.lateBy > 0 && MARKS.late]) {
    if (!mark || x + 7 > right) continue;
    pen.translate(x, y);
    pen.fill(mark);
    pen.translate(-x, -y);
    x += 10;
  }
  // Ids tend to share their beginnings, so a narrow bar shows the number at the end.
  const names = right - x > 8 ? [bar.order.id, bar.order.id.match(/\d{2,}$/)?.[0]] : [];
  const name = names.find((text) => text && widthOf(pen, text) < right - x);
  if (name) pen.fillText(name, x + 1, y + 0.5);
  else if (right - x > 40) writeWithin(pen, bar.order.id, x + 1, y + 0.5, right - x - 1);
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
  const bars = [];
  for (let index = firstFrom(lane.bars, (bar) => bar.leave, viewport.from); index < lane.bars.length; ++index) {
    if (lane.bars[index].setupStart > until && !lane.bars[index].isRunning) break;
    bars.push(lane.bars[index]);
  }
  for (const bar of bars) {
    pen.globalAlpha = standsOut(bar.order) ? 1 : FADED;
    paintBar(pen, bar, top);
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
    labelBar(pen, bar, top, lane.closed);
  }
  pen.globalAlpha = 1;
  paintStops(pen, lane, top);
}

/** @type {(pen: CanvasRenderingContext2D, lane: Lane, top: number) => void} */
export function labelLane(pen, {machine, stops}, top) {
  const [middle, load] = [top + viewport.laneHeight / 2, loadOf(machine)];
  const isDown = stops.some(({downtime}) => downtime.breakdown);
  const gauge = viewport.labelWidth - 42;
  Object.assign(pen, {font: font(650, 12), fillStyle: isDown ? COLOURS.late : COLOURS.ink});
  writeWithin(pen, `${isDown ? "! " : ""}${machine.name ?? machine.id}`, 14, middle, gauge - 18);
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
  pen.strokeRect(left, topOf(lane) + margin(), width, viewport.laneHeight - 2 * margin());
}

/**
 * An order's way through the plant.
 * @type {(pen: CanvasRenderingContext2D, bars: Bar[], chosen?: Bar) => void}
 */
export function paintPath(pen, bars, chosen) {
  const middleOf = (/** @type {Bar} */ bar) => topOf(bar.lane + 0.5);
  /** @type {(bar: Bar) => Bar[]} Work on no machine has no lane, so the path passes over it. */
  const drawnFeeders = (bar) => feedersOf(bar).filter((feeder) => feeder.start < bar.start)
    .flatMap((feeder) => feeder.lane < 0 ? drawnFeeders(feeder) : [feeder]);
  Object.assign(pen, {strokeStyle: COLOURS.ink, fillStyle: COLOURS.ink});
  for (const bar of bars) {
    if (bar.lane < 0 || bar.end < viewport.from) continue;
    pen.lineWidth = bar === chosen ? 3 : 1.25;
    outline(pen, bar.lane, bar.start, bar.end);
    pen.lineWidth = 1.25;
    for (const feeder of bar.operation.auxiliary ? [] : drawnFeeders(bar)) {
      const [fromX, fromY, toX, toY] = [xOf(feeder.end), middleOf(feeder), xOf(bar.start), middleOf(bar)];
      const bend = Math.max(22, (toX - fromX) / 2);
      pen.stroke(new Path2D(`M${fromX} ${fromY}C${fromX + bend} ${fromY} ${toX - bend} ${toY} ${toX - 5} ${toY}`));
      pen.fill(new Path2D(`M${toX} ${toY}l-7 -4v8z`));
    }
  }
}
