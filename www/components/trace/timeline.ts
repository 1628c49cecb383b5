// The value of any variable at any step of a trace, without keeping every state.

import type { Step, Trace } from "../../generated/types";

/** A variable or a watched expression over time. A multiset's free slot has no value. */
export interface Column {
  name: string;
  isWatch?: boolean;
  /** Set if its values say what happened in a step, and not what holds after it. */
  isEvents?: boolean;
  isConstant: boolean;
  at(step: number): string | null;
}

class History implements Column {
  readonly steps = [0];
  readonly values: (string | null)[];

  constructor(
    readonly name: string,
    first: string | null,
  ) {
    this.values = [first];
  }

  get isConstant() {
    return this.steps.length === 1;
  }

  at(step: number) {
    let low = 0;
    let high = this.steps.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((this.steps[middle] ?? 0) <= step) low = middle;
      else high = middle - 1;
    }
    return this.values[low] ?? null;
  }
}

/** The variable that a path such as `cache[1].state` starts from. */
const rootOf = (path: string) => path.replace(/[.[{].*/, "");

/** Each variable of a trace, with the parts of one variable kept together. */
export function columnsOf({ start, steps }: Trace): Column[] {
  const histories = new Map(Object.entries(start).map(([path, value]) => [path, new History(path, value)]));
  steps.forEach(({ changes }, index) => {
    for (const { path, after } of changes) {
      const history = histories.get(path) ?? new History(path, null);
      histories.set(path, history);
      history.steps.push(index + 1);
      history.values.push(after);
    }
  });
  const byRoot = new Map<string, Column[]>();
  for (const history of histories.values()) {
    const root = rootOf(history.name);
    const parts = byRoot.get(root);
    if (parts) parts.push(history);
    else byRoot.set(root, [history]);
  }
  return [...byRoot.values()].flat();
}

/** Step 0 is the start. */
export function stepAt(trace: Trace, number: number): Step {
  return trace.steps[number - 1] ?? trace.startRule;
}

export function changesAt(column: Column, step: number): boolean {
  return step > 0 && column.at(step) !== column.at(step - 1);
}

/** Where a step lies in a lasso's loop, for drawing the bracket around it. */
export function loopPart({ loopStart, steps }: Trace, number: number): "" | "only" | "first" | "inner" | "last" {
  if (loopStart === null || number < loopStart) return "";
  if (number === loopStart) return number === steps.length ? "only" : "first";
  return number === steps.length ? "last" : "inner";
}
