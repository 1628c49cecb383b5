// The numbers of a trace's steps. In a huge trace, one entry stands for the whole middle of the run.

import type { Trace } from "../generated/types";

/** Gives the number of rules fired by the end of so many entries; by default, of all. */
export function numbering({ steps }: Trace): (entries?: number) => number {
  const gap = steps.findIndex(({ omitted }) => omitted);
  const extra = (steps[gap]?.omitted ?? 1) - 1;
  return (entries = steps.length) => (entries > gap ? entries + extra : entries);
}
