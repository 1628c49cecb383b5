// Checks a student's answers against an exercise's goals. The page and `unweave grade` both use it.

import type { Options, Report } from "../generated/types";
import { type Host } from "../library/host";
import { Run } from "../library/run";
import { Service } from "../library/service";
import { DependenceRun } from "../library/dependence-run";
import { parseConstants } from "../text/constants";
import { messageOf } from "../text/errors";
import { findEscape } from "./containment";
import type { Exercise, Goal } from "./exercise";
import { type Bench, JUDGES, type Outcome, rejection } from "./goals";
import { fill, regionsOf, sourceOf } from "./regions";

export interface Limits {
  /** For each check, in seconds or such as `"1m"`. */
  time: Options["time"];
  memory: Options["memory"];
}

export const DEFAULT_LIMITS: Limits = { time: "20s", memory: "256M" };

const STOPPED: Outcome = { status: "undecided", message: "The check was stopped." };

export interface Judgement {
  /** One for each goal. */
  outcomes: Outcome[];
  /** Set if the answers were refused as a whole, which is then the outcome of every goal. */
  refusal?: Outcome;
}

interface Settings {
  limits?: Limits;
  signal?: AbortSignal;
  /** Called with the outcomes so far, after each goal. */
  onOutcomes?: (outcomes: Outcome[]) => void;
}

function optionsOf({ settings }: Goal): Partial<Options> {
  const { reduce, symmetry, deadlock, property } = settings;
  // An exercise may ask students to declare a symmetry, so the checker must not find it for them.
  const chosen = {
    reduce,
    symmetry: symmetry === "off" ? symmetry : "declared",
    deadlock,
    properties: property && [property],
  };
  return {
    constants: parseConstants(settings.const ?? ""),
    ...Object.fromEntries(Object.entries(chosen).filter(([, value]) => value)),
  };
}

/** The options with which the model is read: a goal may be what gives its constants a value. */
export function readingOptions({ language, goals }: Exercise): Partial<Options> {
  const [first] = goals;
  return {
    language,
    constants: first && goals.every(({ settings }) => settings.const) ? optionsOf(first).constants : {},
  };
}

async function findError(host: Host, source: string, exercise: Exercise): Promise<Outcome | undefined> {
  const service = new Service(host);
  try {
    return rejection(await service.call("outline", { source, options: readingOptions(exercise) }));
  } catch (error) {
    return { status: "undecided", message: messageOf(error) };
  } finally {
    service.close();
  }
}

/** Throws a `FormatError` if the answers are not as many as the editable regions. */
export async function judge(
  host: Host,
  exercise: Exercise,
  answers: string[],
  { limits = DEFAULT_LIMITS, signal, onOutcomes }: Settings = {},
): Promise<Judgement> {
  const start = regionsOf(exercise.model);
  const regions = fill(start, answers);
  const refuse = (refusal: Outcome) => ({ refusal, outcomes: exercise.goals.map(() => refusal) });
  // Grading keeps the cores busy with many checks at once.
  const common = { language: exercise.language, workers: 1, ...limits };

  // Several goals may need the same check.
  const reports = new Map<string, Promise<Report>>();
  function check(source: string, options: Partial<Options>) {
    const key = JSON.stringify([source, options]);
    const report = reports.get(key) ?? new Run(host, source, { ...options, ...common, signal }).report;
    reports.set(key, report);
    return report;
  }

  const source = sourceOf(regions);
  const unreadable = await findError(host, source, exercise);
  if (unreadable) return refuse(unreadable);
  const escape = findEscape(start, regions, exercise.language);
  if (escape) return refuse({ status: "failed", message: escape });

  const outcomes: Outcome[] = [];
  for (const goal of exercise.goals) {
    const chosen = optionsOf(goal);
    const bench: Bench = {
      exercise,
      regions,
      source,
      options: { language: exercise.language, ...chosen },
      check: (defaults, other = source, overrides) => check(other, { ...defaults, ...chosen, ...overrides }),
      analyse: () => new DependenceRun(host, source, { ...common, ...chosen, signal }).report,
    };
    outcomes.push(signal?.aborted ? STOPPED : await JUDGES[goal.kind](goal.subject, bench));
    onOutcomes?.([...outcomes]);
  }
  return { outcomes };
}

export function isSolved({ outcomes }: Judgement): boolean {
  return outcomes.every(({ status }) => status === "passed");
}
