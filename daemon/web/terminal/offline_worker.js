// The service worker, at /offline.js. It hands out the terminal's files, which offline.js has kept, when the daemon
// does not answer. Browsers allow one only over HTTPS and on the daemon's own computer.
const PATIENCE_MS = 3000;
const worker = /** @type {any} */ (self);

/** @param {Request} request */
async function pageOrItsCopy(request) {
  const fresh = fetch(request.url, {cache: "reload"});
  const copy = await caches.match("/terminal");
  if (!copy) return fresh;
  const silence = new Promise((giveUp) => setTimeout(() => giveUp(copy), PATIENCE_MS));
  return Promise.race([fresh.then((answer) => answer.status >= 500 ? copy : answer, () => copy), silence]);
}

worker.addEventListener("install", () => worker.skipWaiting());
worker.addEventListener("activate", (/** @type {any} */ event) => event.waitUntil(worker.clients.claim()));
worker.addEventListener("fetch", (/** @type {any} */ event) => {
  const {request} = event;
  const path = new URL(request.url).pathname;
  if (request.mode === "navigate" && /^\/(terminal|person|outside)(\/|$)/.test(path)) {
    event.respondWith(pageOrItsCopy(request));
  } else if (path.startsWith("/assets/v-")) {
    event.respondWith(caches.match(request).then((copy) => copy ?? fetch(request)));
  }
});
