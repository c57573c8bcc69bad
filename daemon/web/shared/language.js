// English phrases are the keys, and the type checker refuses one that has no translation.
import {h} from "./dom.js";
import {recall, remember} from "./memory.js";
import {BOARD} from "./portuguese/board.js";
import {SHARED} from "./portuguese/shared.js";
import {TERMINAL} from "./portuguese/terminal.js";

const PORTUGUESE = {...SHARED, ...TERMINAL, ...BOARD};

/** @typedef {keyof typeof PORTUGUESE} Phrase */

const wish = new URLSearchParams(location.search).get("lang") ?? recall("language") ?? navigator.language;
const isPortuguese = String(wish).toLowerCase().startsWith("pt");
export const locale = isPortuguese ? "pt-BR" : "en-GB";
document.documentElement.lang = isPortuguese ? "pt-BR" : "en";

/**
 * @param {Phrase} phrase
 * @param {Record<string, any>} values What stands for each {name}.
 */
export function t(phrase, values = {}) {
  return (isPortuguese ? PORTUGUESE[phrase] : phrase).replace(/\{(\w+)\}/g, (_, name) => String(values[name] ?? ""));
}

const numbers = new Intl.NumberFormat(locale, {maximumFractionDigits: 3});

/** @type {(value: number, decimals?: number) => string} */
export function formatNumber(value, decimals = 3) {
  return numbers.format(Number(value.toFixed(decimals)) || 0);
}

export function languageButton() {
  const [other, name] = isPortuguese ? ["en", "English"] : ["pt-BR", "Português"];
  const choose = () => {
    remember("language", other);
    const address = new URL(location.href);
    address.searchParams.delete("lang");
    history.replaceState(null, "", address);
    location.reload();
  };
  return h("button.quiet", {id: "language", lang: other, onclick: choose}, name);
}
