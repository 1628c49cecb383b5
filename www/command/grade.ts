// `unweave grade`.

import { statSync } from "node:fs";
import { describeGoal, type Exercise } from "../exercise/exercise";
import { type Grade, gradeOf } from "../exercise/grade";
import { readExercises } from "../exercise/hand-ins";
import { DEFAULT_LIMITS, judge, type Limits } from "../exercise/judge";
import { answersFromModel, essence, regionsOf } from "../exercise/regions";
import { readSubmission } from "../exercise/submission";
import { type InputFile, isArchive, readTexts, type TextFile } from "../formats/archive";
import { FormatError } from "../formats/reading";
import { check } from "../library/node";
import { nodeHost } from "../library/node-host";
import { messageOf } from "../text/errors";
import { clip } from "../text/format";
import { type Arguments, type Subcommand, UsageError } from "./arguments";
import { filesAt, readInput } from "./files";
import { gradeCourse } from "./grade-course";
import { printCsv } from "./print-csv";
import { printJson, StatusLine } from "./terminal";

interface Row extends Omit<Grade, "result"> {
  submission: string;
  student: string;
  result: Grade["result"] | "unreadable";
}

const isLink = (operand: string) => /#(exercise|hand-in)-v\d+=/.test(operand);

function inputOf(operand: string, nameOfLink: string): InputFile {
  return isLink(operand)
    ? { path: nameOfLink, read: async () => new TextEncoder().encode(operand) }
    : { path: operand, read: async () => readInput(operand) };
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** A wrong limit is the teacher's mistake, and must not fail every student. */
async function vetLimits(limits: Limits) {
  const { verdict, diagnostics } = await check("var x: boolean; startstate begin x := true end;", limits);
  if (verdict === "rejected") throw new UsageError(diagnostics.map(({ message }) => message).join(" "));
}

async function grade(exercise: Exercise, file: TextFile, limits: Limits): Promise<Row> {
  const submission = file.path;
  let student = "";
  try {
    if ("failure" in file) throw new FormatError(file.failure);
    const handIn = await readSubmission(file.text);
    student = handIn?.student ?? "";
    const answers = handIn?.answers ?? answersFromModel(regionsOf(exercise.model), file.text);
    const graded = gradeOf(exercise, await judge(nodeHost, exercise, answers, { limits }));
    const isForOther = handIn?.title && essence(handIn.title) !== essence(exercise.title);
    const remarks = [isForOther && `It was handed in for “${clip(handIn.title, 200)}”.`, graded.feedback];
    return { submission, student, ...graded, feedback: remarks.filter(Boolean).join(" ") };
  } catch (error) {
    return { submission, student, result: "unreadable", passed: 0, goals: [], feedback: messageOf(error) };
  }
}

/** Prints a row for each submission as soon as it is graded, and gives the exit code. */
async function gradeExercise(exercise: Exercise, files: TextFile[], limits: Limits, args: Arguments): Promise<number> {
  const names = exercise.goals.map(describeGoal);
  const heading = ["submission", "student", "result", "passed", "goals", ...names, "feedback"];
  if (!args.has("json")) printCsv([heading], { isStart: true });
  const status = new StatusLine();
  const grades: Row[] = [];
  for (const [index, file] of files.entries()) {
    status.show(`Grading ${index + 1} of ${files.length}`);
    const row = await grade(exercise, file, limits);
    status.close();
    grades.push(row);
    const { submission, student, result, passed, goals, feedback } = row;
    const statuses = names.map((_, goal) => goals[goal]?.status ?? "");
    const cells = [submission, student, result, passed, names.length, ...statuses, feedback.slice(0, 2000)];
    if (!args.has("json")) printCsv([cells]);
  }
  if (args.has("json")) printJson({ format: "unweave-grades", version: 1, exercise: exercise.title, grades });
  return grades.every(({ result }) => result === "passed") ? 0 : 1;
}

export default {
  usage: "grade EXERCISE SUBMISSION...",
  purpose: "Checks students' answers to an exercise, or to a whole course",
  flags: {
    by: { value: "WHAT", help: "What tells a course's students apart: name (as they\ntyped it), or folder" },
    time: { value: "LIMIT", help: `For each check; ${DEFAULT_LIMITS.time} by default` },
    memory: { value: "SIZE", help: `For each check; ${DEFAULT_LIMITS.memory} by default` },
    json: { help: "Prints JSON in place of CSV" },
  },
  epilogue:
    "A submission is a hand-in file, a hand-in link, a file that has such a link, or a whole model.\n" +
    "A folder or a zip file stands for all the files in it.\n" +
    "With a folder or a zip file of exercises, the result is a table of students by exercises.\n" +
    "Exit codes: 0 all passed, 1 some did not, 2 an exercise or an option is wrong.",

  async run(args) {
    const [path, ...named] = args.operands;
    const operands = named.flatMap(filesAt);
    if (path === undefined || operands.length === 0) throw new UsageError("Name an exercise, then the submissions.");
    const isCourse = isFolder(path) || isArchive(path);
    if (!isCourse && args.has("by")) throw new UsageError("--by is for a course. Name a folder of exercises.");
    const limits = {
      time: args.last("time") ?? DEFAULT_LIMITS.time,
      memory: args.last("memory") ?? DEFAULT_LIMITS.memory,
    };
    await vetLimits(limits);

    const teachers = await readTexts(
      nodeHost,
      filesAt(path).map((each) => inputOf(each, "The exercise's link")),
    );
    const students = await readTexts(
      nodeHost,
      operands.map((each, index) => inputOf(each, `link ${index + 1}`)),
    );
    const exercises = await readExercises(teachers).catch((error: unknown) => {
      throw error instanceof FormatError ? new UsageError(error.message) : error;
    });
    const [first] = exercises;
    return first && !isCourse
      ? gradeExercise(first, students, limits, args)
      : gradeCourse(exercises, students, limits, args);
  },
} satisfies Subcommand;
