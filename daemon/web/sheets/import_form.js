// One file on its way in. The daemon reads it anew after each choice, and the form shows what would change.
import {call} from "../shared/api.js";
import {messageOf, openForm} from "../shared/dialog.js";
import {h, render} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {t} from "../shared/language.js";
import {recall, remember} from "../shared/memory.js";
import {columnChoices} from "./columns.js";
import {findings} from "./findings.js";

/**
 * How a file is read, which is remembered for files with the same headers.
 * @typedef {{map: Record<string, string>, closed: string[], options: Record<string, string>}} Reading
 */

/**
 * What the page does with the events, which say only what differs. What `apply` throws is shown in the form.
 * @typedef {Record<"apply" | "tryFirst", (events: PlantEvent[]) => Promise<unknown>>} Page
 */

/** @type {Record<string, string>} */
const TABLES = {
  orders: t("Orders"), operations: t("Orders with their operations"), routings: t("Routings"), machines: t("Machines"),
  shifts: t("Shifts"), holidays: t("Holidays"), changeovers: t("Changeovers"), people: t("People and tools"),
  absences: t("Absences and downtimes"), uses: t("Who and what a step uses"), materials: t("Materials and stock"),
  deliveries: t("Deliveries"), bills: t("Bills of materials"),
};
/** @type {Record<string, [label: string, choices: Record<string, string>]>} */
const QUESTIONS = {
  dates: [t("Dates"), {"day-first": t("Day first: 25/03"), "month-first": t("Month first: 03/25")}],
  decimal: [t("Decimal mark"), {point: t("Point: 1,234.5"), comma: t("Comma: 1.234,5")}],
  encoding: [t("Encoding"), {
    "windows-1252": t("Western European"), "windows-1250": t("Central European"), "windows-1251": t("Cyrillic"),
    "gb18030": t("Chinese"), "cp932": t("Japanese"),
  }],
};

/**
 * @param {string} name
 * @param {ArrayBuffer} bytes
 * @param {Reading} reading
 * @param {Record<string, string>} actions
 * @returns {Promise<ImportResult>}
 */
async function readFile(name, bytes, {map, closed, options}, actions) {
  const query = new URLSearchParams([
    ...Object.entries({name, events: "changes", yes: "true", ...options, ...actions}).filter(([, value]) => value),
    ...Object.entries(map).map(([header, field]) => ["map", `${header}=${field}`]),
    ...closed.map((status) => ["closed", status])]);
  return (await call(`import?${query}`, {method: "POST", body: bytes}, "application/octet-stream")).json();
}

class ImportForm {
  /** @param {string} name @param {ArrayBuffer} bytes @param {Page} page */
  constructor(name, bytes, page) {
    this.page = page;
    this.name = name;
    this.bytes = bytes;
    /** @type {Reading} */
    this.reading = {map: {}, closed: [], options: {}};
    /**
     * What is to be done with it. That is chosen each time, since a sync cancels orders.
     * @type {Record<string, string>}
     */
    this.actions = {};
    /** @type {ImportResult} */
    this.result = {};
    this.memoryKey = "";
    this.agreedTo = "";
    this.reads = 0;
    this.body = h("div.wide.import");
  }

  async read() {
    const number = ++this.reads;
    this.body.setAttribute("aria-busy", "true");
    const result = await readFile(this.name, this.bytes, this.reading, this.actions)
      .catch((error) => ({error: messageOf(error)}));
    if (number !== this.reads) return;
    this.result = result;
    this.body.removeAttribute("aria-busy");
    this.show();
  }

  async open() {
    await this.read();
    if (this.result.errors?.some(({option}) => option === "table")) {
      this.reading.options.table = "orders";
      await this.read();
    }
    const headers = this.result.tables?.flatMap(({columns = []}) => columns.map(({header}) => header));
    this.memoryKey = `columns.${JSON.stringify(headers)}`;
    const remembered = headers && recall(this.memoryKey);
    if (remembered) {
      this.reading = remembered;
      await this.read();
    }
    this.dialog = openForm({
      title: this.name, body: this.body, confirm: t("Import"), submit: (values) => this.submit(values),
    });
    this.dialog.querySelector("[type=submit]")?.setAttribute("id", "import-now");
  }

