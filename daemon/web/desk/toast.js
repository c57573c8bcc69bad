// A passing message at the foot of the page.
import {messageOf} from "../shared/dialog.js";
import {h, render} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {inPlantTime} from "./words.js";

/** @typedef {{text: string, isBad?: boolean, action?: [label: string, run: () => unknown]}} Toast */

const place = h("div", {id: "toast", role: "status"});
document.body.append(place);
let timer = 0;

/** @param {Toast} toast */
export function tell({text, isBad, action}) {
  const act = () => {
    render(place);
    action?.[1]();
  };
  render(place, h(`div.${isBad ? "bad" : ""}`, {}, icon(isBad ? "alert" : "check"), inPlantTime(text),
    action && h("button", {onclick: act}, action[0])));
  clearTimeout(timer);
  timer = setTimeout(() => render(place), action ? 30000 : isBad ? 15000 : 8000);
}

/**
 * Runs a button's work, and tells of its failure.
 * @param {() => unknown} work
 */
export const telling = (work) => async () => {
  try {
    await work();
  } catch (error) {
    if (messageOf(error)) tell({text: messageOf(error), isBad: true});
  }
};
