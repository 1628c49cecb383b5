// What the front end has said about a model, and the part of it that concerns one file.

import type { Outline } from "../../generated/types";

/** An outline, with the texts that it describes. */
export interface Analysis {
  source: string;
  files?: Record<string, string>;
  outline: Outline;
}

/** The outline in the offsets of one file, unless it was made of another text. Symbols of other files stay. */
export function outlineOfFile({ source, files, outline }: Analysis, file: string | null, text: string) {
  const found = outline.files.find(({ name }) => name === file);
  const analysed = found === outline.files.at(-1) ? source : files?.[file ?? ""];
  if (!found || analysed !== text) return undefined;
  const [first, last] = found.range;
  const isHere = ([start, end]: [number, number, ...number[]]) => first <= start && end <= last;
  return {
    ...outline,
    diagnostics: outline.diagnostics.filter(({ location }) => location?.file === file),
    symbols: outline.symbols.map((symbol) => ({
      ...symbol,
      scope: [symbol.scope[0] - first, symbol.scope[1] - first],
    })),
    uses: outline.uses.filter(isHere).map(([start, end, symbol]) => [start - first, end - first, symbol]),
    folds: outline.folds.filter(isHere).map(([start, end]) => [start - first, end - first]),
    files: [found],
  } satisfies Outline;
}
