// What the readers of all formats share: their error, and tests for JSON that anyone may have written.

/** Stored work that cannot be read or written. The message completes "..., because". */
export class FormatError extends Error {}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return parsePastedJson(text);
  }
}

/** Forms and word processors put spaces between the values that JSON does not allow. */
function parsePastedJson(text: string): unknown {
  try {
    return JSON.parse(text.replace(/[\f\u00a0]/g, " "));
  } catch {
    if (/^\s*\{\s*[“„]/.test(text)) throw new FormatError("a word processor has made its quotes curly");
    throw new FormatError(/^\s*\{/.test(text) ? "it is not JSON, or is cut short" : "it is not JSON");
  }
}

/** Every version from 1 to the latest can be read. */
export function expectVersion(version: unknown, latest = 1): void {
  const number = typeof version === "number" || typeof version === "string" ? Number(version) : NaN;
  if (Number.isInteger(number) && number >= 1 && number <= latest) return;
  throw new FormatError(number > latest ? "it was made by a newer Unweave" : "it does not say which version it is of");
}

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const isTextList = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((item) => typeof item === "string");

export const textIn = (value: unknown): string => (typeof value === "string" ? value : "");
