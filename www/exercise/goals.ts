// What each kind of goal asks of the checker, and what it makes of the answer.

import type { Dependence, Diagnostic, Options, PairCase, Report } from "../generated/types";
import { describeValues } from "../text/describe";
import { formatCount, formatList, plural } from "../text/format";
import { numbering } from "../text/steps";
import { wordsIn } from "./containment";
import { type Exercise, type GoalKind, listedWords, rulePair, type Variant } from "./exercise";
import { answersIn, type Region, sourceOf } from "./regions";
import type { Comparison } from "./stray-run";
import { applyVariant } from "./variant";

export interface Outcome {
  /** A goal is `undecided` when a limit or the user ended its check. That never counts as passed. */
  status: "passed" | "failed" | "undecided";
  message: string;
  /** The check that the message speaks of, for its trace or its diagnostics. */
  report?: Report;
  /** Set if that check was of a variant, so that its places are not those of the student's text. */
  isOfVariant?: boolean;
  missed?: MissedVariant;
}

/** A faulty variant that the student's property let through. */
export interface MissedVariant extends Variant, Comparison {}

/** One student's model, and the checker with one goal's settings. */
export interface Bench {
  exercise: Exercise;
  regions: Region[];
  source: string;
  /** The language, and what the goal sets. */
  options: Partial<Options>;
  /** Checks the model, or else `source`. The goal's own settings win over `defaults`, and `overrides` over those. */
  check(defaults: Partial<Options>, source?: string, overrides?: Partial<Options>): Promise<Report>;
  /** Works out which rules depend on each other. */
  analyse(): Promise<Dependence>;
}

const passed = (message: string, report?: Report): Outcome => ({ status: "passed", message, report });
const failed = (message: string, report?: Report): Outcome => ({ status: "failed", message, report });

/** The first error in a model, if it has one. */
export function rejection({ diagnostics }: { diagnostics: Diagnostic[] }): Outcome | undefined {
  const error = diagnostics.find(({ severity }) => severity === "error");
  return error && failed(`${error.location ? `Line ${error.location.line}: ` : ""}${error.message}`);
}

/** The outcome of a check that did not give the wanted verdict, in the checker's words. */
function setback(report: Report): Outcome {
  const status = report.verdict === "violated" ? "failed" : "undecided";
  const message = report.summary.replace(/^Violated: (.)/, (_, first: string) => first.toUpperCase());
  return rejection(report) ?? { status, message, report };
}

function expectVerified(report: Report): Outcome {
  return report.verdict === "verified" ? passed(`${plural(report.states, "state")} searched.`) : setback(report);
}

/** A second property or rule of the same name could stand in for the one that the teacher means. */
function ambiguity(name: string, things: { name: string }[], what: string): Outcome | undefined {
  const count = things.filter((thing) => thing.name === name).length;
  return count === 1 ? undefined : failed(`The model must have one ${what} called “${name}”, and has ${count}.`);
}

/** The property that the check found false. One whose evaluation fails is neither true nor false. */
function refuted({ violation }: Report): string | undefined {
  return violation?.kind === "error" ? undefined : (violation?.property ?? undefined);
}

/** A Promela claim turns the search for deadlocks off, and an answer could add one for that. */
async function checkWhole({ check, exercise }: Bench, defaults: Partial<Options>): Promise<Report> {
  const report = await check(defaults);
  if (exercise.language !== "promela" || report.verdict !== "verified" || report.properties.length === 0) return report;
  const withoutClaims = await check(defaults, undefined, { properties: ["none"] });
  return withoutClaims.verdict === "verified" ? report : withoutClaims;
}

function expectViolated(name: string, report: Report, otherwise: string): Outcome {
  if (report.verdict === "verified") return failed(otherwise);
  if (refuted(report) !== name) return setback(report);
  return ambiguity(name, report.properties, "property") ?? passed(`The trace has ${steps(report)}.`, report);
}

const UNSETTLED: Outcome = { status: "undecided", message: "The analysis ended before it had settled this." };

function describeWitness(pairCase?: PairCase): string {
  const witness = pairCase?.witness;
  if (!witness) return "";
  return `Try both orders from ${describeValues(witness.state)}${witness.met ? "" : ", which no run was seen to reach"}.`;
}

const only = (name: string): Partial<Options> => ({ properties: [name], deadlock: "off" });
const steps = ({ trace }: Report) => plural(trace ? numbering(trace)() : 0, "step");

/** The name of the property that is added to ask whether a state is reachable. */
const UNREACHABLE = "the_goal_is_unreachable";

