// Constants as people write them on one line.

/** The definitions in a text such as `N=3, M=2` or `N=3 M=2`; nothing if it is not of that form. */
export function parseConstants(text: string): Record<string, string> | undefined {
  const definitions = text
    .replace(/\s+/g, " ")
    .replace(/ ?= ?/g, "=")
    .split(/[ ,;]+/)
    .filter(Boolean);
  if (!definitions.every((definition) => /^\w+=[^=]+$/.test(definition))) return undefined;
  return Object.fromEntries(definitions.map((definition) => definition.split("=")));
}
