// A trace, and what is wrong at its end, as text for people.

import type { Location, Report, Step, Trace } from "../generated/types";
import { describeConjunct, describeFiring, describeValue, describeValues } from "../text/describe";
import { formatCount, plural } from "../text/format";
import { arrowsOf, numbering, plainChanges, prefixesOf, SHORTCUTS } from "../text/steps";
import { inert, paint } from "./terminal";

const MOST_MESSAGES = 60;
const MOST_BLOCKED = 10;
const MOST_CAUSES = 8;

/** How the steps of one run are printed. */
export interface Layout {
  /** Of the largest step number. */
  width: number;
  namesFiles: boolean;
  /** Whether every line that ran is listed, and every scalar of the start state. */
  verbose?: boolean;
}

const detailLine = (text: string, { width }: Layout) => " ".repeat(width + 4) + inert(text);
const placeOf = ({ file, line }: Location, { namesFiles }: Layout) => (namesFiles ? `${file}:${line}` : `line ${line}`);

/** A step with what it changes and prints. Its trace, if it has one, knows its node and the code that it ran. */
export function stepLines(step: Step, number: number, layout: Layout, trace?: Trace): string[] {
  const branch = trace?.branches[step.branch ?? -1];
  const node = trace?.nodes[step.node ?? -1];
  const remarks = [
    placeOf(step.location, layout),
    branch?.work && branch.work.line !== step.location.line && `branch at ${placeOf(branch.work, layout)}`,
    node && !step.rule.startsWith(node) && `by ${node}`,
    step.shortcut && SHORTCUTS[step.shortcut],
    step.unrelated && "did not contribute",
  ];
  const details = [
    ...(step.contents ?? []).flatMap(({ path, removed, added }) => [
      ...removed.map((element) => `${path}: removed ${element}`),
      ...added.map((element) => `${path}: added ${element}`),
    ]),
    ...plainChanges(step).map((it) => `${it.path}: ${describeValue(it.before)} -> ${describeValue(it.after)}`),
    ...(step.output?.replace(/\n$/, "").split("\n") ?? []).map((text) => `prints: ${text}`),
    ...(layout.verbose && branch ? [`ran: ${describeLines(branch.ran, layout)}`] : []),
  ];
  const title = paint(step.unrelated ? "dim" : "bold", describeFiring(step));
  const failure = step.fails ? paint("red", "  fails") : "";
  return [
    `${String(number).padStart(layout.width)}  ${title}  ${paint("dim", remarks.filter(Boolean).join(", "))}${failure}`,
    ...details.map((text) => (step.unrelated ? paint("dim", detailLine(text, layout)) : detailLine(text, layout))),
  ];
}

/** Such as "line 3-5, line 9". */
function describeLines(locations: Location[], layout: Layout): string {
  const runs: { first: Location; last: number }[] = [];
  for (const location of locations) {
    const run = runs.at(-1);
    if (run && run.first.file === location.file && location.line <= run.last + 1) run.last = location.line;
    else runs.push({ first: location, last: location.line });
  }
  return runs.map(({ first, last }) => placeOf(first, layout) + (last > first.line ? `-${last}` : "")).join(", ");
}

/** The values of a state, with one entry for each record or array that is undefined throughout. */
function foldUndefined(state: Trace["start"]): [string, string | undefined][] {
  const entries = Object.entries(state);
  const defined = new Set(entries.flatMap(([path, value]) => (value === "undefined" ? [] : prefixesOf(path))));
  const outermost = (path: string) => prefixesOf(path).find((prefix) => !defined.has(prefix)) ?? path;
  return [...new Map(entries.map(([path, value]) => [outermost(path), value]))];
}

export function traceLines(heading: string, trace: Trace, style: Omit<Layout, "width">): string[] {
  const { start, startRule, steps, loopStart } = trace;
  const numberOf = numbering(trace);
  const layout = { ...style, width: String(numberOf()).length + 2 };
  const loop = (text: string) => paint("yellow", `${" ".repeat(layout.width + 2)}-- ${text} --`);
  return [
    `${inert(heading)}, ${plural(numberOf(), "step")}:`,
    ...stepLines(startRule, 0, layout),
    ...(style.verbose ? Object.entries(start) : foldUndefined(start)).map(([path, value]) =>
      detailLine(`${path} = ${value}`, layout),
    ),
    ...steps.flatMap((step, index) => [
      ...(index === loopStart ? [loop("the steps from here on repeat for ever")] : []),
      ...stepLines(step, numberOf(index + 1), layout, trace),
    ]),
    ...(loopStart === steps.length ? [loop("this state repeats for ever")] : []),
  ];
}

/** The sequence chart as a list. */
export function messageLines(trace: Trace): string[] {
  const all = arrowsOf(trace);
  if (all.length === 0) return [];
  const numberOf = numbering(trace);
  const rows = all.slice(-MOST_MESSAGES).map(({ label, from, to, sent, received }) => {
    const fate =
      received === null ? "still on its way" : `${to === null ? "lost" : "taken"} in step ${numberOf(received)}`;
    const route = `${trace.nodes[from ?? -1] ?? "?"} -> ${trace.nodes[to ?? -1] ?? "?"}`;
    return { number: String(numberOf(sent)), route, label, fate };
  });
  const widest = (column: "route" | "label") => Math.max(...rows.map((row) => row[column].length));
  const width = String(numberOf()).length + 2;
  return [
    rows.length < all.length ? `The last ${rows.length} of ${formatCount(all.length)} messages:` : "Messages:",
    ...rows.map(({ number, route, label, fate }) =>
      inert(`${number.padStart(width)}  ${route.padEnd(widest("route"))}  ${label.padEnd(widest("label"))}  ${fate}`),
    ),
  ];
}

/** What is wrong in the last state, and why. */
export function culpritLines(path: string, report: Pick<Report, "violation" | "trace">, verbose = false): string[] {
  if (!report.violation) return [];
  const { conjunct, blocked = [], advice } = report.violation;
  const at = ({ file, line, column }: Location) => `${file ?? path}:${line}:${column}`;
  const listed = verbose ? blocked : blocked.slice(0, MOST_BLOCKED);
  const causes = blocked.length > 0 ? [] : (report.trace?.dependsOn ?? []);
  const lines = [
    conjunct && `${at(conjunct.location)}: this is false: ${describeConjunct(conjunct)}`,
    causes.length > 1 &&
      `The failure depends on ${causes.slice(0, MOST_CAUSES).join(", ")}${causes.length > MOST_CAUSES ? ", ..." : "."}`,
    listed.length > 0 && "Nothing can move. The nearest to firing comes first:",
    ...listed.flatMap((it) => [
      `  ${describeFiring(it)} ${it.reason}${it.code ? ` ${it.code}` : ""}  (${at(it.location)})`,
      it.values.length > 0 && `      here ${describeValues(it.values)}`,
      it.alike > 0 && `      and likewise ${plural(it.alike, "other instance")}`,
    ]),
    listed.length < blocked.length && `  ${blocked.length - listed.length} more are listed with --verbose.`,
    advice,
  ];
  return lines.flatMap((line) => (line ? inert(line) : []));
}