  /** @param {Record<string, string>} values */
  async submit(values) {
    const outcome = () => JSON.stringify([this.result.errors, this.result.changes, this.result.begun]);
    const shown = outcome();
    for (const name of Object.keys(QUESTIONS)) if (values[name]) this.reading.options[name] = values[name];
    // Work may have begun, or a colleague may have changed something, since the preview.
    await this.read();
    const {error, question = "", events = []} = this.result;
    if (error) throw new Error(t("Nothing was imported from {name}", {name: this.name}));
    if (outcome() !== shown) throw new Error(t("The preview has changed. Look at it, and import again."));
    if (question && question !== this.agreedTo) throw new Error(t("Confirm the cancellations first."));
    remember(this.memoryKey, this.reading);
    if (events.length > 0) await this.page.apply(events);
  }

  /** @type {(name: string, label: string, isOn: boolean, turn: (isOn: boolean) => void) => HTMLElement} */
  checkbox(name, label, isOn, turn) {
    const onchange = (/** @type {Event} */ event) => {
      turn(/** @type {HTMLInputElement} */ (event.target).checked);
      return this.read();
    };
    return h("label.check", {"data-key": name}, h("input", {type: "checkbox", name, checked: isOn, onchange}), label);
  }

  /** @type {(name: string, label: string, choices: Record<string, string>, chosen?: string) => HTMLElement} */
  select(name, label, choices, chosen = "") {
    const onchange = (/** @type {Event} */ event) => {
      this.reading.options[name] = /** @type {HTMLSelectElement} */ (event.target).value;
      if (name === "table") this.reading.map = {};
      return this.read();
    };
    return h("label", {"data-key": name}, h("span", {}, label), h("select", {name, onchange},
      Object.entries({...!chosen && {"": t("Choose")}, ...choices})
        .map(([value, text]) => h("option", {value, selected: value === chosen}, text))));
  }

  choices() {
    const {tables = [], errors = [], warnings = [], skipped = []} = this.result;
    const {options, closed} = this.reading;
    const problems = [...errors, ...skipped, ...warnings];
    const has = (/** @type {string[]} */ ...kinds) => tables.some(({kind}) => kinds.includes(kind));
    /** @type {(store: Record<string, string>, name: string, label: string) => HTMLElement} */
    const toggle = (store, name, label) =>
      this.checkbox(name, label, Boolean(store[name]), (isOn) => { store[name] = isOn ? "true" : ""; });
    const unknown = problems.flatMap(({option, choices = []}) => option === "closed" ? choices : []);
    return h("div.options", {},
      tables.length === 1 && this.select("table", t("The file holds"), TABLES, tables[0].kind),
      Object.entries(QUESTIONS).filter(([name]) => options[name] || problems.some(({option}) => option === name))
        .map(([name, [label, choices]]) => this.select(name, label, choices, options[name])),
      has("orders", "operations") && [
        toggle(this.actions, "sync", t("This is the whole order book: cancel the open orders that it lacks")),
        toggle(options, "labels", t("Keep the other columns as labels"))],
      has("routings", "operations", "bills", "uses") &&
        toggle(this.actions, "merge", t("Merge: change only the steps that it names")),
      toggle(this.actions, "skip-bad", t("Take the good rows, and leave out those with errors")),
      [...new Set([...closed, ...unknown])].sort().map((status) => this.checkbox(`closed-${status}`,
        t("The status {status} means closed", {status}), closed.includes(status),
        (isOn) => { this.reading.closed = isOn ? [...closed, status] : closed.filter((other) => other !== status); })));
  }

  show() {
    const {tables = [], question, events, changes = []} = this.result;
    /** @type {(header: string, field: string) => void} */
    const choose = (header, field) => {
      this.reading.map[header] = field;
      this.read();
    };
    const tryFirst = async () => {
      remember(this.memoryKey, this.reading);
      this.dialog?.close();
      await this.page.tryFirst(events ?? []);
    };
    const count = changes.filter(({kind, record}) => kind === "REMOVED" && record === "order").length;
    render(this.body,
      h("div.reading", {}, this.choices(),
        tables.map((table) => columnChoices(table, this.result, this.reading.map, choose))),
      h("div.preview", {},
        question && h("div.question", {}, this.checkbox("agree",
          t("Yes, cancel {count} orders, which is most of the book", {count}), question === this.agreedTo,
          (isOn) => { this.agreedTo = isOn ? question : ""; })),
        findings(this.result),
        events &&
          h("button", {id: "try", onclick: tryFirst}, icon("fork"), t("Try it as a what-if first"))));
    // A control that has been touched no longer follows its attributes.
    for (const option of this.body.querySelectorAll("option")) option.selected = option.defaultSelected;
    for (const box of this.body.querySelectorAll("input")) box.checked = box.defaultChecked;
  }
}

/** @type {(file: File, page: Page) => Promise<void>} */
export async function openImport(file, page) {
  await new ImportForm(file.name, await file.arrayBuffer(), page).open();
}
