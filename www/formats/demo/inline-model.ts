// How a page writes a model into an element or a fenced block. `embed.js` and `unweave check` read it alike.

import type { Language } from "../../generated/types";

export const LANGUAGES = ["murphi", "promela"] as const;

/** A block without one of these is a fragment, which could not be checked. */
const WHOLE_MODEL = { murphi: /\bstartstate\b/i, promela: /\bactive\b|\binit\s*\{/ };

/** Such as `-- unweave: autorun const="N=2"`, as a block's first line. */
const SETTINGS_LINE = /^\s*(?:--|\/\/)[^\S\n]*unweave:(.*)\n/;

export interface Block {
  source: string;
  attributes: [name: string, value: string | undefined][];
}

/** Nothing if the block is to stay a code block. */
export function readBlock(text: string, language: Language): Block | undefined {
  const [line = "", settings = ""] = SETTINGS_LINE.exec(text) ?? [];
  if (settings.trim() === "off" || !(line || WHOLE_MODEL[language].test(text))) return undefined;
  const written = [...settings.matchAll(/([\w-]+)(?:=(?:["“„]([^"“”]*)["“”]|(\S*)))?/g)];
  return {
    source: text.slice(line.length),
    attributes: written.map(([, name = "", quoted, bare]) => [name, quoted ?? bare]),
  };
}

/** The text without the blank lines around it and the indentation that all its lines share. */
export function dedent(text: string): string {
  const lines = text.trimEnd().split(/\r\n?|\n/);
  const indents = lines.map((line) => line.search(/\S/));
  const shared = indents.reduce((least, indent) => (indent < 0 ? least : Math.min(least, indent)), Infinity);
  const body = lines.slice(indents.findIndex((indent) => indent >= 0));
  return body.map((line) => `${line.slice(shared)}\n`).join("");
}

/** The paths that the attribute `files` lists. */
export const pathsIn = (list = ""): string[] => list.split(/[\s,]+/).filter(Boolean);
