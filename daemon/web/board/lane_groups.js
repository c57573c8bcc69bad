// Lanes under a heading, which can be folded into it. What is folded is kept in the browser.
import {recall, remember} from "../shared/memory.js";

/** @typedef {import("./lane_layouts.js").Lane} Lane */
/** @typedef {{key: string, isFolded: boolean, size: number}} Group */

/** @type {Map<string, boolean>} */
const choices = new Map(recall("folded") ?? []);

/** @type {(groups: Group[], isFolded: boolean) => void} */
export function setFolded(groups, isFolded) {
  for (const {key} of groups) choices.set(key, isFolded);
  remember("folded", [...choices]);
}

/** @param {Lane[]} lanes */
function sharedClosedTime([first, ...others]) {
  const isAlike = (/** @type {Lane} */ {closed}) => closed.length === first.closed.length &&
    closed.every(({start, end}, index) => start === first.closed[index].start && end === first.closed[index].end);
  return others.every(isAlike) ? first.closed : [];
}

/** @param {Lane[]} lanes */
function totalTimes(lanes) {
  const total = (/** @type {"open" | "setup" | "work"} */ kind) =>
    lanes.reduce((sum, {times}) => sum + (times?.[kind] ?? 0), 0);
  return {open: total("open"), setup: total("setup"), work: total("work")};
}

/**
 * The heading and its lanes, or the heading alone with their tracks drawn thin.
 * @type {(key: string, name: string, lanes: Lane[], startsFolded: boolean) => Lane[]}
 */
export function grouped(key, name, lanes, startsFolded) {
  if (lanes.length === 0) return [];
  const isFolded = choices.get(key) ?? startsFolded;
  const {phases, labelsOf, joinsLoads} = lanes[0];
  const group = {key, isFolded, size: lanes.length};
  const heading = {name, group, phases, labelsOf, joinsLoads, times: totalTimes(lanes)};
  if (!isFolded) {
    return [{...heading, bars: [], tracks: [], closed: [], stops: []},
      ...lanes.map((lane) => ({...lane, isInGroup: true}))];
  }
  const members = lanes.flatMap(({tracks, stops}) =>
    (tracks.length > 0 ? tracks : [[]]).map((bars) => ({bars, stops})));
  return [{
    ...heading,
    bars: lanes.flatMap(({bars}) => bars).sort((first, second) => first.leave - second.leave),
    tracks: members.map(({bars}) => bars),
    closed: sharedClosedTime(lanes),
    stops: members.flatMap(({stops}, track) => stops.map((stop) => ({...stop, track}))),
  }];
}
