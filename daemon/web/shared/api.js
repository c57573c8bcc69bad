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

/** The daemon has answered the last request by asking for a token that it knows. */
export const access = {isRefused: false};

/**
 * @param {string} note
 * @param {() => void} [then]
 */
function openTokenForm(note, then) {
  tokenForm = openForm({
    title: t("Access token"),
    body: [h("p.wide", {}, note),
      field(t("Access token"), "token", {type: "password", required: true, pattern: "\\s*[!-~]+\\s*"})],
    confirm: t("Continue"),
    submit: ({token}) => {
      remember("token", token.trim());
      then?.();
    },
  });
  return tokenForm;
}

/** @param {number} status */
function askForToken(status) {
  if (tokenForm?.open) return;
  if (status === 403) openTokenForm(t("Your token does not allow this. Enter one that does."));
  else if (recall("token")) openTokenForm(t("That token is wrong: the daemon does not know it. Enter another."));
  else openTokenForm(t("This plant needs a token. It is kept in this browser."));
}

/** Nothing unless this browser keeps a token. */
export function tokenButton() {
  const forget = () => {
    remember("token", null);
    location.reload();
  };
  const open = () => {
    const form = openTokenForm(t("This browser keeps a token. Enter another, or forget it."), () => location.reload());
    form.querySelector(".dismiss")?.after(h("button", {id: "forget-token", onclick: forget}, t("Forget it")));
  };
  return recall("token") && h("button.quiet", {"id": "token", "data-key": "token", "onclick": open}, t("Token"));
}

/** @type {(path: string, options: RequestInit, type?: string) => Promise<Response>} */
export async function call(path, options, type = "application/json") {
  const token = recall("token");
  const headers = {...token && {Authorization: `Bearer ${token}`}, ...options.body && {"Content-Type": type}};
  const response = await fetch(`/api/v1/${path}`, {...options, headers}).catch(() => {
    access.isRefused = false;
    throw new Error(t("The daemon cannot be reached."));
  });
  access.isRefused = response.status === 401;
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
