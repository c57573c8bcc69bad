// The planner's dialogs: a form that may have further buttons, and may hand over to another dialog.
import {messageOf, openForm} from "../shared/dialog.js";
import {h} from "../shared/dom.js";
import {inPlantTime} from "./words.js";

/** Thrown from a dialog's action when a dialog that it opened was dismissed. The first stays, with what was typed. */
export const DISMISSED = new Error("");

/** @typedef {{id: string, label: string, run: (values: Record<string, string>) => unknown}} Action */

/**
 * @param {object} form
 * @param {string} form.title
 * @param {import("../shared/dom.js").Content} form.body
 * @param {Action[]} form.actions The first is the one that Enter takes.
 * @param {boolean} [form.isLarge]
 */
export function openDialog({title, body, actions: [main, ...others], isLarge}) {
  let chosen = main;
  const submit = async (/** @type {Record<string, string>} */ values) => {
    const action = chosen;
    chosen = main;
    try {
      await action.run(values);
    } catch (error) {
      throw new Error(inPlantTime(messageOf(error)));
    }
  };
  const dialog = openForm({title, body, confirm: main?.label, submit});
  const form = /** @type {HTMLFormElement} */ (dialog.querySelector("form"));
  const confirm = /** @type {HTMLButtonElement | null} */ (form.querySelector("[type=submit]"));
  const choose = (/** @type {Action} */ action) => {
    if (confirm?.disabled || !form.reportValidity()) return;
    chosen = action;
    form.requestSubmit();
  };
  if (confirm) confirm.id = main.id;
  confirm?.before(...others.map((action) => h("button", {id: action.id, onclick: () => choose(action)}, action.label)));
  dialog.classList.toggle("large", Boolean(isLarge));
  // The browser gives the focus to the first button, and scrolls down to it.
  if (!form.querySelector("input, select")) Object.assign(form, {tabIndex: -1}).focus();
  dialog.scrollTop = 0;
  return dialog;
}

/**
 * For a dialog that another one waits for.
 * @type {(dialog: HTMLDialogElement, isDone: () => boolean) => Promise<void>}
 */
export const closingOf = (dialog, isDone) => new Promise((resolve, reject) => {
  dialog.addEventListener("close", () => isDone() ? resolve() : reject(DISMISSED));
});
