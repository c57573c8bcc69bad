// Whose list the page shows, by its address: a machine's, a person's, or that of the work on no machine.
import {t} from "../shared/language.js";

/**
 * @typedef {object} Post
 * @property {"machine" | "person" | "outside"} kind
 * @property {string} id
 * @property {string} key What the browser keeps its reports under.
 * @property {string} query For the stream.
 */

/** @param {string} encoded */
function decoded(encoded) {
  try {
    return decodeURIComponent(encoded);
  } catch (error) {
    return encoded;
  }
}

/** @returns {Post} */
export function postInAddress() {
  const [, folder, encoded = ""] = /^\/(\w+)(?:\/(.*))?$/.exec(location.pathname) ?? [];
  const id = decoded(encoded);
  const value = encodeURIComponent(id);
  // A machine's key is its bare id, so the others begin with a line break.
  if (folder === "outside") return {kind: "outside", id, key: "\noutside", query: "events=plant,clock,outside,plan"};
  if (folder === "person") {
    return {kind: "person", id, key: `\nperson ${id}`, query: `person=${value}&events=plant,clock,absence,person,plan`};
  }
  return {kind: "machine", id, key: id, query: `machine=${value}&events=plant,clock,machine,dispatch,plan`};
}

/**
 * Nothing if the plant has no such list.
 * @type {(post: Post, plant: PlantOutline | undefined) => string | undefined}
 */
export function titleOf({kind, id}, plant) {
  if (kind === "outside") return plant?.outside ? t("Work on no machine") : undefined;
  const known = (kind === "person" ? plant?.people : plant?.machines)?.find((other) => other.id === id);
  return known && (known.name ?? id);
}
