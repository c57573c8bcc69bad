// The chart by keyboard. A screen reader hears each operation that is stepped onto.
import {byId} from "../../shared/dom.js";
import {contentsOf} from "../model.js";
import {mayPin, select, selectedBar, selectedOrder, shownModel, store} from "../store.js";
import {barLines} from "../words.js";
import {canvas, repaint, showAll, showBars, showNow, zoomChart} from "./gantt.js";
import {firstFrom, pan, viewport} from "./viewport.js";

/** @type {Record<string, [right: number, down: number]>} */
const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]};

/** @type {(right: number, down: number) => import("../model.js").Bar | undefined} */
function neighbour(right, down) {
  const lanes = (shownModel()?.lanes ?? []).map(({bars, joinsLoads}) => bars
    .filter(({operation, resource}) => !operation.auxiliary && !resource)
    .flatMap((bar) => joinsLoads ? contentsOf(bar) : [bar]));
  const from = selectedBar();
  if (!from || from.lane < 0) {
    return selectedOrder()?.bars.find(({lane}) => lane >= 0) ?? lanes.flat().find(({leave}) => leave >= viewport.from);
  }
  if (right) return lanes[from.lane][lanes[from.lane].indexOf(from) + right];
  const ahead = down > 0 ? lanes.slice(from.lane + 1) : lanes.slice(0, from.lane).reverse();
  const bars = ahead.find(({length}) => length > 0) ?? [];
  return bars[Math.min(bars.length - 1, firstFrom(bars, ({leave}) => leave, from.start + 1))];
}

/** @type {(right: number, down: number) => void} */
function stepTo(right, down) {
  const bar = neighbour(right, down);
  if (!bar) return;
  select(bar.operation);
  showBars([bar]);
  byId("spoken").textContent = barLines(bar).join(". ");
}

/** @type {Record<string, () => unknown>} */
const COMMANDS = {
  "+": () => zoomChart(1.5),
  "=": () => zoomChart(1.5),
  "-": () => zoomChart(1 / 1.5),
  "0": showAll,
  "Home": showNow,
  "PageUp": () => pan(0, -0.8 * viewport.height),
  "PageDown": () => pan(0, 0.8 * viewport.height),
  "Escape": () => select(undefined),
  "Enter": () => {
    const bar = selectedBar();
    if (bar && mayPin(bar)) store.editing?.askForPin(bar);
  },
};

export function listenToKeys() {
  canvas.onkeydown = (event) => {
    const [arrow, command] = [ARROWS[event.key], COMMANDS[event.key]];
    if (event.ctrlKey || event.metaKey || event.altKey || !(arrow || command)) return;
    event.preventDefault();
    if (!arrow) command();
    else if (event.shiftKey) pan(120 * arrow[0], 3 * viewport.laneHeight * arrow[1]);
    else stepTo(...arrow);
    repaint();
  };
}
