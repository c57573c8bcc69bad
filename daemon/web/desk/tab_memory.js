// What a page keeps through a reload, and through a visit to another page. Each tab has its own.

/** @type {(key: string, usual: any) => any} */
export function recallInTab(key, usual) {
  try {
    return JSON.parse(sessionStorage.getItem(`takt.${key}`) ?? "null") ?? usual;
  } catch (error) {
    return usual;
  }
}

/**
 * Keeps what `read` gives when the page is left.
 * @type {(key: string, read: () => unknown) => void}
 */
export function keepInTab(key, read) {
  addEventListener("pagehide", () => {
    try {
      sessionStorage.setItem(`takt.${key}`, JSON.stringify(read()));
    } catch (error) {
      sessionStorage.removeItem(`takt.${key}`);
    }
  });
}
