// Gives any text to each reader of stored work. It must refuse the text with a FormatError, or give something that
// can be used, written and read again. Anything else is thrown.

import { deepStrictEqual, equal, ok } from "node:assert/strict";
import { deflateSync } from "node:zlib";
import { htmlOf } from "../../www/classroom/markdown";
import { findEscape } from "../../www/exercise/containment";
import { describeGoal } from "../../www/exercise/exercise";
import { readExercise, writeExercise } from "../../www/exercise/file";
import { answersFromModel, answersIn, fill, regionsOf, sourceOf } from "../../www/exercise/regions";
import { readSubmission, writeSubmission } from "../../www/exercise/submission";
import { Drafts } from "../../www/formats/drafts";
import { unpackLink } from "../../www/formats/link";
import { FormatError } from "../../www/formats/reading";
import { readTraceFile, writeTraceFile } from "../../www/formats/trace-file";
import { readWork } from "../../www/formats/work";
import exerciseFile from "../fixtures/exercise-1.md?raw";

const START = regionsOf(readExercise(exerciseFile).model);
const asJson = (value) => JSON.parse(JSON.stringify(value));
const OUR_TAGS =
  /<\/?(p|em|strong|s|code|pre|h\d|[uo]l|li|blockquote|hr|br|t(able|head|body|r|h|d)|a|img)( [a-z]+="[^"<>]*")*>/g;

const READERS = {
  exercise(text) {
    const exercise = readExercise(text);
    const { model, language, goals, task, hints } = exercise;
    const regions = regionsOf(model);
    goals.forEach(describeGoal);
    equal(findEscape(regions, regions, language), undefined, "the start is refused as an answer");
    for (const html of [task, ...hints].map(htmlOf)) {
      ok(
        !/<| on\w+="|(href|src)="(?!https?:|mailto:|data:image|")/i.test(html.replace(OUR_TAGS, (tag) => tag.slice(1))),
        html,
      );
    }
    deepStrictEqual(
      readOrFail(() => readExercise(writeExercise(exercise))),
      exercise,
    );
  },

  async handIn(text) {
    const handIn = await readSubmission(text);
    if (handIn) deepStrictEqual(await readSubmission(writeSubmission(handIn)), handIn);
    const filled = fill(START, handIn?.answers ?? answersFromModel(START, text));
    for (const language of ["murphi", "promela"]) findEscape(START, filled, language);
    const locked = (regions) => regions.filter(({ isLocked }) => isLocked);
    deepStrictEqual(locked(filled), locked(START));
    equal(answersIn(filled).length, answersIn(START).length);
    ok(sourceOf(filled).endsWith("\n"));
  },

  // No change to a packed link gets past its checksum, so the text is also tried as what a link holds.
  link: (text) => unpackLink(text.startsWith("#") ? text : `#v1=${deflateSync(text).toString("base64url")}`),

  trace(text) {
    // A report has a trace and no model. The page then exports it with the model that is open.
    const { model = readWork({ source: "" }), path } = readTraceFile(text);
    deepStrictEqual(asJson(readTraceFile(writeTraceFile(model, path, null))), asJson({ model, path }));
  },

  draft(text) {
    const drafts = new Drafts(() => ({ getItem: () => text, setItem: (_, saved) => (text = saved) }));
    const draft = drafts.read("1");
    if (!draft) throw new FormatError("it is no draft");
    drafts.save(draft.work, draft);
    deepStrictEqual(asJson(drafts.read("1").work), asJson(draft.work));
  },
};

function readOrFail(read) {
  try {
    return read();
  } catch (cause) {
    throw new Error("what was written is refused", { cause });
  }
}

/** The names of the readers that took the text. */
export async function readEveryWay(text) {
  const takers = [];
  for (const [name, read] of Object.entries(READERS)) {
    try {
      await read(text);
      takers.push(name);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
    }
  }
  return takers;
}
