import {h} from "./dom.js";

const OUTLINES = {
  alert: "M12 3 2 20h20zM12 10v5M12 17.5v.1",
  arrow: "M4 12h15M13 6l6 6-6 6",
  back: "M15 5l-7 7 7 7",
  check: "M4 13l5 5L20 7",
  clock: "M12 3a9 9 0 1 0 .01 0zM12 7v5l3 2",
  close: "M6 6l12 12M18 6 6 18",
  count: "M9 4 7 20M17 4l-2 16M4 9h17M3 15h17",
  down: "M12 4v15M6 13l6 6 6-6",
  drop: "M12 3C9 8 6 11 6 15a6 6 0 0 0 12 0c0-4-3-7-6-12z",
  erase: "M9 5h12v14H9l-6-7zM12 9l6 6M18 9l-6 6",
  fork: "M3 12h6l5-6h7M9 12l5 6h7M18 3l3 3-3 3M18 15l3 3-3 3",
  minus: "M5 12h14",
  narrow: "M4 12h16M8 3l4 4 4-4M8 21l4-4 4 4",
  pause: "M8 5v14M16 5v14",
  person: "M12 3a4 4 0 1 0 .01 0zM4 21c0-4 3-7 8-7s8 3 8 7",
  pin: "M9 3h6l-1 7 4 4H6l4-4zM12 14v7",
  play: "M7 4v16l13-8z",
  plus: "M5 12h14M12 5v14",
  print: "M7 8V3h10v5M7 17H3V8h18v9h-4M7 13h10v8H7z",
  steps: "M3 6h8M8 12h8M13 18h8",
  tool: "M14 4a5 5 0 0 0-3.5 7L3.5 18 6 20.5l7-7A5 5 0 0 0 20 9l-3.5 2-3-2.5.5-4.5z",
  undo: "M8 4 3 9l5 5M3 9h11a6 6 0 0 1 0 12h-4",
  up: "M12 20V5M6 11l6-6 6 6",
  upload: "M12 16V4M7 9l5-5 5 5M4 15v5h16v-5",
  widen: "M4 12h16M8 7l4-4 4 4M8 17l4 4 4-4",
};

/** @typedef {keyof typeof OUTLINES} IconName */

/** @param {IconName} name Drawn, not typed, since a terminal may have few fonts. */
export function icon(name) {
  return h("svg.icon", {"viewBox": "0 0 24 24", "aria-hidden": "true"}, h("path", {d: OUTLINES[name]}));
}
