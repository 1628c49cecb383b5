// `unweave grade` with several exercises: a table of students by exercises.

import { availableParallelism } from "node:os";
import type { Exercise } from "../exercise/exercise";
import { countSolved, gradebookOf, gradeClass, IDENTITIES, tableOf } from "../exercise/gradebook";
import type { Limits } from "../exercise/judge";
import type { TextFile } from "../formats/archive";
import { nodeHost } from "../library/node-host";
import { plural } from "../text/format";
import { suggestionOrChoices } from "../text/suggestion";
import { type Arguments, UsageError } from "./arguments";
import { printCsv } from "./print-csv";
import { inert, printJson, StatusLine } from "./terminal";

/** Gives the exit code. */
export async function gradeCourse(
  exercises: Exercise[],
  files: TextFile[],
  limits: Limits,
  args: Arguments,
): Promise<number> {
  const by = args.last("by") ?? "name";
  const identity = IDENTITIES.find((each) => each === by);
  if (!identity) throw new UsageError(`--by cannot be "${by}".${suggestionOrChoices(by, IDENTITIES)}`);

  const status = new StatusLine();
  const onProgress = (done: number, total: number) => status.show(`Graded ${done} of ${total}`);
  const graded = await gradeClass(nodeHost, exercises, files, { limits, cores: availableParallelism(), onProgress });
  status.close();
  const gradebook = gradebookOf(graded, identity);
  const { rows, remarks } = gradebook;
  if (args.has("json")) {
    const students = rows.map(({ student, cells }) => ({
      student,
      grades: cells.map((cell) => (cell ? { submission: cell.path, ...cell.grade } : null)),
    }));
    printJson({
      format: "unweave-gradebook",
      version: 1,
      exercises: exercises.map(({ title }) => title),
      students,
      remarks,
    });
  } else {
    printCsv(tableOf(gradebook), { isStart: true });
    if (remarks.length > 0) console.error(`${plural(remarks.length, "remark")}:`);
    for (const { path, message } of remarks) console.error(inert(`  ${path}: ${message}`));
  }
  return graded.ungraded.length === 0 && rows.every(({ cells }) => countSolved(cells) === cells.length) ? 0 : 1;
}