export const JUDGES: Record<GoalKind, (subject: string, bench: Bench) => Promise<Outcome>> = {
  verified: async (_, bench) => expectVerified(await checkWhole(bench, {})),

  holds: async (name, { check }) => expectVerified(await check(only(name))),

  "no-deadlock": async (_, { check }) => expectVerified(await check({ properties: ["none"] })),

  async violated(name, { check }) {
    return expectViolated(name, await check(only(name)), "It holds in every run of the model.");
  },

  async reachable(condition, { check, source, exercise }) {
    const claim =
      exercise.language === "promela"
        ? `ltl ${UNREACHABLE} { [] !(${condition}) }`
        : `;invariant "${UNREACHABLE}" !(${condition});`;
    const report = await check(only(UNREACHABLE), `${source}${claim}\n`);
    const outcome = expectViolated(UNREACHABLE, report, "No run of the model reaches such a state.");
    // Nothing is at fault in a run that was asked for.
    return outcome.status === "passed"
      ? passed(`Reached in ${steps(report)}.`, { ...report, violation: null })
      : outcome;
  },

  async catches(name, { check, regions, exercise, source, options }) {
    const original = await check({ deadlock: "off" });
    if (original.verdict !== "verified") {
      const outcome = setback(original);
      return { ...outcome, message: `The correct model must pass first. ${outcome.message}` };
    }
    const diff = exercise.variants.find((variant) => variant.name === name)?.diff ?? "";
    const variant = sourceOf(applyVariant(regions, diff));
    const report = await check({ deadlock: "off" }, variant);
    if (report.verdict === "verified") {
      const missed = { name, diff, correct: source, variant, options: { ...options, deadlock: "off" as const } };
      return { ...failed("This faulty variant passes too, so the property is too weak."), missed };
    }
    const property = refuted(report);
    const outcome = property ? passed(`“${property}” fails for it after ${steps(report)}.`, report) : setback(report);
    return { ...outcome, isOfVariant: true };
  },

  async states(most, bench) {
    // Without a reduction, the count does not change as the reductions get better.
    const report = await checkWhole(bench, { reduce: "none" });
    if (report.verdict !== "verified") return setback(report);
    const count = `It stores ${plural(report.states, "state")}`;
    return report.states <= Number(most)
      ? passed(`${count}.`)
      : failed(`${count}, and ${formatCount(Number(most))} is the limit.`);
  },

  async independent(subject, { check, analyse }) {
    const names: string[] = rulePair(subject) ?? [];
    const dependence = await analyse();
    const { rules, pairs, complete } = dependence;
    if (rules.length === 0) return rejection(dependence) ?? UNSETTLED;
    const unclear = rejection(dependence) ?? names.map((name) => ambiguity(name, rules, "rule")).find(Boolean);
    if (unclear) return unclear;
    const [one, other] = names.map((name) => rules.findIndex((rule) => rule.name === name)).sort((a, b) => a - b);
    const pair = pairs.find(({ first, second }) => first === one && second === other);
    if (!pair) return complete ? passed("Neither writes a variable that the other uses.") : UNSETTLED;
    const worst = pair.cases.find(({ relation }) => relation === pair.relation);
    if (pair.relation === "unknown") return UNSETTLED;
    if (pair.relation === "dependent")
      return failed([worst?.reason, describeWitness(worst), ...dependence.notes].join(" ").trim());
    if (pair.cases.some(({ usesHint }) => usesHint)) {
      // The proof rests on a guess, which only a search can confirm.
      const report = await check({ reduce: "stubborn", properties: ["none"], deadlock: "off" });
      const [wrong] = report.wrongHints;
      if (wrong) return failed(wrong.message, { ...report, trace: wrong.trace });
      if (report.verdict !== "verified") return setback(report);
    }
    return passed(worst?.reason ?? "");
  },

  async reversible(name, bench) {
    const report = await checkWhole(bench, { reduce: "reversible" });
    if (report.verdict !== "verified") return setback(report);
    const isUndone = report.used.reversibleRules.some((rule) => report.rules[rule]?.name === name);
    const why = report.notes.filter((note) => note.includes(name));
    const outcome = isUndone
      ? passed(`${plural(report.states, "state")} stored, of ${formatCount(report.examined)} examined.`)
      : failed(["The search could not undo this rule.", ...why].join(" "));
    return ambiguity(name, report.rules, "rule") ?? outcome;
  },

  async proved(constant, { check }) {
    const report = await check({ every: constant, reduce: "none" });
    if (report.proof)
      return passed(`Induction holds up to the cutoff of ${report.proof.cutoff}, and so at every size.`);
    if (report.stopped !== "unproved" || !report.unproved) return setback(report);
    const { reason, counterexample } = report.unproved;
    return failed(
      reason,
      counterexample ? { ...report, trace: counterexample.trace, violation: counterexample.violation } : report,
    );
  },

  async avoids(list, { regions, exercise }) {
    const used = wordsIn(answersIn(regions).join(""), exercise.language);
    const found = listedWords(list).filter((word) => used.has(word.toLowerCase()));
    return found.length === 0 ? passed("") : failed(`Your part uses ${formatList(found.map((word) => `“${word}”`))}.`);
  },
};
