// Which language a model is in.

import type { Language } from "../generated/types";

/** `.pml` is Promela, and anything else Murphi. */
export function languageOf(fileName: string): Language {
  return /\.pml$/i.test(fileName) ? "promela" : "murphi";
}

/** The language that a text looks like, if only one. */
export function guessLanguage(source: string): Language | undefined {
  const isPromela = /^[ \t]*((active\b[^\n(]{0,40})?proctype[ \t]+\w+[ \t]*\(|init\s*\{)/m.test(source);
  const isMurphi = /^[ \t]*startstate\b/im.test(source);
  return isPromela === isMurphi ? undefined : isPromela ? "promela" : "murphi";
}
