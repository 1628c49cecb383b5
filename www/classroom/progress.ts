// Students' work, saved in the browser under a key for each exercise.

import type { Exercise } from "../exercise/exercise";
import { answersIn, regionsOf } from "../exercise/regions";
import { isTextList, textIn } from "../formats/reading";
import { load, store, storedKeys } from "./storage";

const PREFIX = "unweave.exercise.";

export interface Attempt {
  title: string;
  /** The exercise file, so that the work can be opened again without it. */
  exercise: string;
  answers: string[];
  isSolved: boolean;
  student: string;
  savedAt: number;
}

/** A teacher can reword the task, the goals and the hints without changing it. */
export function keyFor({ title, model }: Exercise): string {
  // FNV-1a. Saved work is found by it, so it must never change.
  let hash = 0xcbf29ce484222325n;
  for (const byte of new TextEncoder().encode(`${title}\n${model}`)) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  }
  return PREFIX + hash.toString(36);
}

export function readAttempt(key: string): Attempt | undefined {
  const value = load(key);
  if (!value || !isTextList(value.answers)) return undefined;
  return {
    title: textIn(value.title),
    exercise: textIn(value.exercise),
    answers: value.answers,
    isSolved: value.isSolved === true,
    student: textIn(value.student),
    savedAt: typeof value.savedAt === "number" ? value.savedAt : 0,
  };
}

/** Whether there was room for it. */
export function saveAttempt(key: string, attempt: Omit<Attempt, "savedAt">): boolean {
  return store(key, { ...attempt, savedAt: Date.now() });
}

/** The latest first. */
export function listAttempts(): (Attempt & { key: string })[] {
  const attempts = storedKeys().flatMap((key) => {
    const attempt = key.startsWith(PREFIX) && readAttempt(key);
    return attempt ? { ...attempt, key } : [];
  });
  return attempts.sort((a, b) => b.savedAt - a.savedAt);
}

/** The work on this exercise, or else the latest on one that looks like another version of it. */
export function findAttempt(exercise: Exercise): (Attempt & { key: string }) | undefined {
  const key = keyFor(exercise);
  const count = answersIn(regionsOf(exercise.model)).length;
  const fitting = listAttempts().filter(({ title, answers }) => title === exercise.title && answers.length === count);
  return fitting.find((attempt) => attempt.key === key) ?? fitting[0];
}
