// Which steps, nodes and messages a sequence chart shows.

import type { Trace } from "../../generated/types";
import { type Arrow, arrowsOf } from "../../text/steps";

export interface Sequence {
  /** The nodes that have something to show, as indices into the trace's. */
  lanes: number[];
  arrows: Arrow[];
  /** The entries of the trace that get a row. */
  rows: number[];
  /** For each entry, its row or else the one before it. */
  rowOf: Int32Array;
}

/** Nothing, if the model has no nodes. Without `everyStep`, only the ends and what sends or receives get a row. */
export function sequenceOf(trace: Trace, everyStep: boolean): Sequence | undefined {
  const { nodes, steps, loopStart } = trace;
  if (nodes.length === 0) return undefined;
  const arrows = arrowsOf(trace);
  const wanted = new Set([0, loopStart, steps.length, ...arrows.flatMap(({ sent, received }) => [sent, received])]);
  const rows: number[] = [];
  const rowOf = new Int32Array(steps.length + 1);
  for (let entry = 0; entry <= steps.length; entry++) {
    if (everyStep || arrows.length === 0 || wanted.has(entry)) rows.push(entry);
    rowOf[entry] = rows.length - 1;
  }
  const used = new Set([
    ...rows.map((entry) => steps[entry - 1]?.node),
    ...arrows.flatMap(({ from, to }) => [from, to]),
  ]);
  return { lanes: [...nodes.keys()].filter((node) => used.has(node)), arrows, rows, rowOf };
}
