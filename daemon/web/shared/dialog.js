import {h} from "./dom.js";
import {t} from "./language.js";

/**
 * Shows a form until it is submitted or dismissed.
 * @param {object} form
 * @param {string} form.title
 * @param {import("./dom.js").Content} form.body
 * @param {string} [form.confirm] The label of the button that submits. Without it the form can only be closed.
 * @param {(values: Record<string, string>) => unknown} [form.submit] What it throws is shown, and the form stays.
 */
export function openForm({title, body, confirm, submit}) {
  const problem = h("p.problem", {role: "alert"});
  const button = /** @type {HTMLButtonElement} */ (h("button.primary", {type: "submit"}, confirm));
  const onsubmit = async (/** @type {SubmitEvent} */ event) => {
    event.preventDefault();
    if (button.disabled) return;
    button.disabled = true;
    try {
      const fields = [...new FormData(/** @type {HTMLFormElement} */ (event.target))];
      await submit?.(Object.fromEntries(fields.map(([name, value]) => [name, String(value)])));
      dialog.close();
    } catch (error) {
      problem.textContent = messageOf(error);
      button.disabled = false;
    }
  };
  const dismiss = h("button.dismiss", {onclick: () => dialog.close()}, confirm ? t("Cancel") : t("Close"));
  const dialog = /** @type {HTMLDialogElement} */ (h("dialog", {"aria-label": title, "onclose": () => dialog.remove()},
    h("form", {onsubmit}, h("h2", {}, title), h("div.fields", {}, body), problem,
      h("div.choices", {}, dismiss, confirm && button))));
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** @type {(label: string, name: string, attributes?: import("./dom.js").Attributes) => HTMLElement} */
export function field(label, name, attributes = {}) {
  return h("label", {}, h("span", {}, label), h("input", {name, autocomplete: "off", ...attributes}));
}

/**
 * @param {string} label
 * @param {string} name
 * @param {[value: string, text: string][]} options
 * @param {string} [chosen]
 */
export function selectField(label, name, options, chosen) {
  return h("label", {}, h("span", {}, label),
    h("select", {name}, options.map(([value, text]) => h("option", {value, selected: value === chosen}, text))));
}

/** @param {unknown} error */
export const messageOf = (error) => error instanceof Error ? error.message : String(error);
