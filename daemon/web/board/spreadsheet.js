// A spreadsheet, chosen or dropped on the page. ../sheets has its form, and the page says what is done with its events.
import {h} from "../shared/dom.js";
import {t} from "../shared/language.js";
import {followErp} from "../sheets/erp.js";
import {openImport} from "../sheets/import_form.js";
import {sendEvents} from "./send.js";
import {tell, telling} from "./store.js";
import {suppose} from "./what_if.js";

/** @param {File} file */
const readSpreadsheet = (file) => openImport(file, {
  apply: async (events) => {
    await sendEvents(events);
    tell({text: t("{name} imported", {name: file.name})});
  },
  tryFirst: (events) => telling(() => suppose({label: file.name, events}))(),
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
  followErp();
}
