// `unweave deps`.

import type { Dependence, Options, PairCase, Relation, RuleAccess, Witness } from "../generated/types";
import { dependence } from "../library/node";
import { rejectedDependence } from "../library/unanswered";
import {
  countRelations,
  describeCarryOver,
  describeFiring,
  describeOutcome,
  describeValue,
  describeValues,
  RELATIONS,
} from "../text/describe";
import { formatCount, plural } from "../text/format";
import type { Subcommand } from "./arguments";
import { MODEL_FLAGS, printProblems, readModel } from "./model-file";
import { type Colour, inert, paint, printJson, printSections, StatusLine } from "./terminal";

const COLOURS: Record<Relation, Colour> = { syntax: "dim", sat: "green", unknown: "yellow", dependent: "red" };

export default {
  usage: "deps FILE [options]",
  purpose: "Prints which rules depend on each other, and why",
  flags: {
    ...MODEL_FLAGS,
    symmetry: { value: "WHEN", help: "auto, declared, on or off" },
    time: { value: "LIMIT", help: "A limit such as 30s, after which the rest is unknown" },
    audit: { help: "Also tests every claim on the reachable states" },
    json: { help: "Prints one JSON report, whatever the outcome" },
  },
  epilogue: "Exit codes: 0 done, 1 the audit found a false claim, 2 rejected, 3 stopped early.",
  refusal: rejectedDependence,

  async run(args) {
    const model = await readModel(args);
    const status = new StatusLine();
    const interrupt = new AbortController();
    process.once("SIGINT", () => interrupt.abort());
    const report = await dependence(model.source, {
      ...model.options,
      symmetry: args.last("symmetry") as Options["symmetry"],
      time: args.last("time"),
      audit: args.has("audit"),
      signal: interrupt.signal,
      onProgress: (fraction) => status.show(`Analysing the rules: ${Math.floor(fraction * 100)}%`),
    });
    status.close();
    if (args.has("json")) {
      printJson(report);
    } else {
      printProblems(model, report.diagnostics);
      if (!report.rejected) printDependence(report);
    }
    return report.rejected ? 2 : report.audit?.failure ? 1 : report.complete ? 0 : 3;
  },
} satisfies Subcommand;

function printDependence(report: Dependence) {
  const { rules, pairs, facts, notes } = report;
  const title = (rule: number) => `"${rules[rule]?.name}"`;
  printSections([
    rules.flatMap(ruleLines),
    facts.length > 0 ? ["Proved of every reachable state:", ...facts.map((fact) => inert(`  ${fact}`))] : [],
    ...pairs.map(({ first, second, cases }) => [
      paint("bold", `${title(first)} and ${first === second ? "itself" : title(second)}`),
      ...cases.flatMap((each) => caseLines(each, title)),
    ]),
    notes.map((note) => `${paint("cyan", "note:")} ${inert(note)}`),
    summaryLines(report),
  ]);
}

function ruleLines({ name, instances, readFields, writtenFields, visibility }: RuleAccess): string[] {
  const traits = `${plural(instances.length, "instance")}, ${visibility === "visible" ? "visible" : "invisible"}`;
  const list = (names: string[]) => inert(names.join(", ") || "nothing");
  return [`${paint("bold", `"${name}"`)} (${traits})`, `  reads ${list(readFields)}; writes ${list(writtenFields)}`];
}

function caseLines(
  { pattern, relation, reason, sharedFields, witness, suggestion }: PairCase,
  title: (rule: number) => string,
): string[] {
  const details = [
    ...(sharedFields.length > 0 ? [`they share ${sharedFields.join(", ")}`] : []),
    ...(witness ? witnessLines(witness) : []),
    ...(suggestion ? [`try before ${title(suggestion.rule)}: ${suggestion.line}`] : []),
  ];
  const heading = `  ${pattern ? `${inert(pattern)}: ` : ""}${paint(COLOURS[relation], RELATIONS[relation])}. ${inert(reason)}`;
  return [heading, ...details.map((line) => inert(`    ${line}`))];
}

function witnessLines({ met, state, orders, differences }: Witness): string[] {
  return [
    `${met ? "in this reachable state" : "in this state, which may be unreachable"}: ${describeValues(state)}`,
    ...orders.map((order, side) => {
      const values = differences.map(({ path, before, after }) => `${path} = ${describeValue(side ? after : before)}`);
      const end = describeOutcome(order) ?? (values.length > 0 ? `gives ${values.join(", ")}` : "fires");
      return `after ${describeFiring(order.steps[0])}, ${describeFiring(order.steps[1])} ${end}`;
    }),
  ];
}

function summaryLines(report: Dependence): string[] {
  const { rules, complete, carriedOver, audit } = report;
  const counts = Object.entries(countRelations(report)).map(
    ([relation, count]) => `${formatCount(count)} ${RELATIONS[relation as Relation]}`,
  );
  const audited =
    audit &&
    `${plural(audit.claims, "claim")} in ${audit.exhaustive ? "all" : "the first"} ${plural(audit.states, "state")}`;
  return [
    `Pairs of the ${plural(rules.length, "rule")}: ${counts.join(", ")}.`,
    carriedOver && describeCarryOver(carriedOver),
    audit &&
      (audit.failure
        ? `The audit failed, which is a bug in Unweave: ${audit.failure}`
        : `The audit confirmed ${audited}.`),
    !complete && "The analysis ended early, so more pairs are unknown than need be.",
  ].flatMap((line) => (line ? inert(line) : []));
}
