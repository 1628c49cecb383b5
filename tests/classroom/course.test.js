// In every exercise of the course the start fails, the solution passes, and the obvious cheats fail.

import { expect, test } from "vitest";
import { readExercise } from "../../www/exercise/file";
import { answersIn, regionsOf } from "../../www/exercise/regions";
import { grade, handIn } from "../support/command.js";
import { lesson, LESSONS } from "../support/files.js";
import { COURSE_ANSWERS } from "./course-answers";

test.each(LESSONS)("%s", { timeout: 180_000 }, (name) => {
  const { title, model } = readExercise(lesson(name));
  const { solution, cheats } = COURSE_ANSWERS[name];
  const attempts = [answersIn(regionsOf(model)), solution, ...cheats.map(([answers]) => answers)];
  const files = attempts.map((answers, index) => [`${index}.json`, handIn(title, answers)]);
  const [start, solved, ...cheated] = grade(lesson(name), Object.fromEntries(files));

  expect(start.result).toBe("failed");
  expect(start.feedback, "the start is a model without errors").not.toMatch(/Line \d/);
  expect(solved).toMatchObject({ result: "passed", feedback: "" });
  expect(cheated.map(({ result, feedback }) => [result, feedback])).toEqual(
    cheats.map(([, reason]) => ["failed", expect.stringMatching(reason)]),
  );
});
