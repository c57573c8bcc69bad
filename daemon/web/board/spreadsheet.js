// A spreadsheet, chosen or dropped on the page. The daemon reads it into events, which the planner tries or applies.
import {call} from "../shared/api.js";
import {openForm, selectField} from "../shared/dialog.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {t} from "../shared/language.js";
import {sendEvents} from "./send.js";
import {store, tell, telling} from "./store.js";
import {suppose} from "./what_if.js";

const MOST_PROBLEMS = 50;
/** @type {Record<string, string>} */
const OPTION_NAMES = {dates: t("Dates"), decimal: t("Decimal mark"), encoding: t("Encoding"), sheet: t("Sheet")};

/** @param {SheetProblem[]} problems */
function problemList(problems) {
  const placeOf = (/** @type {SheetProblem} */ {sheet, row, column, header}) =>
    [sheet, row && t("row {row}", {row}), column && t("column {column}", {column}), header].filter(Boolean).join(", ");
  return h("ul.wide.problems", {}, problems.slice(0, MOST_PROBLEMS).map((problem) =>
    h("li", {}, h("strong", {}, placeOf(problem)), " ", problem.message)));
}

/** @type {(file: File, options: Record<string, string>, result: ImportResult) => void} */
function showErrors(file, options, {errors = [], error}) {
  const open = new Map(errors.flatMap(({option, choices}) => option && choices ? [[option, choices]] : []));
  openForm({
    title: t("Nothing was imported from {name}", {name: file.name}),
    body: [errors.length > 0 ? problemList(errors) : h("p.wide", {}, error),
      ...[...open].map(([option, choices]) =>
        selectField(OPTION_NAMES[option] ?? option, option, choices.map((choice) => [choice, choice])))],
    confirm: open.size > 0 ? t("Read it again") : undefined,
    submit: (settled) => readSpreadsheet(file, {...options, ...settled}),
  });
}

/** @type {(file: File, options?: Record<string, string>) => Promise<void>} */
async function readSpreadsheet(file, options = {}) {
  const query = Object.entries(options).map((pair) => pair.map(encodeURIComponent).join("="));
  const response = await call(`import?${query.join("&")}`, {method: "POST", body: file}, "application/octet-stream");
  const result = /** @type {ImportResult} */ (await response.json());
  const {events = [], warnings = []} = result;
  if (!response.ok || events.length === 0) {
    showErrors(file, options, result);
    return;
  }
  const orders = events.flatMap(({order}) => order ?? []);
  const replaced = orders.filter(({id}) => store.live?.orders.has(id)).length;
  const tryFirst = async () => {
    dialog.close();
    await suppose({label: file.name, events});
  };
  const dialog = openForm({
    title: file.name,
    body: [
      h("p.wide", {},
        t("New orders: {count}. Orders replaced: {replaced}.", {count: orders.length - replaced, replaced}),
        events.some(({plant}) => plant) && ` ${t("The plant's data changes too.")}`),
      warnings.length > 0 && problemList(warnings),
      h("button.wide", {onclick: telling(tryFirst)}, icon("fork"), t("Try it as a what-if first")),
    ],
    confirm: t("Import"),
    submit: async () => {
      await sendEvents(events);
      tell({text: t("{name} imported", {name: file.name})});
    },
  });
}

/** @param {FileList | null | undefined} files */
const readFirst = (files) => files?.[0] && telling(() => readSpreadsheet(files[0]))();

const picker = /** @type {HTMLInputElement} */ (h("input", {
  id: "spreadsheet", type: "file", accept: ".csv,.tsv,.txt,.xlsx", hidden: true,
  onchange: async () => {
    await readFirst(picker.files);
    picker.value = "";
  },
}));

export const chooseSpreadsheet = () => picker.click();

export function acceptSpreadsheets() {
  const zone = h("div.drop", {hidden: true}, t("Drop a spreadsheet to import it"));
  document.body.append(picker, zone);
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    zone.hidden = false;
  });
  zone.ondragleave = () => { zone.hidden = true; };
  addEventListener("drop", (event) => {
    event.preventDefault();
    zone.hidden = true;
    readFirst(event.dataTransfer?.files);
  });
}
