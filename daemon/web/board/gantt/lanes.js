// Paints the lanes: operations, closed time, stops and due dates.
import {t} from "../../shared/language.js";
import {contentsOf, feedersOf} from "../model.js";
import {missedPinOf} from "../words.js";
import {COLOURS, PATTERNS, font, widthOf, writeWithin} from "./brush.js";
import {clamp, firstFrom, timeAt, topOf, viewport, xOf} from "./viewport.js";

/** @typedef {import("../model.js").Bar} Bar */
/** @typedef {import("../lane_layouts.js").Lane} Lane */
/** @typedef {(bar: Bar) => boolean} Emphasis Which bars stand out from the rest. */
/** @typedef {{y: number, height: number}} Strip */

const FADED = 0.24;
/** A lower bar has no room for text. */
const LABELLED_HEIGHT = 11;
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
  cleaning: {colour: COLOURS.frozenEdge, pattern: PATTERNS.cleaning},
  idle: {colour: COLOURS.muted, pixels: 1},
  transfer: {colour: COLOURS.frozenEdge, pattern: PATTERNS.transfer},
  work: {},
  feeding: {},
  blocked: {pixels: 4},
};

/** @type {(lane: Lane, track: number, top: number) => Strip} Where a track's bars are drawn. */
function stripOf({tracks}, track, top) {
  if (tracks.length <= 1) {
    const margin = Math.round(viewport.laneHeight * 0.15);
    return {y: top + margin, height: viewport.laneHeight - 2 * margin - viewport.queueHeight};
  }
  const pitch = (viewport.laneHeight - 5) / tracks.length;
  return {y: top + 2 + track * pitch, height: pitch > 3 ? pitch - 1 : pitch};
}

/** @type {(lane: Lane, y: number) => number} `y` counts from the lane's top. */
export const trackAt = ({tracks}, y) =>
  clamp(Math.floor(tracks.length * (y - 2) / (viewport.laneHeight - 5)), 0, tracks.length - 1);

/** @type {(bar: Bar, lane: Lane) => Bar[]} */
const shownBy = (bar, {joinsLoads}) => joinsLoads ? contentsOf(bar) : [bar];
/** @type {(bar: Bar, lane: Lane) => boolean} */
const isLate = (bar, lane) => shownBy(bar, lane).some(({order}) => order.lateBy > 0);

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

/** @type {(pen: CanvasRenderingContext2D, bar: Bar, lane: Lane, strip: Strip) => void} */
function paintBar(pen, bar, lane, {y, height}) {
  const colour = isLate(bar, lane) ? COLOURS.late : COLOURS.bars[bar.order.hue % COLOURS.bars.length];
  for (const {kind, start, end} of bar.phases) {
    if (!lane.phases.includes(kind)) continue;
    const look = PHASE_LOOKS[kind];
    const [left, width] = extentOf(start, end);
    const thickness = Math.min(height, look.pixels ?? height *
      (kind === "work" && !bar.operation.auxiliary ? 1 : kind === "feeding" ? 0.75 : 0.6));
    pen.fillStyle = (width > 3 ? look.pattern : undefined) ?? look.colour ?? colour;
    pen.fillRect(left, y + (height - thickness) / 2, width, thickness);
  }
  // A late order's bars are underlined too, for eyes that cannot tell the colour.
  if (isLate(bar, lane) && height >= LABELLED_HEIGHT && (!bar.resource || bar.start < bar.end)) {
    const [left, width] = extentOf(bar.start, bar.end);
    pen.fillStyle = COLOURS.ink;
    pen.fillRect(left, y + height - 2, width, 3);
  }
}

/** @type {(pen: CanvasRenderingContext2D, load: import("../model.js").Load, x: number, middle: number) => void} */
function paintLevel(pen, {size, capacity}, x, middle) {
  const level = 12 * Math.min(1, size / capacity);
  Object.assign(pen, {strokeStyle: pen.fillStyle, lineWidth: 1});
  pen.strokeRect(Math.round(x) + 0.5, Math.round(middle) - 6.5, 6, 12);
  pen.fillRect(Math.round(x), Math.round(middle) + 6 - level, 7, level);
}

