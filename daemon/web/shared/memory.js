// What the browser keeps between visits. Where it refuses to, values last as long as the page.

/** @type {Map<string, string>} */
const unsaved = new Map();

/** @param {string} key */
export function recall(key) {
  try {
    return JSON.parse(unsaved.get(key) ?? localStorage.getItem(`takt.${key}`) ?? "null");
  } catch (error) {
    return null;
  }
}

/** @type {(key: string, value: unknown) => void} */
export function remember(key, value) {
  try {
    localStorage.setItem(`takt.${key}`, JSON.stringify(value));
    unsaved.delete(key);
  } catch (error) {
    unsaved.set(key, JSON.stringify(value));
  }
}

/** @param {string} prefix */
export function keysBeginningWith(prefix) {
  const keys = new Set(unsaved.keys());
  try {
    for (const key of Object.keys(localStorage)) if (key.startsWith("takt.")) keys.add(key.slice("takt.".length));
  } catch (error) {
    // Then all of them are unsaved.
  }
  return [...keys].filter((key) => key.startsWith(prefix));
}
