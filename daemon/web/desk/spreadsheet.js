// A spreadsheet, chosen or dropped on the page. ../sheets has its form, and the page says what is done with its events.
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {t} from "../shared/language.js";
import {followErp} from "../sheets/erp.js";
import {exportButton} from "../sheets/export.js";
import {openImport} from "../sheets/import_form.js";
import {review} from "./review.js";
import {telling} from "./toast.js";
import {applyAtOnce} from "./trials.js";

/** @typedef {(name: string, edits: import("./edits.js").Edit[]) => Promise<unknown>} TryFirst */

/** @type {TryFirst} */
let tryFirst = (name, edits) => review({title: name, edits, confirm: t("Import"), done: t("{name} imported", {name})});

/** @param {PlantEvent[]} events They say only what differs. */
const editsOf = (events) => events.map((event) => ({event}));

/** @param {File} file */
const readSpreadsheet = (file) => openImport(file, {
  apply: (events) => applyAtOnce(editsOf(events), t("{name} imported", {name: file.name})),
  tryFirst: (events) => telling(() => tryFirst(file.name, editsOf(events)))(),
});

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

export const sheetButtons = () =>
  [h("button", {id: "import", onclick: chooseSpreadsheet}, icon("upload"), t("Import")), exportButton()];

/** @param {TryFirst} [trying] How this page tries a sheet before it is imported, if not in a dialog. */
export function acceptSpreadsheets(trying = tryFirst) {
  tryFirst = trying;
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
  followErp();
}
