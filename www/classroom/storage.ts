// The classroom's saved work. Where the browser's storage is full or blocked, it lasts as long as the page.

import { isRecord, parseJson } from "../formats/reading";

const unsaved = new Map<string, string>();

addEventListener("beforeunload", (event) => unsaved.size > 0 && event.preventDefault());

let hasAskedToPersist = false;

/** A browser may clear a site's storage unasked, as Safari does after seven days without a visit. It may also refuse this. */
function askToPersist() {
  if (!hasAskedToPersist) navigator.storage?.persist?.().catch(() => {});
  hasAskedToPersist = true;
}

/** Whether it will outlast the page. */
export function store(key: string, fields: object): boolean {
  const text = JSON.stringify({ version: 1, ...fields });
  try {
    localStorage.setItem(key, text);
    unsaved.delete(key);
    askToPersist();
    return true;
  } catch {
    unsaved.set(key, text);
    return false;
  }
}

/** Nothing if there is none, or it cannot be read. */
export function load(key: string): Record<string, unknown> | undefined {
  try {
    const value = parseJson(unsaved.get(key) ?? localStorage.getItem(key) ?? "");
    return isRecord(value) && value.version === 1 ? value : undefined;
  } catch {
    return undefined;
  }
}

export function storedKeys(): string[] {
  try {
    return [...new Set([...unsaved.keys(), ...Object.keys(localStorage)])];
  } catch {
    return [...unsaved.keys()];
  }
}
