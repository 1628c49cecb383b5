// What a student hands in, as a file or in a link; and links that hold an exercise.

import { pack, unpack } from "../formats/packing";
import { FormatError, isRecord, isTextList, parseJson } from "../formats/reading";

const FORMAT = "unweave-submission";

export interface Submission {
  /** The title of the exercise. */
  title: string;
  student: string;
  /** The text of each editable region. */
  answers: string[];
  /** The student's copy of the exercise file, so that the page can show the work. Grading never reads it. */
  exercise: string;
}

export function writeSubmission(submission: Submission): string {
  return `${JSON.stringify({ format: FORMAT, version: 1, ...submission }, null, 2)}\n`;
}

function submissionFromJson(json: string): Submission {
  const value = parseJson(json);
  if (!isRecord(value) || value.format !== FORMAT) throw new FormatError("it is not a hand-in from Unweave");
  if (value.version !== 1) throw new FormatError("it was made by a newer Unweave");
  if (!isTextList(value.answers)) throw new FormatError("it holds no answers");
  const text = (field: unknown) => (typeof field === "string" ? field : "");
  return {
    title: text(value.title),
    student: text(value.student).slice(0, 200),
    answers: value.answers,
    exercise: text(value.exercise),
  };
}

export type LinkKind = "exercise" | "hand-in";

/** The fragment, with its `#`, of a link that holds the text of a file. */
export async function fragmentFor(kind: LinkKind, file: string): Promise<string> {
  return `#${kind}-v1=${await pack(file)}`;
}

/** The text of the file in a link; nothing if `text` has no link of this kind. */
export async function fileInLink(kind: LinkKind, text: string): Promise<string | undefined> {
  const [, version, packed = ""] = new RegExp(String.raw`#${kind}-v(\d+)=([\w-]*)`).exec(text) ?? [];
  if (version === undefined) return undefined;
  if (version !== "1") throw new FormatError("it was made by a newer Unweave");
  return unpack(packed);
}

/** Reads a hand-in file, or a text that has a hand-in link; nothing if it is neither. */
export async function readSubmission(text: string): Promise<Submission | undefined> {
  const json = text.trimStart().startsWith("{") ? text : await fileInLink("hand-in", text);
  return json === undefined ? undefined : submissionFromJson(json);
}
