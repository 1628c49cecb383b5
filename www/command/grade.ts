// `unweave grade`.

import { describeGoal, type Exercise } from "../exercise/exercise";
import { readExercise } from "../exercise/file";
import type { Outcome } from "../exercise/goals";
import { DEFAULT_LIMITS, judge, type Limits } from "../exercise/judge";
import { answersFromModel, essence, regionsOf } from "../exercise/regions";
import { fileInLink, readSubmission } from "../exercise/submission";
import { decodeText } from "../formats/read-text";
import { FormatError } from "../formats/reading";
import { check } from "../library/node";
import { nodeHost } from "../library/node-host";
import { toCsv } from "../text/csv";
import { messageOf } from "../text/errors";
import { clip } from "../text/format";
import { type Subcommand, UsageError } from "./arguments";
import { filesAt, readInput } from "./files";
import { inert, printJson, StatusLine } from "./terminal";

interface Grade {
  submission: string;
  student: string;
  result: Outcome["status"] | "unreadable";
  passed: number;
  goals: { goal: string; status: Outcome["status"]; message: string }[];
  /** What went wrong first. */
  feedback: string;
}

const isLink = (operand: string) => /#(exercise|hand-in)-v\d+=/.test(operand);
const textOf = async (operand: string) => (isLink(operand) ? operand : decodeText(nodeHost, readInput(operand)));

async function loadExercise(operand: string): Promise<Exercise> {
  try {
    return readExercise((await fileInLink("exercise", operand)) ?? (await textOf(operand)));
  } catch (error) {
    throw error instanceof FormatError
      ? new UsageError(`${isLink(operand) ? "The exercise's link" : operand}: ${error.message}`)
      : error;
  }
}

/** A wrong limit is the teacher's mistake, and must not fail every student. */
async function vetLimits(limits: Limits) {
  const { verdict, diagnostics } = await check("var x: boolean; startstate begin x := true end;", limits);
  if (verdict === "rejected") throw new UsageError(diagnostics.map(({ message }) => message).join(" "));
}

async function grade(exercise: Exercise, operand: string, submission: string, limits: Limits): Promise<Grade> {
  let student = "";
  try {
    const text = await textOf(operand);
    const handIn = await readSubmission(text);
    student = handIn?.student ?? "";
    const answers = handIn?.answers ?? answersFromModel(regionsOf(exercise.model), text);
    const { outcomes, refusal } = await judge(nodeHost, exercise, answers, { limits });
    const names = exercise.goals.map(describeGoal);
    const goals = outcomes.map(({ status, message }, index) => ({ goal: names[index] ?? "", status, message }));
    const worst = goals.find(({ status }) => status === "failed") ?? goals.find(({ status }) => status === "undecided");
    const remarks = [
      handIn?.title &&
        essence(handIn.title) !== essence(exercise.title) &&
        `It was handed in for “${clip(handIn.title, 200)}”.`,
      refusal?.message ?? (worst && `${worst.goal}: ${worst.message}`),
    ];
    const passed = goals.filter(({ status }) => status === "passed").length;
    const feedback = remarks.filter(Boolean).join(" ");
    return { submission, student, result: worst?.status ?? "passed", passed, goals, feedback };
  } catch (error) {
    return { submission, student, result: "unreadable", passed: 0, goals: [], feedback: messageOf(error) };
  }
}

function printRow(cells: (string | number)[]) {
  // A spreadsheet cuts or refuses a very long cell.
  process.stdout.write(toCsv([cells.map((cell) => (typeof cell === "string" ? inert(cell).slice(0, 2000) : cell))]));
}

export default {
  usage: "grade EXERCISE SUBMISSION...",
  purpose: "Checks students' answers to an exercise",
  flags: {
    time: { value: "LIMIT", help: `For each check; ${DEFAULT_LIMITS.time} by default` },
    memory: { value: "SIZE", help: `For each check; ${DEFAULT_LIMITS.memory} by default` },
    json: { help: "Prints JSON in place of CSV" },
  },
  epilogue:
    "A submission is a hand-in file, a hand-in link, a file that has such a link, or a whole model.\n" +
    "A folder stands for all the files in it.\n" +
    "Exit codes: 0 all passed, 1 some did not, 2 the exercise or an option is wrong.",

  async run(args) {
    const [path, ...named] = args.operands;
    const operands = named.flatMap(filesAt);
    if (path === undefined || operands.length === 0) throw new UsageError("Name an exercise, then the submissions.");
    const exercise = await loadExercise(path);
    const limits = {
      time: args.last("time") ?? DEFAULT_LIMITS.time,
      memory: args.last("memory") ?? DEFAULT_LIMITS.memory,
    };
    await vetLimits(limits);

    const names = exercise.goals.map(describeGoal);
    if (!args.has("json")) {
      // Without a byte-order mark, Excel misreads names with accents.
      process.stdout.write("\ufeff");
      printRow(["submission", "student", "result", "passed", "goals", ...names, "feedback"]);
    }
    const status = new StatusLine();
    const grades: Grade[] = [];
    for (const [index, operand] of operands.entries()) {
      status.show(`Grading ${index + 1} of ${operands.length}`);
      const graded = await grade(exercise, operand, isLink(operand) ? `link ${index + 1}` : operand, limits);
      status.close();
      grades.push(graded);
      const { submission, student, result, passed, goals, feedback } = graded;
      const statuses = names.map((_, goal) => goals[goal]?.status ?? "");
      if (!args.has("json")) printRow([submission, student, result, passed, names.length, ...statuses, feedback]);
    }
    if (args.has("json")) printJson({ format: "unweave-grades", version: 1, exercise: exercise.title, grades });
    return grades.every(({ result }) => result === "passed") ? 0 : 1;
  },
} satisfies Subcommand;
