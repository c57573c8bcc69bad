// Forms that are described by their fields: records, and lists of them. What no field shows is kept as it is.
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {t} from "../shared/language.js";
import {openDialog} from "./dialogs.js";
import {text} from "./fields.js";

/** @typedef {import("./fields.js").Field} Field */
/** @typedef {import("./fields.js").Control} Control */
/** @typedef {import("./edits.js").Item} Item */

/** A changeover table can have thousands. */
const ROWS_AT_ONCE = 40;

/** @type {(fields: Field[], value: Item | undefined, path: string) => Control} */
function recordOf(fields, value, path) {
  const controls = fields.map((field) => ({field, ...field.open(value?.[field.name], path + field.name)}));
  const isFolded = (/** @type {Field} */ {isRare, name}) => isRare && value?.[name] === undefined;
  const folded = controls.filter(({field}) => isFolded(field)).map(({element}) => element);
  const read = () => {
    const typed = Object.fromEntries(controls.map((one) => [one.field.name, one.read()]));
    const entries = Object.entries({...value, ...typed}).filter(([, part]) => part !== undefined);
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  };
  return {read, element: h("div.record.wide", {},
    controls.filter(({field}) => !isFolded(field)).map(({element}) => element),
    folded.length > 0 && h("details.wide", {}, h("summary", {}, t("More")), h("div.record", {}, folded)))};
}

/**
 * @type {(name: string, label: string, fields: Field[], traits?: {isRare?: boolean}) => Field} A record in a record.
 */
export const group = (name, label, fields, {isRare} = {}) => ({
  name, isRare,
  open: (value, path) => {
    const {element, read} = recordOf(fields, value, `${path}.`);
    return {read, element: h("fieldset.wide", {}, h("legend", {}, label), element)};
  },
});

/**
 * @param {string} name
 * @param {string} label
 * @param {Field[]} fields Of one row.
 * @param {{add: string, blank?: Item, isRare?: boolean, isOrdered?: boolean}} traits `blank` is a new row.
 * @returns {Field}
 */
export const rows = (name, label, fields, {add, blank, isRare, isOrdered}) => ({
  name, isRare,
  open: (value, path) => {
    const unopened = [...value ?? []];
    const list = h("ol.rows");
    /** @type {Map<Element, Control>} */
    const controls = new Map();
    const addRow = (/** @type {Item | undefined} */ item) => {
      const control = recordOf(fields, item, `${path}.${controls.size}.`);
      const row = h("li", {}, control.element,
        isOrdered && h("button.quiet", {"aria-label": t("Move up"), "title": t("Move up"),
          "onclick": () => row.previousElementSibling?.before(row)}, icon("up")),
        h("button.quiet.remove-row", {"aria-label": t("Remove"), "title": t("Remove"), "onclick": () => row.remove()},
          icon("close")));
      controls.set(row, control);
      list.append(row);
      return row;
    };
    const more = h("button", {onclick: () => openMore()});
    const openMore = () => {
      unopened.splice(0, ROWS_AT_ONCE).forEach(addRow);
      Object.assign(more, {hidden: unopened.length === 0,
        textContent: t("Show more ({count})", {count: unopened.length})});
    };
    openMore();
    const read = () => {
      const items = [...[...list.children].flatMap((row) => controls.get(row)?.read() ?? []), ...unopened];
      return items.length > 0 ? items : undefined;
    };
    const addBlank = () => /** @type {HTMLElement | null} */ (addRow(blank).querySelector("input, select"))?.focus();
    return {read, element: h("fieldset.wide", {}, h("legend", {}, label), list,
      h("div.line", {}, h("button.quiet.add", {"data-adds": path, "onclick": addBlank}, icon("plus"), add), more))};
  },
});

/** @type {(name: string, label: string, traits: {add: string, isRare?: boolean}) => Field} Names with their texts. */
export function pairs(name, label, traits) {
  const asRows = rows(name, label, [text("name", t("Name")), text("value", t("Value"))], traits);
  return {
    ...asRows,
    open: (value, path) => {
      const listed = Object.entries(value ?? {}).map(([key, part]) => ({name: key, value: part}));
      const {element, read} = asRows.open(listed, path);
      const readPairs = () => {
        const entries = /** @type {Item[]} */ (read() ?? []).map((pair) => [pair.name, pair.value ?? ""]);
        if (new Set(entries.map(([key]) => key).filter(Boolean)).size < entries.length) {
          throw new Error(`${label}: ${t("each needs a name of its own")}`);
        }
        return entries.length > 0 ? Object.fromEntries(entries) : undefined;
      };
      return {element, read: readPairs};
    },
  };
}

/**
 * @param {object} form
 * @param {string} form.title
 * @param {Field[]} form.fields
 * @param {Item} [form.value]
 * @param {{id: string, label: string, run: (value: Item) => unknown, readsNothing?: boolean}[]} form.actions
 * @param {string} [form.note]
 * @param {boolean} [form.isLarge]
 */
export function editInForm({title, fields, value, actions, note, isLarge}) {
  const {element, read} = recordOf(fields, value, "");
  return openDialog({title, isLarge, body: [note && h("p.wide.muted", {}, note), element],
    actions: actions.map((action) => ({...action, run: () => action.run(action.readsNothing ? {} : read() ?? {})}))});
}
