// A report as text for people.

import type { Diagnostic, Report, Step, Trace, Verdict } from "../generated/types";
import { describeConjunct, describeFiring, describeFix, describeValue, joinSentences } from "../text/describe";
import { formatBytes, formatCount, formatSeconds, plural } from "../text/format";
import { numbering } from "../text/steps";
import { proofLines } from "./print-proof";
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
  const traceLines = (heading: string, trace: Trace) => linesOfTrace(heading, trace, namesFiles);
  printSections([
    ...others.map(({ name, trace }) => (trace ? traceLines(`Trace against "${name}"`, trace) : [])),
    ...report.wrongHints.map(({ message, trace }) =>
      trace ? traceLines(`${message} Trace against the hint`, trace) : [],
    ),
    withDetails && report.used.facts.length > 0
      ? ["Proved and used by the reduction:", ...report.used.facts.map((fact) => inert(`  ${fact}`))]
      : [],
    report.trace ? traceLines(report.trace.shortest ? "Shortest trace" : "Trace", report.trace) : [],
    culpritLines(path, report),
    proofLines(report),
    withDetails ? report.rules.map(({ name, firings }) => inert(`${formatCount(firings).padStart(14)}  ${name}`)) : [],
    report.properties.length > 1 ? propertyLines(report) : [],
    [...report.notes, ...idleRuleNotes(report)].map((note) => `${paint("cyan", "note:")} ${inert(note)}`),
    [paint(COLOURS[report.verdict], report.summary), paint("dim", figures(report))],
  ]);
}

const detailLine = (text: string, width: number) => " ".repeat(width + 4) + inert(text);

/** A step with what it changes and prints, under a number of this width. */
export function stepLines(step: Step, number: number, width: number, namesFiles: boolean): string[] {
  const { file, line } = step.location;
  const place = paint("dim", namesFiles ? `${file}:${line}` : `line ${line}`);
  const failure = step.fails ? paint("red", "  fails") : "";
  const details = [
    ...step.changes.map(({ path, before, after }) => `${path}: ${describeValue(before)} -> ${describeValue(after)}`),
    ...(step.output?.replace(/\n$/, "").split("\n") ?? []).map((text) => `prints: ${text}`),
  ];
  return [
    `${String(number).padStart(width)}  ${paint("bold", describeFiring(step))}  ${place}${failure}`,
    ...details.map((text) => detailLine(text, width)),
  ];
}

function linesOfTrace(heading: string, trace: Trace, namesFiles: boolean): string[] {
  const { start, startRule, steps, loopStart } = trace;
  const numberOf = numbering(trace);
  const width = String(numberOf()).length + 2;
  const loop = (text: string) => paint("yellow", `${" ".repeat(width + 2)}-- ${text} --`);
  return [
    `${inert(heading)}, ${plural(numberOf(), "step")}:`,
    ...stepLines(startRule, 0, width, namesFiles),
    ...Object.entries(start).map(([path, value]) => detailLine(`${path} = ${value}`, width)),
    ...steps.flatMap((step, index) => [
      ...(index === loopStart ? [loop("the steps from here on repeat for ever")] : []),
      ...stepLines(step, numberOf(index + 1), width, namesFiles),
    ]),
    ...(loopStart === steps.length ? [loop("this state repeats for ever")] : []),
  ];
}

export function culpritLines(path: string, { violation }: Pick<Report, "violation">): string[] {
  if (!violation?.conjunct) return [];
  const { file, line, column } = violation.conjunct.location;
  return [inert(`${file ?? path}:${line}:${column}: this is false: ${describeConjunct(violation.conjunct)}`)];
}

function propertyLines({ properties }: Report): string[] {
  return properties.map(({ name, kind, verdict }) => {
    const word = verdict === "incomplete" ? "undecided" : verdict;
    return `${paint(COLOURS[verdict], word.padEnd(10))} ${kind} "${inert(name)}"`;
  });
}

function idleRuleNotes({ verdict, rules, used }: Report): string[] {
  const idle = rules.filter(({ firings }) => firings === 0).map(({ name }) => `"${name}"`);
  if (verdict !== "verified" || idle.length === 0) return [];
  const names = idle.slice(0, 5).join(", ") + (idle.length > 5 ? ", ..." : "");
  const caveat = used.reduce === "none" ? "" : " The reduction may be the cause.";
  return [`${plural(idle.length, "rule")} never fired: ${names}.${caveat}`];
}

function figures({ states, examined, transitions, memory, seconds }: Report): string {
  return [
    `${plural(states, "state")} stored`,
    ...(examined > states ? [`${formatCount(examined)} examined`] : []),
    plural(transitions, "transition"),
    formatBytes(memory.peak),
    formatSeconds(seconds.total) +
      (seconds.analysis > 0.001 ? ` (${formatSeconds(seconds.analysis)} of analysis)` : ""),
  ].join(", ");
}
