// Follows GET /api/v1/stream. It uses fetch, because an EventSource cannot send a token.
import {access, call, sleep} from "./api.js";
import {h} from "./dom.js";
import {icon} from "./icons.js";
import {t} from "./language.js";
import {formatSpan, setClock, setZone} from "./time.js";

/** The daemon speaks every two seconds. */
const SILENCE_MS = 7000;

export const connection = {
  live: false,
  /** By the browser's clock. Zero until something is heard. */
  heardAt: 0,
  /** Why the daemon cannot store or plan. */
  problem: "",
  /** @type {PlantOutline | undefined} */
  plant: undefined,
};

const openedAt = Date.now();

/** @typedef {Record<string, (message: any) => unknown>} Handlers By event name, and `open` for each connection. */

/** @type {(frame: string, handlers: Handlers) => void} */
function take(frame, handlers) {
  const [, kind, data] = /^event: (\w+)\ndata: (.*)$/s.exec(frame) ?? [];
  if (!kind) return;
  const message = JSON.parse(data);
  if (kind === "plant") {
    connection.plant = message;
    setZone(message.time_zone);
  } else if (kind === "clock") {
    connection.problem = message.problem ?? "";
    setClock(message);
  }
  handlers[kind]?.(message);
}

/** @type {(query: string, handlers: Handlers, changed: () => void) => Promise<void>} */
async function listen(query, handlers, changed) {
  const controller = new AbortController();
  let watchdog = setTimeout(() => controller.abort(), SILENCE_MS);
  try {
    const response = await call(`stream?${query}`, {signal: controller.signal});
    if (!response.ok || !response.body) return;
    handlers.open?.(undefined);
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    for (let read = await reader.read(); !read.done; read = await reader.read()) {
      clearTimeout(watchdog);
      watchdog = setTimeout(() => controller.abort(), SILENCE_MS);
      const frames = (rest + read.value).split("\n\n");
      rest = frames.pop() ?? "";
      Object.assign(connection, {live: true, heardAt: Date.now()});
      for (const frame of frames) take(frame, handlers);
      changed();
    }
  } finally {
    clearTimeout(watchdog);
    controller.abort();
  }
}

/**
 * Listens for as long as the page is open. `changed` is called after each message, and every second.
 * @type {(query: string, handlers: Handlers, changed: () => void) => Promise<never>}
 */
export async function follow(query, handlers, changed) {
  setInterval(changed, 1000);
  for (;;) {
    await listen(query, handlers, changed).catch(() => undefined);
    connection.live = false;
    changed();
    // At random, so that a plant's terminals do not all come back in the same instant.
    await sleep(500 + 1000 * Math.random());
  }
}

export const isLost = () => !connection.live && (connection.heardAt > 0 || Date.now() - openedAt > 2000);

/**
 * Nothing while all is well.
 * @param {import("./language.js").Phrase} ageing Has a place for {age}.
 */
export function connectionAlarm(ageing) {
  if (!isLost()) {
    return connection.problem && h("div.alarm", {role: "alert"}, icon("alert"),
      h("strong", {}, t("The daemon has a problem")), h("span", {}, connection.problem));
  }
  if (access.isRefused) {
    return h("div.alarm", {id: "lost"}, icon("alert"), h("strong", {role: "alert"}, t("No access")),
      h("span", {}, t("The daemon wants a token that it knows.")));
  }
  const age = formatSpan((Date.now() - connection.heardAt) / 1000);
  return h("div.alarm", {id: "lost"}, icon("alert"), h("strong", {role: "alert"}, t("No connection")),
    h("span", {}, connection.heardAt ? t(ageing, {age}) : t("Trying again…")));
}
