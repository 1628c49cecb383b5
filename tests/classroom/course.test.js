// In every exercise of the course the start fails, the solution passes, and the obvious cheats fail.

import { expect, test } from "vitest";
import { describeGoal } from "../../www/exercise/exercise";
import { readExercise } from "../../www/exercise/file";
import { isSolved, judge } from "../../www/exercise/judge";
import { answersIn, regionsOf } from "../../www/exercise/regions";
import { lesson, LESSONS } from "../support/files.js";
import { host } from "../support/host.js";
import { COURSE_ANSWERS } from "./course-answers.js";

test.each(LESSONS)("%s", { timeout: 180_000 }, async (name) => {
  const exercise = readExercise(lesson(name));
  const { solution, cheats } = COURSE_ANSWERS[name];
  async function firstFailure(answers) {
    const { outcomes, refusal } = await judge(host, exercise, answers);
    if (refusal) return refusal.message;
    const at = outcomes.findIndex(({ status }) => status === "failed");
    return at < 0 ? undefined : `${describeGoal(exercise.goals[at])}: ${outcomes[at].message}`;
  }

  const start = await firstFailure(answersIn(regionsOf(exercise.model)));
  expect(start).toBeDefined();
  expect(start, "the start is a model without errors").not.toMatch(/Line \d/);
  expect(await judge(host, exercise, solution)).toSatisfy(isSolved);
  for (const [answers, reason] of cheats) expect(await firstFailure(answers), answers.join("\n")).toMatch(reason);
});
