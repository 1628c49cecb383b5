// What the classroom shows at each address. Links that people hold must keep working.

import { readExercise } from "../exercise/file";
import { fill, regionsOf } from "../exercise/regions";
import { fileInLink, fragmentFor, handInWithin, readSubmission } from "../exercise/submission";
import { fetchText } from "../formats/read-text";
import { FormatError } from "../formats/reading";
import { browserHost } from "../library/browser-host";
import { messageOf } from "../text/errors";
import { suggestion } from "../text/suggestion";
import { TRIAL_ADDRESS } from "./addresses";
import { COURSE } from "./course";
import type { Assignment } from "./exercise-view";

export type Route =
  | { page: "course"; failure?: string; news?: string }
  | { page: "maker"; isTrial: boolean }
  | { page: "grader"; place?: string }
  | { page: "exercise"; assignment: Assignment };

export const lessonAddress = (name: string): string => `#course=${name}`;

function lesson(name: string): Assignment {
  const index = COURSE.findIndex((each) => each.name === name);
  const found = COURSE[index];
  const next = COURSE[index + 1];
  const names = COURSE.map((each) => each.name);
  if (!found) throw new FormatError(`the course has no exercise “${name}”.${suggestion(name, names)}`);
  return { ...found, next: next && lessonAddress(next.name) };
}

async function assignmentAt({ hash, search }: Location): Promise<Assignment | undefined> {
  if (hash.startsWith("#course=")) return lesson(hash.slice("#course=".length));
  const handIn = await readSubmission(hash);
  const address = hash === "" ? new URLSearchParams(search).get("exercise") : null;
  const file =
    handIn?.exercise ?? (address ? await fetchText(browserHost, address) : await fileInLink("exercise", hash));
  if (file === undefined) return undefined;
  const exercise = readExercise(file);
  // This throws if the answers do not fit.
  if (handIn) fill(regionsOf(exercise.model), handIn.answers);
  return { exercise, file, handIn };
}

export async function routeAt(location: Location): Promise<Route> {
  const { hash } = location;
  if (hash === "#make" || hash === TRIAL_ADDRESS) return { page: "maker", isTrial: hash === TRIAL_ADDRESS };
  if (/^#grade(=|$)/.test(hash)) return { page: "grader", place: /^#grade=(\d+-\d+)$/.exec(hash)?.[1] };
  try {
    const assignment = await assignmentAt(location);
    return assignment ? { page: "exercise", assignment } : { page: "course" };
  } catch (error) {
    return { page: "course", failure: `The exercise cannot be opened: ${messageOf(error)}` };
  }
}

/** The fragment that opens the text of an exercise or of a hand-in, and opens it again after a reload. */
export async function fragmentOpening(file: string): Promise<string> {
  if (file.trimStart().startsWith("<!--")) return fragmentFor("exercise", file);
  const handIn = await handInWithin(file);
  if (handIn !== undefined) return fragmentFor("hand-in", handIn);
  return fragmentFor("exercise", (await fileInLink("exercise", file)) ?? file);
}
