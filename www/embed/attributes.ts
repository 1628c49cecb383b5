// The attributes of `<unweave-model>`. Fenced blocks and the iframe form take the same names.

/** Those that are the checker's options of the same name. */
export const OPTION_ATTRIBUTES = ["reduce", "symmetry", "deadlock", "search", "store", "memory", "time"] as const;

export const ATTRIBUTES = [
  ...OPTION_ATTRIBUTES,
  "src",
  "language",
  "const",
  "property",
  "panels",
  "readonly",
  "autorun",
  "theme",
  "lines",
  "playground",
] as const;

export type Attributes = Partial<Record<(typeof ATTRIBUTES)[number], string>>;

/** Copies the values that are attributes of ours, and nothing else, to an element. */
export function setAttributes(element: Element, values: Iterable<[string, string | undefined]>): void {
  for (const [name, value] of values) {
    if (ATTRIBUTES.some((known) => known === name)) element.setAttribute(name, value ?? "");
  }
}
