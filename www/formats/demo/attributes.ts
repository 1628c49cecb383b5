// The attributes of `<unweave-model>`. Fenced blocks and the iframe form take the same names.

/** Those that are the checker's options of the same name. */
export const OPTION_ATTRIBUTES = [
  "reduce",
  "symmetry",
  "deadlock",
  "search",
  "store",
  "memory",
  "time",
  "workers",
] as const;

export const ATTRIBUTES = [
  ...OPTION_ATTRIBUTES,
  "src",
  "files",
  "file-name",
  "language",
  "const",
  "property",
  "panels",
  "view",
  "step",
  "readonly",
  "autorun",
  "theme",
  "lines",
  "playground",
  "expect",
] as const;

export type Attributes = Partial<Record<(typeof ATTRIBUTES)[number], string>>;

export const isOurs = (name: string): boolean => ATTRIBUTES.some((known) => known === name);

/** Copies the values that are attributes of ours to an element. Of the others it keeps only the names. */
export function setAttributes(element: HTMLElement, values: Iterable<[string, string | undefined]>): void {
  for (const [name, value] of values) {
    if (isOurs(name)) element.setAttribute(name, value ?? "");
    else element.dataset.unknown = `${element.dataset.unknown ?? ""} ${name}`;
  }
}

/** The names that an element was given and that neither we nor HTML know. */
export function unknownAttributes(element: HTMLElement): string[] {
  const names = [...element.getAttributeNames(), ...(element.dataset.unknown?.split(" ") ?? [])];
  return names.filter((name) => name && !isOurs(name) && !(name in HTMLElement.prototype));
}
