// What the command and the page both read from a trace's steps.

import type { Change, Message, Shortcut, Step, Trace } from "../generated/types";

/**
 * Gives the number of rules fired by the end of so many entries; by default, of all. In a huge trace, one entry stands
 * for the whole middle of the run.
 */
export function numbering({ steps }: Trace): (entries?: number) => number {
  const gap = steps.findIndex(({ omitted }) => omitted);
  const extra = (steps[gap]?.omitted ?? 1) - 1;
  return (entries = steps.length) => (entries > gap ? entries + extra : entries);
}

/** A step's changes, without those that its `contents` tell better. */
export function plainChanges({ changes, contents }: Step): Change[] {
  const told = new Set(contents?.flatMap((content) => content.changes));
  return changes.filter((_, index) => !told.has(index));
}

/** The variable that a path starts from, and each part of it on the way to the whole path. */
export const prefixesOf = (path: string): string[] =>
  [...path.matchAll(/[.[{:]|$/g)].map(({ index }) => path.slice(0, index));

export const SHORTCUTS: Record<Shortcut, string> = { "phase-one": "phase 1", reversible: "reversible" };

/** A message with the entries of the trace at its ends. The start is entry 0. */
export interface Arrow extends Message {
  sent: number;
  received: number | null;
}

/** The messages that each entry of a trace takes. */
export function receiptsOf(arrows: Arrow[]): Map<number | null, Arrow[]> {
  const receipts = new Map<number | null, Arrow[]>();
  for (const arrow of arrows) {
    const earlier = receipts.get(arrow.received);
    if (earlier) earlier.push(arrow);
    else receipts.set(arrow.received, [arrow]);
  }
  return receipts;
}

/** The messages of a trace, in the order of sending. */
export function arrowsOf({ startRule, steps }: Trace): Arrow[] {
  return [startRule, ...steps].flatMap(({ sends = [] }, sent) =>
    sends.map((message) => ({ ...message, sent, received: message.delay === null ? null : sent + message.delay })),
  );
}
