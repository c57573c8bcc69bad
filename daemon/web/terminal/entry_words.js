// How the terminal words an entry's state, changeover, people and dates.
import {describe, machineName} from "../shared/causes.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {t} from "../shared/language.js";
import {formatDue, formatMoment, now, toTime} from "../shared/time.js";

/** @param {DispatchEntry} entry */
export const hasSetup = (entry) => entry.setup_start !== entry.setup_end;

/** @param {DispatchEntry} entry Of running work. A break that lasts to an overdue end goes on. */
function isInBreak({breaks = [], people = [], end: last}) {
  const hasCome = (/** @type {Period} */ {start}) => toTime(start) <= now();
  const isNow = (/** @type {Period} */ period) =>
    hasCome(period) && (now() < toTime(period.end) || period.end === last);
  return breaks.some(isNow) || (people.some((turn) => !hasCome(turn)) && !people.some(isNow));
}

/** @param {DispatchEntry} entry Of running work: how much of its working time has passed. */
export function shareOfTime({start, end, breaks = []}) {
  /** @type {(until: number) => number} */
  const workedBy = (until) => breaks.reduce((worked, closed) =>
    worked - Math.max(0, Math.min(until, toTime(closed.end)) - toTime(closed.start)), until - toTime(start));
  return workedBy(Math.min(now(), toTime(end))) / workedBy(toTime(end));
}

/** @param {DispatchEntry} entry */
export const interruptionTags = ({paused, rework, held}) => [
  rework ? h("span.tag.warn", {}, icon("undo"), t("Rework"))
    : paused && h("span.tag.warn", {}, icon("pause"), t("Paused")),
  held && h("span.tag.bad", {}, icon("alert"), t("On hold")),
];

/** @type {(entry: DispatchEntry, isDown?: boolean) => HTMLElement} */
export function partsTag(entry, isDown = false) {
  const wait = entry.waits_for;
  /** @type {(tone: string, sign: import("../shared/icons.js").IconName, text: string) => HTMLElement} */
  const tag = (tone, sign, text) => h(`span.tag.parts.${tone}`, {}, icon(sign), h("span.clip", {}, text));
  if (entry.auxiliary) return tag("", "pause", t("Serves another machine"));
  if (entry.state === "RUNNING" && (isDown || isInBreak(entry))) return tag("warn", "pause", t("Standing still"));
  if (entry.state === "RUNNING") return tag("good", "play", t("Running"));
  if (entry.state === "READY") return tag("good", "check", t("Parts are here"));
  if (wait?.kind === "QUEUE") return tag("warn", "alert", describe(wait));
  if (wait?.kind === "EXPIRED") return tag("bad", "alert", describe(wait));
  if (wait?.kind !== "EARLIER_STEP") return tag("", "clock", wait ? describe(wait) : t("Waiting"));
  const machine = machineName(wait.machine);
  return tag("", "clock", machine ? t("Parts at {machine}", {machine}) : t("Parts at step {step}", wait));
}

/** @type {(entry: DispatchEntry, isInTurn?: boolean) => string} Out of turn, it would be from another job. */
export function changeoverOf({changeover_from: family, changeover_to: next, attribute_changes: changes, tools},
  isInTurn = true) {
  /** @type {(from: string | undefined, to: string | undefined) => string} */
  const arrow = (from, to) => isInTurn && from && from !== to ? `${from} → ${to}` : to ?? "";
  if (changes) return changes.map(({from, to}) => arrow(from, to)).join(", ");
  return arrow(family, next) || (tools ?? []).join(", ");
}

/** @param {DispatchEntry} entry */
export const cleaningTag = ({cleaning, state}) => cleaning && state !== "RUNNING" &&
  h("span.tag.cleaning", {}, icon("drop"), t("Clean first"));

/** @param {Turn} turn */
const personIn = ({name, resource}) => name ?? resource;

/**
 * Such as "Ann (setup), Bob, then Cem from 14:00". Someone who comes back after a break is named once.
 * @type {(entry: DispatchEntry, withTimes: boolean) => string}
 */
export function peopleOf({people = []}, withTimes) {
  const MOST_HANDOVERS = 2;
  const firstTurns = (/** @type {Turn[]} */ turns) =>
    turns.filter(({resource}, index) => turns.findIndex((other) => other.resource === resource) === index);
  const atWork = firstTurns(people.filter(({setup}) => !setup));
  const setters = firstTurns(people.filter(({setup, resource}) => setup &&
    !atWork.some((other) => other.resource === resource && other.start === atWork[0].start)));
  // Those who join before anyone has left work together.
  const firstLeaves = Math.min(...atWork.map(({end}) => toTime(end)));
  const together = atWork.filter(({start}) => toTime(start) < firstLeaves);
  const later = atWork.filter((turn) => !together.includes(turn));
  return [
    ...setters.map((turn) => t("{name} (setup)", {name: personIn(turn)})),
    together.map(personIn).join(" + "),
    ...later.slice(0, MOST_HANDOVERS).map((turn) =>
      t(withTimes ? "then {name} from {time}" : "then {name}", {name: personIn(turn), time: formatMoment(turn.start)})),
    later.length > MOST_HANDOVERS && t("and {count} more", {count: later.length - MOST_HANDOVERS}),
  ].filter(Boolean).join(", ");
}

/**
 * In a person's list, when their own turn begins.
 * @type {(entry: DispatchEntry, post: import("./post.js").Post) => Instant}
 */
export const beginningOf = ({people, start}, {kind, id}) =>
  (kind === "person" && people?.find(({resource}) => resource === id)?.start) || start;

/** @param {DispatchEntry} entry */
export function dueOf({due, end}) {
  if (!due) return "–";
  return toTime(end) > toTime(due) ? h("span.late", {}, icon("alert"), h("span.unseen", {}, t("Late")), formatDue(due))
    : formatDue(due);
}
