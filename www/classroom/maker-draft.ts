// The exercise that a teacher is making. It is saved as it stands, mistakes and all.

import { type Exercise, GOAL_KINDS } from "../exercise/exercise";
import { isRecord, isTextList, textIn } from "../formats/reading";
import { load, store } from "./storage";

export const DRAFT_KEY = "unweave.maker";

export const BLANK: Exercise = {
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

export function readDraft(): Exercise | undefined {
  const exercise = load(DRAFT_KEY)?.exercise;
  return isExercise(exercise) ? exercise : undefined;
}

/** Whether there was room for it. */
export function saveDraft(exercise: Exercise): boolean {
  return store(DRAFT_KEY, { exercise });
}
