// Which language a model is in.

import type { Language } from "../generated/types";

const PROMELA_SUFFIX = /\.(pml|prom|promela|spin|pr|prm)$/i;
const MURPHI_SUFFIX = /\.(m|mur|murphi)$/i;

/** What is not code. Murphi's `//*` is a division and then a comment. */
const COMMENT_OR_STRING = /\/\*[^]*?(?:\*\/|$)|(?:--|\/\/(?!\*))[^\r\n]*|"[^"]*"/g;
/** With these, it takes the whole of Murphi's rules to tell where a string ends. */
const UNUSUAL_QUOTE = /\\"|[“”„]/;
/** No Murphi code has these, since its braces follow only `enum` and `union`. */
const PROCESS_BODY = /\b(?:proctype\s+\w+\s*\([^()]*\)|init)\s*\{/;
/** Every Murphi model has this. */
const START_STATE = /startstate\b/i;
const SIGN_OF_PROMELA = /\b(?:D_)?proctype\s+\w+\s*\(|\binit\s*(?:\{|priority\b)|^[ \t]*#[ \t]*include\b/m;

/** The language that a file's suffix stands for, if any. */
export function languageOfName(fileName: string): Language | undefined {
  if (PROMELA_SUFFIX.test(fileName)) return "promela";
  return MURPHI_SUFFIX.test(fileName) ? "murphi" : undefined;
}

/** The language that a text looks like, if any. It is never Promela for a valid Murphi model. */
export function guessLanguage(source: string): Language | undefined {
  const code = UNUSUAL_QUOTE.test(source) ? undefined : source.replace(COMMENT_OR_STRING, " ");
  if (code && PROCESS_BODY.test(code)) return "promela";
  if (START_STATE.test(code ?? source)) return "murphi";
  return SIGN_OF_PROMELA.test(source) ? "promela" : undefined;
}

/** The name decides, or else the text. */
export function languageOf(fileName: string, source: string): Language {
  return languageOfName(fileName) ?? guessLanguage(source) ?? "murphi";
}

/** The name with the usual suffix of a language in place of the other's. */
export function nameInLanguage(fileName: string, language: Language): string {
  return language === "promela" ? fileName.replace(MURPHI_SUFFIX, ".pml") : fileName.replace(PROMELA_SUFFIX, ".m");
}
