// Makes a faulty variant by applying its diff to the locked regions.

import { FormatError } from "../formats/reading";
import { findLines, linesOf, type Region } from "./regions";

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

function applyChange(regions: Region[], { before, after }: Change): Region[] {
  if (before.length === 0) throw new FormatError("it needs a line of the model, to say where the new lines go");
  let matches = 0;
  const changed = regions.map((region) => {
    const lines = region.isLocked ? linesOf(region.text) : [];
    const at = findLines(lines, before);
    if (at < 0) return region;
    matches += findLines(lines, before, at + 1) < 0 ? 1 : 2;
    return {
      ...region,
      text: lines
        .slice(0, at)
        .concat(after, lines.slice(at + before.length))
        .join(""),
    };
  });
  if (matches === 1) return changed;
  const where = matches === 0 ? "in no locked part" : "in several places; add a line of context";
  throw new FormatError(`“${before[0]?.trim()}” is ${where}`);
}

export function applyVariant(regions: Region[], diff: string): Region[] {
  return changesIn(diff).reduce(applyChange, regions);
}
