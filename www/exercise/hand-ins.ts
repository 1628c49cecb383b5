// Finds out which exercise each file of a class answers.

import type { TextFile } from "../formats/archive";
import { FormatError } from "../formats/reading";
import { messageOf } from "../text/errors";
import { clip, formatList } from "../text/format";
import type { Exercise } from "./exercise";
import { readExercise } from "./file";
import { answersFromModel, essence, fill, regionsOf } from "./regions";
import { fileInLink, readSubmission, type Submission } from "./submission";

export interface HandIn {
  path: string;
  /** The name that the student typed, if any. */
  typedName: string;
  /** The teacher's. */
  exercise: Exercise;
  answers: string[];
  /** Whether the student's copy had another model, or other goals or variants. */
  isOfOtherVersion: boolean;
}

/** A file that the teacher should know about. */
export interface Remark {
  path: string;
  student: string;
  /** Only a file that is a `duplicate` or of an `other-version` has been graded. */
  kind: "unreadable" | "unknown-exercise" | "other-version" | "duplicate";
  message: string;
}

const titleKey = (title: string) => essence(title).normalize();
const isExerciseFile = (text: string) => /^\s*<!--\s*unweave\s+exercise\s/.test(text);
const substanceOf = ({ model, goals, variants }: Exercise) =>
  essence(JSON.stringify([essence(model), goals, variants]));

/** The teacher's exercises, less the other texts beside them. A wrong one throws: a table without it would mislead. */
export async function readExercises(files: TextFile[]): Promise<Exercise[]> {
  const exercises = new Map<string, Exercise>();
  const meant = files.filter((file) =>
    "text" in file ? /unweave\s+exercise\s+\d|#exercise-v\d/.test(file.text) : /\.md$/i.test(file.path),
  );
  for (const file of meant.length > 0 ? meant : files) {
    try {
      if ("failure" in file) throw new FormatError(file.failure);
      const exercise = readExercise(
        isExerciseFile(file.text) ? file.text : ((await fileInLink("exercise", file.text)) ?? file.text),
      );
      const key = titleKey(exercise.title);
      if (exercises.has(key)) throw new FormatError(`another exercise is called “${exercise.title}” too`);
      exercises.set(key, exercise);
    } catch (error) {
      throw new FormatError(`${file.path}: ${messageOf(error)}`, { cause: error });
    }
  }
  return [...exercises.values()];
}

/** A whole model has no title, and is known by its locked lines. */
function readWholeModel(exercises: Exercise[], text: string): Pick<HandIn, "exercise" | "answers"> {
  if (isExerciseFile(text)) throw new FormatError("it is an exercise, and no answer to one");
  if (text.trim() === "") throw new FormatError("it is empty");
  const fitting = exercises.flatMap((exercise) => {
    const regions = regionsOf(exercise.model);
    try {
      const isKnowable = exercises.length === 1 || regions.some(({ isLocked }) => isLocked);
      return isKnowable ? { exercise, answers: answersFromModel(regions, text) } : [];
    } catch {
      return [];
    }
  });
  const [only, second] = fitting;
  if (!only) throw new FormatError("it is neither a hand-in nor a model with the locked lines of an exercise");
  if (!second) return only;
  throw new FormatError(`it could answer ${formatList(fitting.map(({ exercise }) => `“${exercise.title}”`))}`);
}

export class HandInReader {
  /** Most students have the same copy, which is then read once. */
  readonly #substances = new Map<string, string>();

  constructor(private readonly exercises: Exercise[]) {}

  async read(file: TextFile): Promise<HandIn | Remark> {
    const { path } = file;
    let submission: Submission | undefined;
    const refuse = (kind: Remark["kind"], message: string) => ({
      path,
      student: submission?.student ?? "",
      kind,
      message,
    });
    if ("failure" in file) return refuse("unreadable", file.failure);
    try {
      submission = await readSubmission(file.text);
      if (!submission)
        return { path, typedName: "", isOfOtherVersion: false, ...readWholeModel(this.exercises, file.text) };
    } catch (error) {
      return refuse("unreadable", messageOf(error));
    }
    const { title, student, answers } = submission;
    const exercise = this.exercises.find((each) => titleKey(each.title) === titleKey(title));
    if (!exercise)
      return refuse("unknown-exercise", `it answers “${clip(title, 200)}”, which is not among the exercises`);
    const isOfOtherVersion =
      submission.exercise !== "" && this.#substance(submission.exercise) !== substanceOf(exercise);
    try {
      fill(regionsOf(exercise.model), answers);
    } catch (error) {
      const cause = isOfOtherVersion ? `it is for another version of “${exercise.title}”: ` : "";
      return refuse("unreadable", cause + messageOf(error));
    }
    return { path, typedName: student, exercise, answers, isOfOtherVersion };
  }

  #substance(copy: string): string {
    let substance = this.#substances.get(copy);
    try {
      substance ??= substanceOf(readExercise(copy));
    } catch {
      substance = "";
    }
    this.#substances.set(copy, substance);
    return substance;
  }
}
