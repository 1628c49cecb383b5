// What a check of every size adds to the text of a report.

import type { Report } from "../generated/types";
import { describeConjunct, describeFiring, describeValue } from "../text/describe";
import { titleOfCounterexample } from "../text/proof";
import { inert, paint } from "./terminal";

/** The lemmas as Murphi, or the counterexample to induction. */
export function proofLines({ proof, unproved }: Report): string[] {
  if (proof?.lemmas.length) {
    const lines = proof.lemmas.flatMap((lemma) => lemma.split("\n"));
    return [paint("dim", "-- The lemmas, which can be pasted at the end of the model"), ...lines.map(inert)];
  }
  if (!unproved?.counterexample) return [];
  const { trace, violation } = unproved.counterexample;
  const detail = (text: string) => inert(`      ${text}`);
  return [
    inert(`${titleOfCounterexample(unproved.counterexample)}:`),
    `  ${paint("bold", "From this state, which may be unreachable,")}`,
    ...Object.entries(trace.start).map(([path, value]) => detail(`${path} = ${value}`)),
    ...trace.steps.flatMap((step) => [
      `  ${paint("bold", `${describeFiring(step)} ${step.fails ? "fails" : "fires"}`)}`,
      ...step.changes.map(({ path, before, after }) =>
        detail(`${path}: ${describeValue(before)} -> ${describeValue(after)}`),
      ),
    ]),
    ...(violation.conjunct ? [inert(`  and then this is false: ${describeConjunct(violation.conjunct)}`)] : []),
  ];
}
