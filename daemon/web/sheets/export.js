// The plant as a workbook, or a template to fill in.
import {call} from "../shared/api.js";
import {openForm, selectField} from "../shared/dialog.js";
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {locale, t} from "../shared/language.js";

/**
 * Not by a plain link, which could not carry the token.
 * @param {Record<string, string>} choice
 */
export async function download({workbook}) {
  const template = workbook === "template" ? "&template=all" : "";
  const response = await call(`export?language=${locale.slice(0, 2)}${template}`, {});
  if (!response.ok) throw new Error((await response.json()).error);
  const href = URL.createObjectURL(await response.blob());
  h("a", {href, download: `${workbook}.xlsx`}).click();
  URL.revokeObjectURL(href);
}

const offerWorkbooks = () => openForm({
  title: t("Export"),
  body: [h("p.wide", {}, t("Change the workbook, and drop it on this page to import it.")),
    selectField(t("The file holds"), "workbook",
      [["plant", t("The plant and its orders")], ["template", t("A template to fill in")]])],
  confirm: t("Export"),
  submit: download,
});

export const exportButton = () => h("button", {id: "export", onclick: offerWorkbooks}, icon("down"), t("Export"));
