// All of a student's work in this browser, as one file: the exercises, and the playground's drafts.

import { Drafts } from "../formats/drafts";
import { expectVersion, FormatError, isRecord, parseJson } from "../formats/reading";
import { readWork, WORK_VERSION } from "../formats/work";
import { readExercise } from "../exercise/file";
import { plural } from "../text/format";
import { attemptIn, keyFor, listAttempts, restoreAttempt } from "./progress";

const FORMAT = "unweave-backup";

const drafts = new Drafts(() => localStorage);

export const isBackup = (text: string): boolean => new RegExp(String.raw`^\s*\{\s*"format":\s*"${FORMAT}"`).test(text);

export function writeBackup(): string {
  const attempts = listAttempts().map((attempt) => attemptIn(attempt));
  const models = drafts.list().map(({ work }) => ({ version: WORK_VERSION, ...work }));
  return `${JSON.stringify({ format: FORMAT, version: 1, attempts, drafts: models }, null, 2)}\n`;
}

/** Throws before anything is stored if a part cannot be read. */
function readBackup(text: string) {
  const value = parseJson(text);
  if (!isRecord(value) || value.format !== FORMAT) throw new FormatError("it is not saved work from Unweave");
  expectVersion(value.version);
  if (!Array.isArray(value.attempts) || !Array.isArray(value.drafts)) throw new FormatError("it holds no work");
  const attempts = value.attempts.map((each) => {
    const attempt = attemptIn(each);
    if (!attempt) throw new FormatError("one of its exercises has no answers");
    return { attempt, key: keyFor(readExercise(attempt.exercise)) };
  });
  const models = value.drafts.map((each) => {
    expectVersion(isRecord(each) ? each.version : undefined, WORK_VERSION);
    return readWork(each);
  });
  return { attempts, models };
}

/** Adds the file's work to what is here, and says what came of it. Nothing is overwritten. */
export function restoreBackup(text: string): string {
  const { attempts, models } = readBackup(text);
  const results = attempts.map(({ key, attempt }) => restoreAttempt(key, attempt));
  const present = new Set(drafts.list().map(({ work }) => JSON.stringify(work)));
  try {
    for (const work of models.toReversed()) if (!present.has(JSON.stringify(work))) drafts.save(work);
  } catch {
    results.push("no room");
  }
  if (results.includes("no room")) throw new FormatError("this browser's storage is full or blocked. Keep the file.");
  const conflicts = results.filter((result) => result === "kept both").length;
  const restored = `Restored ${plural(attempts.length, "exercise")} and ${plural(models.length, "playground draft")}.`;
  return conflicts === 0
    ? restored
    : `${restored} This browser had other answers to ${plural(conflicts, "exercise")}. The earlier ones are listed below the course.`;
}
