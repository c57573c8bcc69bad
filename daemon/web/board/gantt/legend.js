// The legend. Its looks are classes in board.css.
import {h} from "../../shared/dom.js";
import {t} from "../../shared/language.js";
import {PHASE_NAMES} from "../words.js";
import {COLOURS} from "./brush.js";
import {breachesOf} from "./curves.js";

/** @typedef {import("../model.js").Model} Model */

const NAMES = {
  ...PHASE_NAMES, auxiliary: t("Held for another machine"), late: t("Late"), running: t("Running"), pinned: t("Pinned"),
  queue: t("Lots waiting"), due: t("Due"), closed: t("Closed"), stop: t("Stopped"), frozen: t("Frozen"),
  away: t("Away"), filled: t("How full a load is"), breach: t("Past a limit"),
};

/**
 * The looks that the chart of this plan has.
 * @param {Model} model
 */
function looksOf({lanes, curves, now, frozenUntil}) {
  /** @type {Set<string>} */
  const looks = new Set();
  /** @type {(look: keyof typeof NAMES, isDrawn: unknown) => unknown} */
  const note = (look, isDrawn) => isDrawn && looks.add(look);
  for (const lane of lanes) {
    for (const bar of lane.bars) {
      for (const {kind} of bar.phases) note(kind, lane.phases.includes(kind));
      note("auxiliary", bar.operation.auxiliary);
      note("late", bar.order.lateBy > 0);
      note("filled", lane.joinsLoads && bar.load);
      note("running", bar.isRunning);
      note("pinned", bar.pin);
    }
    note("queue", lane.machine?.queue?.levels?.some((level) => level > 0));
    note("due", lane.dueDates?.length);
    note("closed", lane.closed.length);
    for (const {downtime} of lane.stops) note(downtime.resource ? "away" : "stop", true);
  }
  note("frozen", frozenUntil > now);
  note("breach", curves.some((entry) => breachesOf(entry).length > 0));
  return looks;
}

/** @param {Model} model */
function build(model) {
  const looks = looksOf(model);
  /** @type {(look: string, name: string, colour?: string) => HTMLElement} */
  const entry = (look, name, colour) => h("li", {},
    h(`i.${look}`, {"aria-hidden": "true", "style": colour && `background: ${colour}`}, look === "late" && "!"), name);
  // Where each family has a colour of its own, the families stand for work.
  const families = model.view.families ?? [];
  const namesFamilies = families.length > 0 && families.length <= COLOURS.bars.length;
  return h("ul.legend", {}, Object.entries(NAMES).filter(([look]) => looks.has(look)).flatMap(([look, name]) =>
    look === "work" && namesFamilies ? families.map((family, hue) => entry(look, family, COLOURS.bars[hue]))
      : [entry(look, name)]));
}

/** @type {WeakMap<Model, HTMLElement>} Building one reads every bar. */
const built = new WeakMap();

/** @param {Model} model */
export function legendOf(model) {
  const legend = built.get(model) ?? build(model);
  built.set(model, legend);
  return /** @type {HTMLElement} */ (legend.cloneNode(true));
}
