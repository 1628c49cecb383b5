// A report as text for people.

import type { Diagnostic, Report, Trace, Verdict } from "../generated/types";
import { describeFix, joinSentences } from "../text/describe";
import { formatBytes, formatCount, formatSeconds, plural } from "../text/format";
import { proofLines } from "./print-proof";
import { culpritLines, messageLines, traceLines } from "./print-trace";
import { unreachedLines } from "./print-unreached";
import { type Colour, inert, inertLines, paint, printSections } from "./terminal";

const COLOURS: Record<Verdict, Colour> = {
  verified: "green",
  probable: "yellow",
  violated: "red",
  rejected: "red",
  incomplete: "yellow",
};

export function printDiagnostics(path: string, diagnostics: Diagnostic[]): void {
  for (const { severity, message, help, location, excerpt, fix } of diagnostics) {
    const label = paint(severity === "error" ? "red" : "yellow", `${severity}:`, process.stderr);
    const remedy = fix && inert(`fix: ${describeFix(fix, location)}`);
    if (location) {
      const lines = [inert(message), excerpt && inertLines(excerpt), help && inert(`help: ${help}`), remedy]
        .filter(Boolean)
        .join("\n");
      console.error(`${inert(location.file ?? path)}:${location.line}:${location.column}: ${label} ${lines}\n`);
    } else {
      console.error(`${label} ${inert(joinSentences(message, help))}${remedy ? `\n${remedy}` : ""}`);
    }
  }
}

export function printReport(path: string, report: Report, withDetails: boolean): void {
  const others = report.properties.filter(({ name }) => name !== report.violation?.property);
  const namesFiles = report.rules.some(({ location }) => (location.file ?? path) !== path);
  const linesOf = (heading: string, trace: Trace) => traceLines(heading, trace, { namesFiles, verbose: withDetails });
  printSections([
    ...others.map(({ name, trace }) => (trace ? linesOf(`Trace against "${name}"`, trace) : [])),
    ...report.wrongHints.map(({ message, trace }) =>
      trace ? linesOf(`${message} Trace against the hint`, trace) : [],
    ),
    withDetails && report.used.facts.length > 0
      ? ["Proved and used by the reduction:", ...report.used.facts.map((fact) => inert(`  ${fact}`))]
      : [],
    report.trace ? linesOf(report.trace.shortest ? "Shortest trace" : "Trace", report.trace) : [],
    report.trace ? messageLines(report.trace) : [],
    culpritLines(path, report, withDetails),
    proofLines(report),
    withDetails ? report.rules.map(({ name, firings }) => inert(`${formatCount(firings).padStart(14)}  ${name}`)) : [],
    report.properties.length > 1 ? propertyLines(report) : [],
    unreachedLines(path, report, withDetails),
    report.notes.map((note) => `${paint("cyan", "note:")} ${inert(note)}`),
    [paint(COLOURS[report.verdict], report.summary), paint("dim", figures(report))],
  ]);
}

function propertyLines({ properties }: Report): string[] {
  return properties.map(({ name, kind, verdict }) => {
    const word = verdict === "incomplete" ? "undecided" : verdict;
    return `${paint(COLOURS[verdict], word.padEnd(10))} ${kind} "${inert(name)}"`;
  });
}

function figures({ states, examined, transitions, memory, used, seconds }: Report): string {
  return [
    `${plural(states, "state")} stored`,
    ...(examined > states ? [`${formatCount(examined)} examined`] : []),
    plural(transitions, "transition"),
    formatBytes(memory.peak),
    ...(used.workers > 1 ? [plural(used.workers, "worker")] : []),
    formatSeconds(seconds.total) +
      (seconds.analysis > 0.001 ? ` (${formatSeconds(seconds.analysis)} of analysis)` : ""),
  ].join(", ");
}
