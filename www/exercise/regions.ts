// A model as locked and editable regions. An answer is the text of one editable region.

import { FormatError } from "../formats/reading";
import type { Language } from "../generated/types";

export interface Region {
  /** Whole lines, each with its line end. */
  text: string;
  isLocked: boolean;
}

/** The word of a line such as `--! locked`. Unseen characters must not hide one, or its part would be left unlocked. */
function wordOfMarker(line: string): string | undefined {
  if (!line.includes("!")) return undefined;
  return /^(?:--|\/\/)(?:!\s*(\w+)|\s+!\s*(locked|editable))$/
    .exec(line.replace(/\p{Cf}/gu, "").trim())
    ?.slice(1)
    .join("");
}

function markerOn(line: string): "locked" | "editable" | undefined {
  const word = wordOfMarker(line);
  return word === "locked" || word === "editable" ? word : undefined;
}

/** The first word that stands where only `locked` or `editable` may. */
export function unknownMarkerIn(model: string): string | undefined {
  return (
    linesOf(model)
      .map((line) => !markerOn(line) && wordOfMarker(line))
      .find(Boolean) || undefined
  );
}

/** The lines of a text, each with its line end. */
export function linesOf(text: string): string[] {
  return text === "" ? [] : wholeLines(text).split(/(?<=\n)/);
}

/** The text with plain line ends, also after its last line. */
function wholeLines(text: string): string {
  const plain = text.replace(/\r\n?/g, "\n");
  return plain.endsWith("\n") ? plain : `${plain}\n`;
}

/** Locked and editable regions in turn, without the markers. A model is editable up to its first marker. */
export function regionsOf(model: string): Region[] {
  const regions: Region[] = [];
  for (const line of linesOf(model)) {
    const last = regions.at(-1);
    const kind = markerOn(line);
    if (!kind && last) last.text += line;
    else if (!kind) regions.push({ text: line, isLocked: false });
    else if (last?.isLocked !== (kind === "locked")) regions.push({ text: "", isLocked: kind === "locked" });
  }
  // An empty region gets a line, so that there is somewhere to type and something to see.
  return regions.map((region) => ({ ...region, text: region.text || "\n" }));
}

/** The model with its markers moved, so that the lines from `first` to `last` are locked or else editable. */
export function withLinesLocked(
  model: string,
  language: Language,
  [first, last]: readonly [number, number],
  lock: boolean,
): string {
  let wasLocked = false;
  let isLocked = false;
  const lines = linesOf(model).map((line, index) => {
    const kind = markerOn(line);
    if (kind) {
      wasLocked = kind === "locked";
      return "";
    }
    const wanted = index + 1 >= first && index + 1 <= last ? lock : wasLocked;
    if (wanted === isLocked) return line;
    isLocked = wanted;
    return `${language === "promela" ? "//" : "--"}! ${wanted ? "locked" : "editable"}\n${line}`;
  });
  return lines.join("");
}

export function answersIn(regions: Region[]): string[] {
  return regions.filter(({ isLocked }) => !isLocked).map(({ text }) => text);
}

/** The teacher's locked regions around a student's answers. */
export function fill(regions: Region[], answers: string[]): Region[] {
  const wanted = answersIn(regions).length;
  if (answers.length !== wanted) {
    throw new FormatError(`it answers ${answers.length} editable parts, and the exercise has ${wanted}`);
  }
  let next = 0;
  return regions.map((region) => (region.isLocked ? region : { ...region, text: wholeLines(answers[next++] ?? "") }));
}

export function sourceOf(regions: Region[]): string {
  return regions.map(({ text }) => text).join("");
}

/** A line without what editors change unasked. */
export const essence = (line: string): string => line.replace(/\s+/g, " ").replace(/[“”]/g, '"').trim();

/** Where the lines `wanted` first stand in `lines`, at or after `from`; or -1. Neither has line ends. */
export function findLines(lines: string[], wanted: string[], from = 0): number {
  const joined = (some: string[]) => `\n${some.join("\n")}\n`;
  const text = joined(lines.slice(from));
  const at = text.indexOf(joined(wanted));
  return at < 0 ? -1 : from + text.slice(0, at).split("\n").length - 1;
}

/** The answers in a whole model that a student has edited elsewhere. */
export function answersFromModel(regions: Region[], model: string): string[] {
  const lines = linesOf(model).filter((line) => !markerOn(line));
  const essences = lines.map(essence);
  if (!essences.some(Boolean)) throw new FormatError("it is empty");
  const answers: string[] = [];
  let next = 0;
  const refuseText = (to: number) => {
    if (essences.slice(next, to).some(Boolean)) throw new FormatError("it has text outside the editable parts");
  };
  for (const [index, { text, isLocked }] of regions.entries()) {
    if (!isLocked) continue;
    const locked = linesOf(text.trim());
    const at = locked.length > 0 ? findLines(essences, locked.map(essence), next) : next;
    if (at < 0) throw new FormatError(`the locked part that starts “${locked[0]?.trim()}” is changed or missing`);
    if (index === 0) refuseText(at);
    else answers.push(lines.slice(next, at).join(""));
    next = at + locked.length;
  }
  if (regions.at(-1)?.isLocked) refuseText(lines.length);
  else answers.push(lines.slice(next).join(""));
  return answers;
}
