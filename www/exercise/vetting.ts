// Whether an exercise is fit to be set: it can be solved, and is not solved already.

import type { Host } from "../library/host";
import type { Exercise } from "./exercise";
import { gradeOf } from "./grade";
import { judge } from "./judge";
import { answersIn, regionsOf } from "./regions";

/** What is wrong with the exercise, in a sentence or two; nothing if it is fit. */
export async function vet(
  host: Host,
  exercise: Exercise,
  solution: string[],
  signal?: AbortSignal,
): Promise<string | undefined> {
  const start = answersIn(regionsOf(exercise.model));
  const grade = async (answers: string[]) => gradeOf(exercise, await judge(host, exercise, answers, { signal }));
  const untouched = await grade(start);
  if (untouched.result === "passed") return "the starting model meets every goal already.";
  if (solution.join() === start.join()) return "write a reference solution, to show that it can be solved.";
  const solved = await grade(solution);
  if (solved.result === "failed") return `the reference solution fails. ${solved.feedback}`;
  if (solved.result === "undecided") return `the reference solution is undecided. ${solved.feedback}`;
  return untouched.result === "failed" ? undefined : `the starting model is undecided. ${untouched.feedback}`;
}
