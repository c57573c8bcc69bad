// The chart's colours, patterns and text. The legend in board.css repeats them.

export const COLOURS = {
  paper: "#ffffff",
  stripe: "#fafbfd",
  heading: "#eef2f6",
  rule: "#e6ebf0",
  dayRule: "#c5cfda",
  ink: "#14263a",
  muted: "#5b6d80",
  closed: "rgba(226, 231, 238, .74)",
  frozen: "rgba(56, 132, 220, .13)",
  frozenEdge: "#2f74c0",
  accent: "#0b7a6b",
  accentWash: "rgba(11, 122, 107, .14)",
  late: "#c93a2e",
  lateWash: "rgba(201, 58, 46, .16)",
  queue: "#a3b1c0",
  stop: "#7a4a00",
  /** Cool colours all, which leaves the warm ones to trouble. */
  bars: ["#9cc3ee", "#8fd6c8", "#b9b4ee", "#a9d79c", "#8fd0e8", "#d0b7e6", "#aebfd6"],
};

/** @type {(weight?: number, size?: number) => string} */
export const font = (weight = 500, size = 11) =>
  `${weight} ${size}px Inter, "Segoe UI", Roboto, "Noto Sans", system-ui, sans-serif`;

/** @type {(ground: string, line: string, isCrossed: boolean) => CanvasPattern} */
function hatch(ground, line, isCrossed) {
  const size = isCrossed ? 10 : 5;
  const tile = Object.assign(document.createElement("canvas"), {width: size, height: size});
  const pen = /** @type {CanvasRenderingContext2D} */ (tile.getContext("2d"));
  Object.assign(pen, {fillStyle: ground, strokeStyle: line});
  pen.fillRect(0, 0, size, size);
  pen.stroke(new Path2D(`M0 ${size}L${size} 0${isCrossed ? `M0 0L${size} ${size}` : ""}`));
  return /** @type {CanvasPattern} */ (pen.createPattern(tile, "repeat"));
}

export const PATTERNS = {
  setup: hatch("#e9edf2", "#76879a", false),
  cleaning: hatch("#d5f3fb", "#0e8fb3", true),
  transfer: hatch("#14529c", "#ffffff", true),
  stop: hatch("#ffe7b3", "#e0a63a", true),
};

/** @type {Map<string, number>} */
const widths = new Map();

/** @type {(pen: CanvasRenderingContext2D, text: string) => number} Measuring is slow, so widths are remembered. */
export function widthOf(pen, text) {
  const key = pen.font + text;
  let width = widths.get(key);
  if (width === undefined) {
    if (widths.size > 20000) widths.clear();
    widths.set(key, width = pen.measureText(text).width);
  }
  return width;
}

/** @type {(pen: CanvasRenderingContext2D, text: string, x: number, y: number, room: number) => void} */
export function writeWithin(pen, text, x, y, room) {
  const width = widthOf(pen, text);
  const letters = Math.floor(text.length * room / width) - 2;
  if (width <= room) pen.fillText(text, x, y);
  else if (letters >= 6) pen.fillText(`${text.slice(0, letters)}…`, x, y, room);
}

/** @type {(pen: CanvasRenderingContext2D, text: string, x: number, y: number, colour: string) => void} Centred. */
export function writeFlag(pen, text, x, y, colour) {
  pen.font = font(650);
  const width = widthOf(pen, text) + 12;
  pen.fillStyle = colour;
  pen.fillRect(x - width / 2, y - 9, width, 18);
  pen.fillStyle = COLOURS.paper;
  pen.fillText(text, x - width / 2 + 6, y + 0.5);
}
