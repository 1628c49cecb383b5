// Cuts Markdown into sections at chosen headings, and finds fenced blocks in them.

import { FormatError } from "../formats/reading";

export interface Line {
  text: string;
  /** Counted from 1. */
  number: number;
  /** Part of a fenced block, or one of its fences. */
  isFenced: boolean;
}

export interface Section {
  heading: Line;
  body: Line[];
}

export function mistake({ number }: Line, message: string): FormatError {
  return new FormatError(`line ${number}: ${message}`);
}

function fenceOf(text: string): string | undefined {
  const [, fence, rest] = /^[ \u00a0]{0,3}(`{3,}|~{3,})(.*)/s.exec(text) ?? [];
  return fence?.startsWith("`") && rest?.includes("`") ? undefined : fence;
}

const closes = (text: string, fence: string) => fenceOf(text)?.startsWith(fence) && fenceOf(text) === text.trim();

export function numberedLines(text: string): Line[] {
  let open: { fence: string; line: Line } | undefined;
  const lines = text.split(/(?:\r\n?|\n)\f*/).map((text, index) => {
    const fence = fenceOf(text);
    const line = { text, number: index + 1, isFenced: Boolean(open ?? fence) };
    if (open && closes(text, open.fence)) open = undefined;
    else if (!open && fence) open = { fence, line };
    return line;
  });
  if (open) throw mistake(open.line, `this block has no closing ${open.fence}`);
  return lines;
}

/** The sections that `first` and each later line that matches `heading` open. */
export function sectionsOf(first: Line, rest: Line[], heading: RegExp): Section[] {
  const sections: Section[] = [{ heading: first, body: [] }];
  for (const line of rest) {
    if (!line.isFenced && heading.test(line.text.trim())) sections.push({ heading: line, body: [] });
    else sections.at(-1)?.body.push(line);
  }
  return sections;
}

export function textOf(lines: Line[]): string {
  return lines.map(({ text }) => `${text}\n`).join("");
}

/** The one fenced block of a section, with the word after its opening fence. */
export function blockIn({ heading, body }: Section): { tag: string; text: string } {
  const [opening, ...rest] = body.filter(({ isFenced }) => isFenced);
  if (!opening) throw mistake(heading, "this section needs a block between lines of ```");
  const fence = fenceOf(opening.text) ?? "";
  const end = rest.findIndex(({ text }) => closes(text, fence));
  const stray = rest[end + 1] ?? body.find(({ text, isFenced }) => !isFenced && text.trim() !== "");
  if (stray) throw mistake(stray, "this section holds one fenced block and nothing else");
  return { tag: opening.text.trim().slice(fence.length).trim().toLowerCase(), text: textOf(rest.slice(0, end)) };
}

/** A fenced block that nothing in `text` can close. */
export function fenced(tag: string, text: string): string {
  const fence = "`".repeat((text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), 3));
  return `${fence}${tag}\n${text.endsWith("\n") ? text : `${text}\n`}${fence}`;
}
