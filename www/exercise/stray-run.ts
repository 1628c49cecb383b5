// What a faulty variant does wrong, found without knowing the property that the teacher has in mind.

import { readPath } from "../formats/work";
import type { GraphState, Options, Trace } from "../generated/types";
import type { Service } from "../library/service";

/** A graph takes some hundred bytes of text for each firing. */
const MOST_STATES = 5000;

/** A variant may move the lines, so these values say nothing about what it does. */
const PLACE_OF_PROCESS = /\bline \d/;

export interface Comparison {
  correct: string;
  variant: string;
  options: Partial<Options>;
}

/**
 * A shortest run of the variant to a state that the correct model never reaches. An invariant that is right can rule
 * out only such states. Nothing if none is found, or the correct model has too many states to tell.
 */
export async function findStrayRun(
  stepper: Service,
  { correct, variant, options }: Comparison,
): Promise<Trace | undefined> {
  async function explore(source: string) {
    const input = { source, options: { ...options, reduce: "none" as const } };
    const graph = await stepper.call("stateGraph", { ...input, limit: MOST_STATES });
    const { trace } = await stepper.call("position", { ...input, path: {} });
    const valuesOf = ({ differences }: GraphState) => {
      const values = { ...trace.start, ...Object.fromEntries(differences.map(({ path, after }) => [path, after])) };
      return JSON.stringify(
        Object.entries(values)
          .filter(([, value]) => !PLACE_OF_PROCESS.test(String(value)))
          .sort(),
      );
    };
    return { ...graph, input, valuesOf };
  }

  const right = await explore(correct);
  if (!right.complete) return undefined;
  const wrong = await explore(variant);
  // Either alone can mislead: a variant may pack its state differently, and a key leaves out what nothing reads.
  const known = new Set(right.states.flatMap((state) => [state.key, right.valuesOf(state)]));
  const stray = wrong.states.find((state) => !known.has(state.key) && !known.has(wrong.valuesOf(state)));
  if (!stray) return undefined;
  const moves = [];
  for (let state: GraphState | undefined = stray; state; state = wrong.states[state.parent ?? -1])
    moves.unshift(state.step);
  const path = readPath({ startRule: moves[0], steps: moves.slice(1) });
  return (await stepper.call("position", { ...wrong.input, path })).trace;
}
