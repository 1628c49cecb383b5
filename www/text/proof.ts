// Words for a check of every size, shared by the command and the page.

import type { InductionCounterexample, ProofProgress } from "../generated/types";
import { plural } from "./format";

export function describeProofProgress({ constant, searching, lemmas, confirming }: ProofProgress): string {
  const search = `searching ${constant} = ${searching} for a violation`;
  if (lemmas === null) return `No proof was found; ${search}`;
  if (!confirming) return `Looking for lemmas (${lemmas} so far), and ${search}`;
  return `Confirming ${plural(lemmas, "lemma")} with ${constant} = ${confirming[0]} of ${confirming[1]}, and ${search}`;
}

/** Such as "Counterexample to induction, with N = 3". */
export function titleOfCounterexample({ constants }: InductionCounterexample): string {
  const sizes = Object.entries(constants).map(([name, value]) => `${name} = ${value}`);
  return `Counterexample to induction, with ${sizes.join(", ")}`;
}