/** @type {(pen: CanvasRenderingContext2D, bar: Bar, lane: Lane, strip: Strip) => void} */
function labelBar(pen, bar, lane, strip) {
  const {closed, labelsOf} = lane;
  // A tank's lot is named along its feeding too, which is most of its stay.
  const last = bar.detail.feeds_next && !bar.resource ? bar.leave : bar.end;
  if ((last - bar.start) / viewport.secondsPerPixel < 12 || strip.height < LABELLED_HEIGHT) return;
  // The label goes on the widest stretch in view that closed time does not veil.
  let [from, room, widest] = [Math.max(bar.start, viewport.from), 0, 0];
  const end = Math.min(last, timeAt(viewport.width));
  for (let index = firstFrom(closed, (span) => span.end, from); from < end; ++index) {
    const pause = closed[index] ?? {start: end, end};
    if (pause.start < end && pause.end - pause.start < 14 * viewport.secondsPerPixel) continue;
    const width = (Math.min(end, pause.start) - from) / viewport.secondsPerPixel;
    if (width > room) [widest, room] = [from, width];
    from = pause.end;
  }
  let x = xOf(widest) + 3;
  const [right, y] = [xOf(widest) + room - 2, strip.y + strip.height / 2];
  const late = isLate(bar, lane);
  const isPinned = !bar.resource && shownBy(bar, lane).some((one) => one.pin && !missedPinOf(one));
  pen.fillStyle = late ? COLOURS.paper : COLOURS.ink;
  if (lane.machine && bar.load?.bars.every(({detail}) => detail.size !== undefined) && x + 7 <= right) {
    paintLevel(pen, bar.load, x, y);
    x += 10;
  }
  for (const mark of [bar.isRunning && MARKS.running, isPinned && MARKS.pinned, late && MARKS.late]) {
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

/** @param {Downtime} downtime */
function wordFor({breakdown, resource, amount}) {
  if (resource) return amount ? t("{amount} away", {amount}) : t("Away");
  return breakdown ? t("Down") : t("Planned stop");
}

/** @type {(pen: CanvasRenderingContext2D, lane: Lane, top: number) => void} */
function paintStops(pen, lane, top) {
  for (const {start, end, downtime, track} of lane.stops) {
    const [left, width] = extentOf(start, end);
    const {y, height} = track === undefined ? {y: top + 1, height: viewport.laneHeight - 2} : stripOf(lane, track, top);
    // The rest of a crew works on, and shows through.
    Object.assign(pen, {fillStyle: PATTERNS.stop, globalAlpha: downtime.amount ? 0.45 : 1});
    pen.fillRect(left, y, width, height);
    pen.globalAlpha = 1;
    if (track !== undefined) continue;
    const word = wordFor(downtime);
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
  if (lane.group && !lane.group.isFolded) {
    pen.fillStyle = COLOURS.heading;
    pen.fillRect(0, top, viewport.width, viewport.laneHeight - 1);
  }
  for (const bar of bars) {
    pen.globalAlpha = shownBy(bar, lane).some(standsOut) ? 1 : FADED;
    paintBar(pen, bar, lane, stripOf(lane, bar.track, top));
  }
  // Work pauses over closed time, so that is drawn as a veil on top.
  Object.assign(pen, {globalAlpha: 1, fillStyle: COLOURS.closed});
  for (const {start, end} of lane.closed.slice(firstFrom(lane.closed, (span) => span.end, viewport.from))) {
    if (start > until) break;
    pen.fillRect(xOf(start), top, (end - start) / viewport.secondsPerPixel, viewport.laneHeight);
  }
  pen.font = font(600);
  for (const bar of bars) {
    pen.globalAlpha = shownBy(bar, lane).some(standsOut) ? 1 : 0.45;
    labelBar(pen, bar, lane, stripOf(lane, bar.track, top));
  }
  pen.globalAlpha = 1;
  paintStops(pen, lane, top);
  pen.fillStyle = COLOURS.ink;
  for (const due of lane.dueDates ?? []) {
    pen.fill(new Path2D(`M${xOf(due) - 5} ${top}h10l-4 7V${top + viewport.laneHeight}h-2V${top + 7}z`));
  }
}

/** @typedef {import("../model.js").Model} Model */
/** @typedef {Pick<Bar, "lane" | "track" | "start" | "end">} Place */

/** @type {(model: Model, place: Place) => Strip} */
const stripAt = ({lanes}, {lane, track}) => stripOf(lanes[lane], track, topOf(lane));

/** @type {(pen: CanvasRenderingContext2D, model: Model, place: Place) => void} */
export function outline(pen, model, place) {
  const [[left, width], {y, height}] = [extentOf(place.start, place.end), stripAt(model, place)];
  pen.strokeRect(left, y, width, height);
}

/**
 * An order's way through the plant.
 * @type {(pen: CanvasRenderingContext2D, model: Model, bars: Bar[], chosen?: Bar) => void}
 */
export function paintPath(pen, model, bars, chosen) {
  const yOf = (/** @type {Bar} */ bar) => stripAt(model, bar).y + stripAt(model, bar).height / 2;
  Object.assign(pen, {strokeStyle: COLOURS.ink, fillStyle: COLOURS.ink});
  for (const bar of bars) {
    if (bar.lane < 0 || bar.end < viewport.from) continue;
    pen.lineWidth = bar === chosen ? 3 : 1.25;
    outline(pen, model, bar);
    pen.lineWidth = 1.25;
    for (const feeder of bar.operation.auxiliary ? [] : feedersOf(bar)) {
      // Within one lane, an arrow would only cover the bars.
      if (feeder.lane < 0 || feeder.lane === bar.lane || feeder.start >= bar.start) continue;
      const [fromX, fromY, toX, toY] = [xOf(Math.min(feeder.end, bar.start)), yOf(feeder), xOf(bar.start), yOf(bar)];
      const bend = Math.max(22, (toX - fromX) / 2);
      pen.stroke(new Path2D(`M${fromX} ${fromY}C${fromX + bend} ${fromY} ${toX - bend} ${toY} ${toX - 5} ${toY}`));
      pen.fill(new Path2D(`M${toX} ${toY}l-7 -4v8z`));
    }
  }
}
