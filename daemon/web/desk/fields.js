// The single fields of the planner's forms. Each shows a value of the daemon's JSON, and reads one back. A value that
// was not touched comes back exactly as it went in, and an empty one as undefined.
import {h} from "../shared/dom.js";
import {locale, t} from "../shared/language.js";
import {DAY, formatDate, fromLocalField, now, toInstant, toLocalField, toSeconds, toTime} from "../shared/time.js";

/** @typedef {{element: HTMLElement, read: () => any}} Control `read` throws what is wrong. */
/** @typedef {{name: string, isRare?: boolean, open: (value: any, path: string) => Control}} Field */
/**
 * @typedef {object} Traits
 * @property {boolean} [required]
 * @property {boolean} [isRare] It stands under "More".
 * @property {boolean} [isFixed] It names its item, and cannot be changed.
 * @property {string} [hint] Shown while it is empty.
 * @property {string[]} [known] Values to offer.
 */
/** @typedef {(name: string, label: string, traits?: Traits) => Field} Maker */

/** @type {(input: HTMLElement, label: string, problem: string) => Error} */
function refusalAt(input, label, problem) {
  for (const fold of document.querySelectorAll("details")) if (fold.contains(input)) fold.open = true;
  input.focus();
  return new Error(`${label}: ${problem}`);
}

/**
 * @param {import("../shared/dom.js").Attributes} attributes
 * @param {(value: any) => string} write
 * @param {(text: string, input: HTMLInputElement) => any} parse Throws what is wrong with the text.
 * @returns {Maker}
 */
const typed = (attributes, write, parse) => (name, label, {required, isRare, isFixed, hint, known} = {}) => ({
  name, isRare,
  open: (value, path) => {
    const list = known && `known-${path}`;
    const input = /** @type {HTMLInputElement} */ (h("input", {...attributes, "name": path, "autocomplete": "off", list,
      "value": value === undefined ? "" : write(value), "placeholder": hint, "aria-required": required && "true",
      "readonly": isFixed}));
    const shown = input.value;
    const read = () => {
      const typedText = input.value.trim();
      if (!typedText && required) throw refusalAt(input, label, t("this is needed"));
      if (input.value === shown) return value;
      try {
        return typedText ? parse(typedText, input) : undefined;
      } catch (error) {
        throw refusalAt(input, label, /** @type {Error} */ (error).message);
      }
    };
    return {read, element: h("label", {}, h("span", {}, label), input,
      known && h("datalist", {id: list}, known.map((option) => h("option", {value: option}))))};
  },
});

/** @type {WeakMap<HTMLInputElement, number>} The unlikely time that each field has been asked about. */
const questioned = new WeakMap();

/**
 * Refuses a year that is a slip, and asks once about a time that is unlikely.
 * @type {(local: string, input: HTMLInputElement) => number}
 */
function likelyTime(local, input) {
  const year = Number(local.split("-")[0]);
  if (year < 1970 || year > 2199) throw new Error(t("the year {year} cannot be meant", {year}));
  const time = fromLocalField(local);
  const isUnlikely = now() > 0 && (time < now() - 90 * DAY || time > now() + 3 * 365 * DAY);
  if (isUnlikely && questioned.get(input) !== time) {
    questioned.set(input, time);
    throw new Error(t("is {time} meant? If so, press again.", {time: formatDate(time)}));
  }
  return time;
}

/** @type {(duration: Duration) => string} Exact, and as the daemon reads it: "1h30m". */
export function writeDuration(duration) {
  const seconds = toSeconds(duration);
  /** @type {[number, string][]} */
  const parts = [[Math.floor(seconds / 3600), "h"], [Math.floor(seconds / 60) % 60, "m"],
    [Number((seconds % 60).toFixed(9)), "s"]];
  return parts.flatMap(([count, unit]) => count ? count + unit : []).join("") || "0";
}

/** @type {(typedText: string) => Duration} */
function parseDuration(typedText) {
  /** @type {Record<string, number>} */
  const UNITS = {d: DAY, h: 3600, m: 60, min: 60, s: 1};
  let seconds = 0;
  const rest = typedText.toLowerCase().replace(/(\d+(?:[.,]\d+)?)\s*(min|[dhms])\s*/g, (_all, count, unit) => {
    seconds += Number(count.replace(",", ".")) * UNITS[unit];
    return "";
  });
  // A bare number could be minutes as well as seconds.
  if (rest && typedText !== "0") throw new Error(t("write a time with its unit, such as 45s, 20m or 1h30m"));
  return `${Number(seconds.toFixed(6))}s`;
}

export const text = typed({}, String, String);
export const number = typed({type: "number", step: "any"}, String, Number);
export const duration = typed({}, writeDuration, parseDuration);
/** Values with commas between them. */
export const words = typed({}, (values) => values.join(", "),
  (typedText) => [...new Set(typedText.split(",").map((word) => word.trim()).filter(Boolean))]);
