// Requests to the daemon, with the token if it asks for one.
import {field, openForm} from "./dialog.js";
import {h} from "./dom.js";
import {t} from "./language.js";
import {recall, remember} from "./memory.js";

const PATIENCE_MS = 35000;

// A link may carry the token in its fragment, which a browser sends to no server.
function takeTokenFromLink() {
  const [, token] = /^#token=(.+)/.exec(location.hash) ?? [];
  if (!token) return;
  remember("token", decodeURIComponent(token));
  history.replaceState(null, "", location.pathname + location.search);
}
takeTokenFromLink();
addEventListener("hashchange", takeTokenFromLink);

/** @type {HTMLDialogElement | undefined} */
let tokenForm;

/** @param {number} status */
function askForToken(status) {
  if (tokenForm?.open) return;
  tokenForm = openForm({
    title: t("Access token"),
    body: [
      h("p.wide", {}, status === 401 ? t("This plant needs a token. It is kept in this browser.")
        : t("Your token does not allow this. Enter one that does.")),
      field(t("Access token"), "token", {type: "password", required: true, pattern: "\\s*[!-~]+\\s*"}),
    ],
    confirm: t("Continue"),
    submit: ({token}) => remember("token", token.trim()),
  });
}

/** @type {(path: string, options: RequestInit, type?: string) => Promise<Response>} */
export async function call(path, options, type = "application/json") {
  const token = recall("token");
  const headers = {...token && {Authorization: `Bearer ${token}`}, ...options.body && {"Content-Type": type}};
  const response = await fetch(`/api/v1/${path}`, {...options, headers}).catch(() => {
    throw new Error(t("The daemon cannot be reached."));
  });
  if ([401, 403].includes(response.status) && token === recall("token")) askForToken(response.status);
  return response;
}

/**
 * A GET, or with a body a POST. Throws the daemon's own words if it refuses.
 * @param {string} path
 * @param {unknown} [body]
 * @returns {Promise<any>}
 */
export async function ask(path, body) {
  const posted = body === undefined ? {} : {method: "POST", body: JSON.stringify(body)};
  const response = await call(path, {...posted, signal: timeLimit(PATIENCE_MS)});
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

/** @param {number} milliseconds */
export function timeLimit(milliseconds) {
  const controller = new AbortController();
  setTimeout(() => controller.abort(), milliseconds);
  return controller.signal;
}

export const sleep = (/** @type {number} */ milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));

/** @param {string} source */
export function newEventId(source) {
  const bytes = [...crypto.getRandomValues(new Uint8Array(10))];
  return `${source}-${bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}
