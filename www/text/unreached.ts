// Words for the code that a finished check never ran.

import type { Report, Unreached } from "../generated/types";
import { plural } from "./format";

/** Such as `all of rule "Send"`, or `in proctype client: x = 3, and 2 more statements`. */
export function describeUnreached({ routine, statement, statements }: Unreached): string {
  if (statement === null) return `all of ${routine}`;
  return `in ${routine}: ${statement}${statements > 1 ? `, and ${plural(statements - 1, "more statement")}` : ""}`;
}

/** Why code may be reachable although the search never ran it, if the search left out states. */
export function unreachedCaveat({ verdict, used }: Report): string | undefined {
  if (verdict === "probable") return "The store may have missed the states that run it.";
  if (used.symmetry.some((name) => name.endsWith("(rotations)")))
    return "Symmetry may have skipped the states that run it.";
  // Rules that "static" reorders read the same values either way, and so run the same statements.
  if (used.reduce === "none" || used.reduce === "static") return undefined;
  return "The reduction may have skipped the states that run it. Check with no reduction to be sure.";
}
