// The code that a finished check never ran, as text for people.

import type { Report } from "../generated/types";
import { plural } from "../text/format";
import { describeUnreached, unreachedCaveat } from "../text/unreached";
import { inert } from "./terminal";

const MOST_PLACES = 20;

export function unreachedLines(path: string, report: Report, listsAll: boolean): string[] {
  if (report.unreached.length === 0) return [];
  const shown = listsAll ? report.unreached : report.unreached.slice(0, MOST_PLACES);
  const rest = report.unreached.length - shown.length;
  const caveat = unreachedCaveat(report);
  return [
    "Never ran:",
    ...shown.map((code) => inert(`  ${code.location.file ?? path}:${code.location.line}: ${describeUnreached(code)}`)),
    ...(rest > 0 ? [`  and ${plural(rest, "more place")}, which --verbose lists`] : []),
    ...(caveat ? [`  ${caveat}`] : []),
  ];
}
