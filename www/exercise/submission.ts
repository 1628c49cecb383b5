// What a student hands in, as a file or in a link; and links that hold an exercise.

import { pack, unpack } from "../formats/packing";
import { expectVersion, FormatError, isRecord, isTextList, parseJson, textIn } from "../formats/reading";

const FORMAT = "unweave-submission";

export interface Submission {
  /** The title of the exercise. */
  title: string;
  student: string;
  /** The text of each editable region. */
  answers: string[];
  /** The student's copy of the exercise file, so that the page can show the work. No grade depends on it. */
  exercise: string;
}

export function writeSubmission(submission: Submission): string {
  return `${JSON.stringify({ format: FORMAT, version: 1, ...submission }, null, 2)}\n`;
}

function submissionFromJson(json: string): Submission {
  const value = parseJson(json);
  if (!isRecord(value) || value.format !== FORMAT) throw new FormatError("it is not a hand-in from Unweave");
  expectVersion(value.version);
  if (!isTextList(value.answers)) throw new FormatError("it holds no answers");
  return {
    title: textIn(value.title),
    student: textIn(value.student).slice(0, 200),
    answers: value.answers,
    exercise: textIn(value.exercise),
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
  expectVersion(version);
  return unpack(packed);
}

/** The text of the hand-in that `text` is, quotes or links to; nothing if there is none. */
export async function handInWithin(text: string): Promise<string | undefined> {
  const isJson = text.trimStart().startsWith("{") || text.includes(`"${FORMAT}"`);
  if (!isJson) return fileInLink("hand-in", text);
  return text.slice(Math.max(text.indexOf("{"), 0), text.lastIndexOf("}") + 1 || undefined);
}

export async function readSubmission(text: string): Promise<Submission | undefined> {
  const json = await handInWithin(text);
  return json === undefined ? undefined : submissionFromJson(json);
}
