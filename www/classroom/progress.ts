// Students' work, saved in the browser under a key for each exercise.

import type { Exercise } from "../exercise/exercise";
import { answersIn, regionsOf } from "../exercise/regions";
import { isRecord, isTextList, textIn } from "../formats/reading";
import { load, store, storedKeys } from "./storage";

const PREFIX = "unweave.exercise.";
const EARLIER = ".earlier.";

export interface Attempt {
  title: string;
  /** The exercise file, so that the work can be opened again without it. */
  exercise: string;
  answers: string[];
  isSolved: boolean;
  student: string;
  savedAt: number;
}

/** FNV-1a. Saved work is found by it, so it must never change. */
function hashOf(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of new TextEncoder().encode(text)) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  }
  return hash.toString(36);
}

/** A teacher can reword the task, the goals and the hints without changing it. */
export function keyFor({ title, model }: Exercise): string {
  return PREFIX + hashOf(`${title}\n${model}`);
}

export function readAttempt(key: string): Attempt | undefined {
  return attemptIn(load(key));
}

export function attemptIn(value: unknown): Attempt | undefined {
  if (!isRecord(value) || !isTextList(value.answers)) return undefined;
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

/** Answers that a restored file has displaced, or that were older than this browser's. */
export const isEarlier = (key: string): boolean => key.includes(EARLIER);

/** Of two different attempts at one exercise, the later takes its place and the earlier is kept beside it. */
export function restoreAttempt(key: string, restored: Attempt): "restored" | "kept both" | "no room" {
  const present = readAttempt(key) ?? restored;
  const later = present.savedAt > restored.savedAt ? present : restored;
  const earlier = later === present ? restored : present;
  const answers = JSON.stringify(earlier.answers);
  const differ = answers !== JSON.stringify(later.answers);
  const isStored = (!differ || store(key + EARLIER + hashOf(answers), earlier)) && store(key, later);
  return !isStored ? "no room" : differ ? "kept both" : "restored";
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
