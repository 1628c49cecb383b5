// Constants as people write them on one line, and as models declare them.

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

/** The constants whose names one of the texts has. */
export function constantsNamedIn<Value>(texts: string[], constants: Record<string, Value> = {}): Record<string, Value> {
  const isNamed = (name: string) => /^\w+$/.test(name) && texts.some((text) => new RegExp(`\\b${name}\\b`).test(text));
  return Object.fromEntries(Object.entries(constants).filter(([name]) => isNamed(name)));
}

/** The constants that a piece of a model does not seem to declare, in either language. */
export function constantsNotDeclaredIn<Value>(text: string, constants: Record<string, Value> = {}) {
  const declarations = text.matchAll(/\bdefine[ \t]+(\w+)|\b(\w+)[ \t]*:(?![=:])/g);
  const declared = new Set(Array.from(declarations, ([, macro, constant]) => macro ?? constant));
  return Object.fromEntries(Object.entries(constants).filter(([name]) => !declared.has(name)));
}