export const numbers = typed({inputmode: "numeric"}, (values) => values.join(", "), (typedText) => {
  if (!/^[\d,\s]+$/.test(typedText)) throw new Error(t("write whole numbers with commas between them"));
  return typedText.match(/\d+/g)?.map(Number);
});
/** A time field cannot hold 24:00, and a shift that ends at 00:00 means the same. */
export const clock = typed({type: "time"}, (time) => time.replace(/^24/, "00").replace(/^(\d:)/, "0$1"), String);
export const day = typed({type: "date"}, String, (date, input) => {
  likelyTime(`${date}T00:00`, input);
  return date;
});
export const instant = typed({type: "datetime-local"}, (value) => toLocalField(toTime(value)),
  (local, input) => toInstant(likelyTime(local, input)));

/**
 * A date with a time of day that may be left out, and then is the day's end.
 * @type {(name: string, label: string, traits?: Traits & {inputs?: string[]}) => Field}
 */
export const dueDate = (name, label, {isRare, inputs} = {}) => ({
  name, isRare,
  open: (value, path) => {
    const isBare = value && toLocalField(toTime(value)).endsWith("00:00");
    const [shownDate = "", shownTime = ""] = value ? toLocalField(toTime(value) - (isBare ? 1 : 0)).split("T") : [];
    const [date, time] = /** @type {HTMLInputElement[]} */ ([
      h("input", {"type": "date", "name": inputs?.[0] ?? path, "value": shownDate, "aria-label": label}),
      h("input", {"type": "time", "name": inputs?.[1] ?? `${path}_time`, "value": isBare ? "" : shownTime,
        "aria-label": t("Time of day"), "title": t("The day's end if left empty")})]);
    const shown = date.value + time.value;
    const read = () => {
      if (date.value + time.value === shown) return value;
      if (!date.value && time.value) throw refusalAt(date, label, t("a time needs a date"));
      if (!date.value) return undefined;
      try {
        const moment = likelyTime(`${date.value}T${time.value || "23:59"}`, date);
        return toInstant(time.value ? moment : moment + 60);
      } catch (error) {
        throw refusalAt(date, label, /** @type {Error} */ (error).message);
      }
    };
    return {read, element: h("label", {}, h("span", {}, label), h("div.date-and-time", {}, date, time))};
  },
});

/** @type {(name: string, label: string, options: (string | string[])[], traits?: Traits) => Field} */
export const choice = (name, label, options, {required, isRare, isFixed, hint = "–"} = {}) => ({
  name, isRare,
  open: (value, path) => {
    const pairs = options.map((option) => typeof option === "string" ? [option, option] : option);
    if (value !== undefined && !pairs.some(([id]) => id === value)) pairs.push([value, value]);
    const select = /** @type {HTMLSelectElement} */ (h("select", {name: path, disabled: isFixed},
      !required && h("option", {value: ""}, hint),
      pairs.map(([id, title]) => h("option", {value: id, selected: id === value}, title))));
    const read = () => {
      if (required && !select.value) throw refusalAt(select, label, t("there is nothing to choose from yet"));
      return select.value || undefined;
    };
    return {read, element: h("label", {}, h("span", {}, label), select)};
  },
});

/** @type {(name: string, label: string, traits?: Traits & {usual?: boolean}) => Field} */
export const flag = (name, label, {isRare, usual = false} = {}) => ({
  name, isRare,
  open: (value, path) => {
    const box = /** @type {HTMLInputElement} */ (h("input", {type: "checkbox", name: path, checked: value ?? usual}));
    const read = () => box.checked === (value ?? usual) ? value : box.checked === usual ? undefined : box.checked;
    return {read, element: h("label.tick", {}, box, label)};
  },
});

/** @type {(name: string, label: string, options: string[][], traits?: Traits) => Field} Any number of the options. */
export const several = (name, label, options, {isRare} = {}) => ({
  name, isRare,
  open: (value, path) => {
    const boxes = options.map(([id]) => /** @type {HTMLInputElement} */ (
      h("input", {type: "checkbox", name: path, value: id, checked: value?.includes(id) ?? false})));
    const read = () => {
      const chosen = boxes.filter(({checked}) => checked).map((box) => box.value);
      if (boxes.every((box) => box.checked === box.defaultChecked)) return value;
      return chosen.length > 0 ? chosen : undefined;
    };
    return {read, element: h("fieldset.several", {}, h("legend", {}, label),
      options.map(([, title], index) => h("label.tick", {}, boxes[index], title)))};
  },
});

const dayName = new Intl.DateTimeFormat(locale, {weekday: "short", timeZone: "UTC"});
/** The 5th of January 1970 was a Monday. */
export const WEEKDAYS = ["MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN"]
  .map((id, index) => [id, dayName.format(1000 * DAY * (4 + index)).replace(".", "")]);
