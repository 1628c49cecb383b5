// The exercise that a teacher is making. It is saved as it stands, mistakes and all.

import { type Exercise, GOAL_KINDS } from "../exercise/exercise";
import { answersIn, regionsOf } from "../exercise/regions";
import { isRecord, isTextList, textIn } from "../formats/reading";
import { load, store } from "./storage";

export const DRAFT_KEY = "unweave.maker";

export interface MakerDraft {
  exercise: Exercise;
  /** The reference solution, which is no part of the exercise's file. */
  solution: string[];
  /** What the teacher typed when trying it out. */
  trial: string[];
}

const EXAMPLE: Exercise = {
  title: "Stay in range",
  task: "The counter runs past 3. Change the guard so that it does not.",
  language: "murphi",
  model: `--! locked
var count: 0..10;

startstate begin count := 0 end;

rule "count up"
--! editable
  count < 10
--! locked
==> begin count := count + 1 end;

rule "reset" true ==> begin count := 0 end;

invariant "in range" count <= 3;
`,
  goals: [
    { kind: "holds", subject: "in range", settings: {} },
    { kind: "reachable", subject: "count = 3", settings: {} },
  ],
  hints: [],
  variants: [],
};

export const BLANK: MakerDraft = { exercise: EXAMPLE, solution: ["  count < 3\n"], trial: [] };

/** One answer for each editable part, since the parts may have changed. Those that are missing are the start's. */
export function fitted(answers: string[], { model }: Exercise): string[] {
  return answersIn(regionsOf(model)).map((start, index) => answers[index] ?? start);
}

const isListOf = (value: unknown, fits: (item: Record<string, unknown>) => boolean) =>
  Array.isArray(value) && value.every((item) => isRecord(item) && fits(item));

function isExercise(value: unknown): value is Exercise {
  return (
    isRecord(value) &&
    isTextList([value.title, value.task, value.model]) &&
    (value.language === "murphi" || value.language === "promela") &&
    isTextList(value.hints) &&
    isListOf(value.variants, ({ name, diff }) => isTextList([name, diff])) &&
    isListOf(
      value.goals,
      (goal) => Object.hasOwn(GOAL_KINDS, textIn(goal.kind)) && isTextList([goal.subject]) && isRecord(goal.settings),
    )
  );
}

export function readDraft(): MakerDraft | undefined {
  const { exercise, solution, trial } = load(DRAFT_KEY) ?? {};
  const answersOf = (value: unknown) => (isTextList(value) ? value : []);
  return isExercise(exercise) ? { exercise, solution: answersOf(solution), trial: answersOf(trial) } : undefined;
}

/** Whether there was room for it. */
export function saveDraft(draft: MakerDraft): boolean {
  return store(DRAFT_KEY, draft);
}
