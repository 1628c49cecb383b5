// Grades a class on a whole course, into a table of students by exercises. The page and `unweave grade` both use it.

import type { TextFile } from "../formats/archive";
import type { Host } from "../library/host";
import { HostWithPool } from "../library/pool";
import type { CsvCell } from "../text/csv";
import type { Exercise } from "./exercise";
import { type Grade, gradeOf } from "./grade";
import { type HandIn, HandInReader, type Remark } from "./hand-ins";
import { judge, type Judgement, type Limits } from "./judge";
import { essence } from "./regions";

/** What tells students apart: the name that they typed, or the folder or archive that their file lies in. */
export const IDENTITIES = ["name", "folder"] as const;
export type Identity = (typeof IDENTITIES)[number];

export interface Graded extends HandIn {
  grade: Grade;
}

export interface GradedClass {
  exercises: Exercise[];
  /** In the order of the files. */
  graded: Graded[];
  ungraded: Remark[];
}

export interface Gradebook {
  exercises: Exercise[];
  /** By name. Each has a cell for each exercise, which is empty if nothing was handed in. */
  rows: { student: string; cells: (Graded | undefined)[] }[];
  remarks: Remark[];
}

interface Settings {
  limits?: Limits;
  /** How many cores the machine has. */
  cores: number;
  /** Aborting makes the grading throw. */
  signal?: AbortSignal;
  onProgress?: (done: number, total: number) => void;
  /** Grades from earlier runs with the same exercises and limits, which this run adds to. */
  known?: Map<string, Grade>;
}

/** Each check may take its whole memory budget. */
const MOST_AT_ONCE = 4;

export async function gradeClass(
  host: Host,
  exercises: Exercise[],
  files: TextFile[],
  { limits, cores, signal, onProgress, known = new Map() }: Settings,
): Promise<GradedClass> {
  const reader = new HandInReader(exercises);
  const handIns: HandIn[] = [];
  const ungraded: Remark[] = [];
  for (const file of files) {
    const read = await reader.read(file);
    if ("kind" in read) ungraded.push(read);
    else handIns.push(read);
  }

  const pool = new HostWithPool(host);
  // Many students give the same answer.
  const started = new Map<string, Promise<Judgement>>();
  async function grade({ exercise, answers }: HandIn) {
    const key = JSON.stringify([exercise.title, answers]);
    const earlier = known.get(key);
    if (earlier) return earlier;
    const judgement = started.get(key) ?? judge(pool, exercise, answers, { limits, signal });
    started.set(key, judgement);
    const found = gradeOf(exercise, await judgement);
    started.delete(key);
    // A judgement that was cut short is no grade.
    signal?.throwIfAborted();
    known.set(key, found);
    return found;
  }

  const graded: Graded[] = [];
  const waiting = handIns.entries();
  let done = 0;
  async function work() {
    for (const [index, handIn] of waiting) {
      graded[index] = { ...handIn, grade: await grade(handIn) };
      signal?.throwIfAborted();
      onProgress?.(++done, handIns.length);
    }
  }
  await Promise.all(Array.from({ length: Math.min(cores, MOST_AT_ONCE) }, work)).finally(() => pool.close());
  return { exercises, graded, ungraded };
}

/** A file that does not tell its student stands for a student of its own. */
function studentOf(path: string, typedName: string, identity: Identity): string {
  const name =
    identity === "name"
      ? typedName
      : path
          .split(/[/\\]/)
          .at(-2)
          ?.replace(/\.zip$/i, "");
  return essence(name ?? "").normalize() || path;
}

export function gradebookOf({ exercises, graded, ungraded }: GradedClass, identity: Identity): Gradebook {
  const rows = new Map<string, Gradebook["rows"][number]>();
  const remarks = ungraded.map((remark) => ({
    ...remark,
    student: identity === "name" ? remark.student : studentOf(remark.path, "", identity),
    message: `Not graded: ${remark.message.replace(/\.$/, "")}.`,
  }));
  // Of several hand-ins the best counts, since nothing in them tells which is the latest.
  for (const handIn of graded.toSorted((a, b) => b.grade.passed - a.grade.passed)) {
    const { path, typedName, exercise, grade } = handIn;
    const name = studentOf(path, typedName, identity);
    const key = identity === "name" ? name.toLowerCase() : name;
    const row = rows.get(key) ?? { student: name, cells: exercises.map(() => undefined) };
    rows.set(key, row);
    const remark = (kind: Remark["kind"], message: string) =>
      remarks.push({ path, student: row.student, kind, message });
    const counted = (row.cells[exercises.indexOf(exercise)] ??= handIn);
    if (handIn.isOfOtherVersion) {
      remark("other-version", `It was written for another version of “${exercise.title}”, and is graded by yours.`);
    }
    if (counted === handIn) continue;
    const isSame = JSON.stringify(counted.answers) === JSON.stringify(handIn.answers);
    const comparison = isSame ? "has the same answers" : `meets ${grade.passed} of ${grade.goals.length} goals`;
    remark("duplicate", `For “${exercise.title}”, ${counted.path} counts. This one ${comparison}.`);
  }
  const { compare } = new Intl.Collator("en", { numeric: true });
  return {
    exercises,
    rows: [...rows.values()].sort((a, b) => compare(a.student, b.student)),
    remarks: remarks.sort((a, b) => compare(a.path, b.path)),
  };
}

export const countSolved = (cells: (Graded | undefined)[]): number =>
  cells.filter((cell) => cell?.grade.result === "passed").length;

/** The rows of the CSV. A remark on a file that belongs to no row gets a row of its own. */
export function tableOf({ exercises, rows, remarks }: Gradebook): CsvCell[][] {
  const notes = new Map<string, string[]>();
  const students = new Set(rows.map(({ student }) => student));
  const strays: CsvCell[][] = [];
  for (const { student, path, message } of remarks) {
    const note = `${path}: ${message}`;
    if (students.has(student)) notes.set(student, [...(notes.get(student) ?? []), note]);
    else strays.push([student, "", ...exercises.flatMap(() => ["", ""]), note]);
  }
  return [
    [
      "student",
      "solved",
      ...exercises.flatMap(({ title, goals }) => [title, `goals met of ${goals.length}`]),
      "remarks",
    ],
    ...rows.map(({ student, cells }) => [
      student,
      countSolved(cells),
      ...cells.flatMap((cell) => [cell?.grade.result ?? "missing", cell?.grade.passed ?? 0]),
      notes.get(student)?.join(" "),
    ]),
    ...strays,
  ];
}
