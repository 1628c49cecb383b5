// Keeps an answer from changing what the locked text around it means: by commenting it out, by wrapping it in a
// block that rebinds its names or never runs, by a macro, or by assuming the bad states away.

import type { Language } from "../generated/types";
import { type Region, sourceOf } from "./regions";

// These must cut the text where the front ends do. A string that they might end elsewhere counts as left open.
const TEXT = String.raw`"(?:[^"\\\n]|\\.)*"|"[^"\\\n]*”(?![^\n"”]*["”])|[“”„](?:[^"“”\\\n]|\\.)*["“”]`;
const REST = String.raw`/\*[^]*?(?:\*/|$)|${TEXT}|["“”„].*|[A-Za-z_]\w*|0[xX][\da-fA-F]+|\d+|\S`;
const TOKENS: Record<Language, RegExp> = {
  murphi: new RegExp(String.raw`--[^\n]*|${REST}`, "g"),
  promela: new RegExp(String.raw`//[^\n]*|'\\?.'|::|${REST}`, "g"),
};
const CLOSED_TEXT = new RegExp(`^(?:${TEXT})$`);

const MURPHI_BLOCK =
  /^(alias|exists|for|forall|function|if|procedure|record|rule|ruleset|startstate|switch|while|∀|∃)$/i;

const BRANCH: Record<Language, RegExp> = { murphi: /^(else|elsif|case)$/i, promela: /^::$/ };

const SPELLED_OUT = new Map([
  ["∀", "forall"],
  ["∃", "exists"],
]);

const isComment = (token: string) => /^(--|\/\/|\/\*)/.test(token);
const tokensOf = (text: string, language: Language): string[] => text.match(TOKENS[language]) ?? [];

/** Whether the token opens a block or a bracket (1), closes one (-1), or neither. */
function nestingAt(tokens: string[], index: number, language: Language): number {
  const token = tokens[index] ?? "";
  if (/^[([{]$/.test(token)) return 1;
  if (/^[)\]}]$/.test(token)) return -1;
  if (language === "promela") return /^(if|do)$/.test(token) ? 1 : /^(fi|od)$/.test(token) ? -1 : 0;
  // `choose` may also be the name of a variable.
  if (/^choose$/i.test(token)) return Number(/^\w/.test(tokens[index + 1] ?? "") && tokens[index + 2] === ":");
  if (/^end(choose)?$/i.test(token) || (/^end/i.test(token) && MURPHI_BLOCK.test(token.slice(3)))) return -1;
  return Number(MURPHI_BLOCK.test(token));
}

const codeOf = (text: string, language: Language) => tokensOf(text, language).filter((token) => !isComment(token));

/** How many blocks around it the text closes, how much deeper it ends, and whether it starts a branch of one around it. */
function shapeOf(text: string, language: Language): { lowest: number; last: number; branches: boolean } {
  const tokens = codeOf(text, language);
  let lowest = 0;
  let last = 0;
  let branches = false;
  for (const [index, token] of tokens.entries()) {
    last += nestingAt(tokens, index, language);
    lowest = Math.min(lowest, last);
    branches ||= last <= 0 && BRANCH[language].test(token);
  }
  return { lowest, last, branches };
}

/** Whether the text goes on with the branch that is open before it. */
function continuesBranch(text: string, language: Language): boolean {
  const tokens = codeOf(text, language).filter((token) => token !== ";");
  return tokens.length > 0 && nestingAt(tokens, 0, language) >= 0 && !BRANCH[language].test(tokens[0] ?? "");
}

/** What the text leaves open, so that it would run on into the next region. */
export function leftOpen(text: string, language: Language): string | undefined {
  for (const token of tokensOf(text, language)) {
    if (token.startsWith("/*") && !token.slice(2).endsWith("*/")) return "a comment";
    if (/^["“”„]/.test(token) && !CLOSED_TEXT.test(token)) return "a string";
  }
  return undefined;
}

/** The words of the code and of its hints, in lower case. */
export function wordsIn(text: string, language: Language): Set<string> {
  const tokens = tokensOf(text, language).flatMap((token) =>
    /^(--|\/\/)@/.test(token) ? (token.replace(/"[^"]*"/g, "").match(/\w+/g) ?? []) : token,
  );
  return new Set(tokens.map((token) => SPELLED_OUT.get(token) ?? token.toLowerCase()));
}

/** The lines that Promela's preprocessor might act on. */
function directivesIn(text: string): string {
  const lines = text.split("\n").map((line) => line.trim());
  return lines.filter((line) => line.includes("#") || line.endsWith("\\")).join("\n");
}

function escapeFrom(start: string, answer: string, following: string, language: Language): string | undefined {
  const open = leftOpen(answer, language);
  if (open) return `leaves ${open} open`;
  if (language === "promela" && directivesIn(answer) !== directivesIn(start)) {
    return "changes the lines that have a # or end in a backslash";
  }
  const allowed = shapeOf(start, language);
  const found = shapeOf(answer, language);
  if (found.lowest < allowed.lowest || found.last < allowed.last)
    return "closes a block or a bracket that it did not open";
  if (found.branches && !allowed.branches && continuesBranch(following, language)) {
    return "starts a branch that would take in the locked lines after it";
  }
  return found.last > allowed.last ? "leaves a block or a bracket open" : undefined;
}

/** Why the answers in `filled` are not allowed in place of the starting text, if they are not. */
export function findEscape(start: Region[], filled: Region[], language: Language): string | undefined {
  const hasLocks = start.some(({ isLocked }) => isLocked);
  const mayAssume = language !== "murphi" || wordsIn(sourceOf(start), language).has("assume");
  let line = 1;
  for (const [index, { text, isLocked }] of filled.entries()) {
    const assumes = !isLocked && !mayAssume && wordsIn(text, language).has("assume");
    const escape =
      !isLocked && hasLocks && escapeFrom(start[index]?.text ?? "", text, start[index + 1]?.text ?? "", language);
    const reason = assumes ? "uses assume, which hides states from the check" : escape;
    if (reason) return `Your part that starts on line ${line} ${reason}.`;
    line += text.split("\n").length - 1;
  }
  return undefined;
}
