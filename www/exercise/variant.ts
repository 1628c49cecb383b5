// Makes a faulty variant by applying its diff to the locked regions.

import { FormatError } from "../formats/reading";
import { essence, findLines, linesOf, type Region } from "./regions";

interface Change {
  before: string[];
  after: string[];
}

/** Lines that start with a space are context, and a line that starts with `@@` begins another change. */
function changesIn(diff: string): Change[] {
  const changes = diff.split(/^@@.*\n?/m).map((text) => {
    const lines = linesOf(text).filter((line) => line.trim() !== "");
    const stray = lines.find((line) => !/^[-+\s]/.test(line));
    if (stray) throw new FormatError(`the line “${stray.trim()}” should start with -, + or a space`);
    const without = (sign: string) => lines.filter((line) => !line.startsWith(sign)).map((line) => line.slice(1));
    return { before: without("+"), after: without("-") };
  });
  const real = changes.filter(({ before, after }) => before.join("") !== after.join(""));
  if (real.length === 0) throw new FormatError("it changes nothing");
  return real;
}

/** A locked region's lines, and what they are compared by. */
interface Part {
  lines: string[];
  essences: string[];
}

const partOf = (lines: string[]): Part => ({ lines, essences: lines.map(essence) });

function applyChange(parts: Part[], change: Change): Part[] {
  const before = partOf(change.before);
  const after = partOf(change.after);
  if (before.lines.length === 0) throw new FormatError("it needs a line of the model, to say where the new lines go");
  let matches = 0;
  const changed = parts.map((part) => {
    const at = findLines(part.essences, before.essences);
    if (at < 0) return part;
    matches += findLines(part.essences, before.essences, at + 1) < 0 ? 1 : 2;
    const splice = (key: keyof Part) =>
      part[key].slice(0, at).concat(after[key], part[key].slice(at + before[key].length));
    return { lines: splice("lines"), essences: splice("essences") };
  });
  if (matches === 1) return changed;
  const where = matches === 0 ? "in no locked part" : "in several places; add a line of context";
  throw new FormatError(`“${before.lines[0]?.trim()}” is ${where}`);
}

export function applyVariant(regions: Region[], diff: string): Region[] {
  const parts = regions.map(({ text, isLocked }) => partOf(isLocked ? linesOf(text) : []));
  const changed = changesIn(diff).reduce(applyChange, parts);
  return regions.map((region, at) =>
    region.isLocked ? { ...region, text: changed[at]?.lines.join("") ?? "" } : region,
  );
}
