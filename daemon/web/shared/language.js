// English phrases are the keys, and the type checker refuses one that has no translation.
import {h} from "./dom.js";
import {recall, remember} from "./memory.js";
import {BOARD} from "./portuguese/board.js";
import {DESK} from "./portuguese/desk.js";
import {PLANT} from "./portuguese/plant.js";
import {REPORTS} from "./portuguese/reports.js";
import {SHARED} from "./portuguese/shared.js";
import {SHEETS} from "./portuguese/sheets.js";
import {TERMINAL} from "./portuguese/terminal.js";

const PORTUGUESE = {...REPORTS, ...SHEETS, ...PLANT, ...DESK, ...SHARED, ...TERMINAL, ...BOARD};

/** @typedef {keyof typeof PORTUGUESE} Phrase */

const wish = new URLSearchParams(location.search).get("lang") ?? recall("language") ?? navigator.language;
let isPortuguese = false;
export let locale = "";
/** @type {Intl.NumberFormat} */
let numbers;

/** @param {string} language */
function speak(language) {
  isPortuguese = language.toLowerCase().startsWith("pt");
  locale = isPortuguese ? "pt-BR" : "en-GB";
  numbers = new Intl.NumberFormat(locale, {maximumFractionDigits: 3});
  document.documentElement.lang = isPortuguese ? "pt-BR" : "en";
}
speak(String(wish));

/**
 * @param {Phrase} phrase
 * @param {Record<string, any>} values What stands for each {name}.
 */
export function t(phrase, values = {}) {
  return (isPortuguese ? PORTUGUESE[phrase] : phrase).replace(/\{(\w+)\}/g, (_, name) => String(values[name] ?? ""));
}

/** @type {(value: number, decimals?: number) => string} */
export function formatNumber(value, decimals = 3) {
  return numbers.format(Number(value.toFixed(decimals)) || 0);
}

/** @param {() => void} redraw A page that can draw itself anew needs no reload, and so no network. */
export function languageButton(redraw = () => location.reload()) {
  const [other, name] = isPortuguese ? ["en", "English"] : ["pt-BR", "Português"];
  const choose = () => {
    remember("language", other);
    const address = new URL(location.href);
    address.searchParams.delete("lang");
    history.replaceState(null, "", address);
    speak(other);
    redraw();
  };
  return h("button.quiet", {id: "language", lang: other, onclick: choose}, name);
}
