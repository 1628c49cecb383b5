// Numbers and lists as people read them. `Intl` is avoided because loading it slows the command's start.

/** Such as 566,649. */
export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** Such as "1 state" or "2 states". */
export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : nouns}`;
}

function scaled(value: number, base: number, units: string[]): string {
  let unit = 0;
  while (value >= 999.5 && unit < units.length - 1) {
    value /= base;
    unit++;
  }
  return `${Number(value.toPrecision(3))}${units[unit]}`;
}

/** Such as 567k. */
export function formatShort(count: number): string {
  return scaled(count, 1000, ["", "k", "M", "G", "T"]);
}

/** Such as 1.5 MiB. */
export function formatBytes(bytes: number): string {
  return scaled(bytes, 1024, [" B", " KiB", " MiB", " GiB"]);
}

/** Such as 12 ms, 1.25 s or 3 min 20 s. */
export function formatSeconds(seconds: number): string {
  if (seconds < 0.9995) return `${Number((seconds * 1000).toFixed(seconds < 0.01 ? 1 : 0))} ms`;
  if (seconds < 120) return `${Number(seconds.toPrecision(3))} s`;
  return `${Math.floor(seconds / 60)} min ${Math.floor(seconds % 60)} s`;
}

/** Such as "a, b and c". */
export function formatList(items: string[]): string {
  return items.length < 2 ? items.join("") : `${items.slice(0, -1).join(", ")} and ${items.at(-1)}`;
}

/** The text, or its start and an ellipsis. The default keeps a model's names from holding up the layout of a page. */
export function clip(text: string, longest = 400): string {
  return text.length > longest ? `${text.slice(0, longest - 1).replace(/[\ud800-\udbff]$/, "")}…` : text;
}

/** The last part of a path. */
export function baseName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1);
}

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
