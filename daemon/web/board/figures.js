// The plan's figures over time, and each machine's load.
import {FIGURES} from "../desk/words.js";
import {h} from "../shared/dom.js";
import {t} from "../shared/language.js";
import {formatHours, formatMoment, toTime} from "../shared/time.js";
import {loadOf} from "./model.js";
import {store} from "./store.js";

const [WIDTH, HEIGHT] = [160, 48];

/** @param {(typeof FIGURES)[number]} figure */
function trend({name, of, format}) {
  const plans = store.history;
  const values = plans.map(({kpis}) => of(kpis));
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const [first, last] = [toTime(plans[0].now), toTime(plans[plans.length - 1].now)];
  // Where the clock has stood still, the plans are spread evenly. The latest gets a stretch of its own.
  const xOf = (/** @type {number} */ index) =>
    0.94 * WIDTH * (last > first ? (toTime(plans[index].now) - first) / (last - first) : index / plans.length);
  const yOf = (/** @type {number} */ value) => HEIGHT - 2 - (HEIGHT - 4) * value / (most || 1);
  const line = `M0 ${yOf(values[0])}${values.map((value, index) => `H${xOf(index)}V${yOf(value)}`).join("")}H${WIDTH}`;
  return h("div.trend", {}, h("span.muted", {}, name), h("strong.figure", {}, format(values[values.length - 1])),
    h("svg", {"viewBox": `0 0 ${WIDTH} ${HEIGHT}`, "preserveAspectRatio": "none", "aria-hidden": "true"},
      h("path.area", {d: `${line}V${HEIGHT}H0z`}), h("path.stroke", {d: line})),
    h("span.muted.figure", {}, t("{least} to {most}", {least: format(least), most: format(most)})));
}

/** @param {MachineLane} machine */
function loadRow(machine) {
  const {id, name, open = 0, setup = 0, work = 0} = machine;
  const width = (/** @type {number} */ seconds) => `width: ${open ? 100 * seconds / open : 0}%`;
  return h("li.load", {}, h("a.clip", {href: `/terminal/${encodeURIComponent(id)}`}, name ?? id),
    h("span.gauge", {}, h("i.work", {style: width(work)}), h("i.setup", {style: width(setup)})),
    h("span.figure.muted", {}, formatHours(setup + work)),
      h("strong.figure", {}, `${Math.round(100 * loadOf(machine))}%`));
}

export function figuresPanel() {
  const machines = [...store.live?.view.machines ?? []].sort((first, second) => loadOf(second) - loadOf(first));
  return h("div.sheet", {"data-key": "figures"},
    store.history.length > 0 && [h("h3", {}, t("Since {time}", {time: formatMoment(store.history[0].now)})),
      h("div.trends", {id: "trends"}, FIGURES.filter(({isRare}) => !isRare).map(trend))],
    h("h3", {}, t("Load until the plan's end")), h("ol", {id: "loads"}, machines.map(loadRow)));
}
