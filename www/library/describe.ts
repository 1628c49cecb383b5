// Words for parts of reports, shared by the command and the page.

import type { Conjunct, Language, NamedValue } from "../generated/types";

/** `.pml` is Promela, and anything else Murphi. */
export function languageOf(fileName: string): Language {
  return /\.pml$/i.test(fileName) ? "promela" : "murphi";
}

/** Such as "i = 1, j = 2". */
export function describeValues(values: NamedValue[]): string {
  return values.map(({ name, value }) => `${name} = ${value}`).join(", ");
}

/** Such as "Enter (i = 1)". */
export function describeFiring({ rule, parameters }: { rule: string; parameters: NamedValue[] }): string {
  return parameters.length > 0 ? `${rule} (${describeValues(parameters)})` : rule;
}

/** The conjunct on one line, with the values of the quantifiers around it. */
export function describeConjunct({ text, bindings }: Conjunct): string {
  return text.replace(/\s+/g, " ") + (bindings.length > 0 ? `, with ${describeValues(bindings)}` : "");
}
