// Keeps the page and its list for a reload during an outage.
import {recall, remember} from "../shared/memory.js";
import {connection, isLost} from "../shared/stream.js";
import {setClock, setZone} from "../shared/time.js";

/** Gives the service worker this release's files, and takes those of the others away. */
async function keepFilesForWorker() {
  const files = new URL("..", import.meta.url).href;
  const page = await fetch("/terminal", {cache: "reload"});
  if (!(await page.clone().text()).includes(new URL(files).pathname)) return;
  const cache = await caches.open(files);
  const loaded = performance.getEntriesByType("resource").map(({name}) => name);
  await cache.addAll([...new Set(loaded.filter((address) => address.startsWith(files)))]);
  await cache.put("/terminal", page);
  for (const name of await caches.keys()) if (name !== files) await caches.delete(name);
  await navigator.serviceWorker.register("/offline.js");
}

/** Over plain HTTP a browser opens a page from its cache, but always goes to the network for a reload. */
function guardAgainstReloads() {
  let isFollowingLink = false;
  addEventListener("click", ({target}) => {
    isFollowingLink = target instanceof Element && target.closest("a") !== null;
  });
  addEventListener("beforeunload", (event) => {
    if (isLost() && !isFollowingLink) event.preventDefault();
  });
  addEventListener("keydown", (event) => {
    const isReload = event.key === "F5" || (event.key === "r" && (event.ctrlKey || event.metaKey));
    if (isReload && isLost()) event.preventDefault();
  });
  return Promise.all([location.pathname + location.search, `/terminal${location.search}`]
    .map((address) => fetch(address, {cache: "reload"}).then((answer) => answer.text())));
}

export function keepPage() {
  const keep = "serviceWorker" in navigator ? keepFilesForWorker : guardAgainstReloads;
  // With no daemon now, what an earlier visit has kept will do.
  addEventListener("load", () => keep().catch(() => undefined));
}

/** @typedef {{list?: DispatchList, condition?: MachineCondition}} View */

/** @param {Heartbeat} beat */
export const keepClock = (beat) => remember("heard", {beat, at: Date.now()});
/** @param {PlantOutline} plant */
export const keepPlant = (plant) => remember("plant", plant);
/** @type {(key: string, view: View) => void} */
export const keepView = (key, view) => remember(`view.${key}`, view);
/** @param {string} key */
export const noteViewIsCurrent = (key) => remember(`current.${key}`, Date.now());

/**
 * Takes up the plant and the clock as they were last heard of, and gives what the list then was.
 * @type {(key: string) => View}
 */
export function recallView(key) {
  const [plant, heard] = [recall("plant"), recall("heard")];
  if (!plant || !heard) return {};
  Object.assign(connection, {plant, heardAt: recall(`current.${key}`) ?? heard.at});
  setZone(plant.time_zone);
  setClock(heard.beat, heard.at);
  return recall(`view.${key}`) ?? {};
}
