// Students' work, saved in the browser under a key for each exercise.

import type { Exercise } from "../exercise/exercise";
import { answersIn, regionsOf } from "../exercise/regions";
import { isRecord, isTextList, parseJson } from "../formats/reading";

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

/** Nothing if there is none, it cannot be read, or storage is blocked. */
export function readAttempt(key: string): Attempt | undefined {
  try {
    const value = parseJson(localStorage.getItem(key) ?? "");
    if (!isRecord(value) || value.version !== 1 || !isTextList(value.answers)) return undefined;
    return {
      title: String(value.title),
      exercise: String(value.exercise),
      answers: value.answers,
      isSolved: value.isSolved === true,
      student: String(value.student ?? ""),
      savedAt: Number(value.savedAt) || 0,
    };
  } catch {
    return undefined;
  }
}

/** Whether there was room for it. */
export function saveAttempt(key: string, attempt: Omit<Attempt, "savedAt">): boolean {
  try {
    localStorage.setItem(key, JSON.stringify({ version: 1, ...attempt, savedAt: Date.now() }));
    return true;
  } catch {
    return false;
  }
}

/** The latest first. */
export function listAttempts(): (Attempt & { key: string })[] {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    const attempts = keys.flatMap((key) => {
      const attempt = readAttempt(key);
      return attempt ? { ...attempt, key } : [];
    });
    return attempts.sort((a, b) => b.savedAt - a.savedAt);
  } catch {
    return [];
  }
}

/** The work on this exercise, or else the latest on one that looks like another version of it. */
export function findAttempt(exercise: Exercise): (Attempt & { key: string }) | undefined {
  const [key, count] = [keyFor(exercise), answersIn(regionsOf(exercise.model)).length];
  const fitting = listAttempts().filter(({ title, answers }) => title === exercise.title && answers.length === count);
  return fitting.find((attempt) => attempt.key === key) ?? fitting[0];
}
