// A whole class on a whole course, as `unweave grade` and the page grade it.

import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { readExercise } from "../../www/exercise/file";
import { gradeClass } from "../../www/exercise/gradebook";
import { judge } from "../../www/exercise/judge";
import { findStrayRun } from "../../www/exercise/stray-run";
import { vet } from "../../www/exercise/vetting";
import { ARCHIVE_LIMITS, readTexts } from "../../www/formats/archive";
import { HostWithPool } from "../../www/library/pool";
import { Service } from "../../www/library/service";
import { handIn, unweave } from "../support/command.js";
import { fixture, folderWith, lesson, zipOf } from "../support/files.js";
import { host } from "../support/host.js";

const RANGE = fixture("exercise-1.md");
const COURSE = { "course/1.md": RANGE, "course/2.md": lesson("04-deadlock"), "course/README.md": "# Notes" };
const range = (student, guard, more) => handIn("Stay in range", [guard, ""], { student, exercise: RANGE, ...more });
const forks = (student, first) => handIn("Break a deadlock", [first], { student });
const gradeIn = (files, ...args) => unweave(["grade", "course", ...args], { cwd: folderWith({ ...COURSE, ...files }) });

test("every file of a class is in the table or has a remark", () => {
  const files = {
    "in/week-1.zip": zipOf({
      "ada.json": range("Ada", "count < TOP"),
      "ada again.json": range(" ada ", "count < 10"),
      "bob.zip": zipOf({ "old.json": range("Bob", "count < 3", { exercise: RANGE.replace("0..10", "0..9") }) }),
      "zoe.json": fixture("hand-in-1.json"),
      "zoe.txt": fixture("hand-in-link-1.txt"),
      "__MACOSX/._ada.json": "\0",
    }),
    "in/week-2/ada.json": forks("Ada", "return p = 0 ? 1 : p;"),
    "in/week-2/cut.zip": zipOf({ a: "a" }).slice(0, 40),
    "in/week-2/exercise.md": RANGE,
    "in/week-2/model.m": /```murphi\n(.*?)```/s.exec(RANGE)[1],
    "in/week-2/newer.json": range("Eve", "true", { version: 2 }),
    "in/week-2/other.json": handIn("Week 3", [""], { student: "Bob" }),
  };
  const { stdout, status } = gradeIn(files, "in", "--json");
  const { exercises, students, remarks } = JSON.parse(stdout.replaceAll("\\\\", "/"));
  expect([exercises, status]).toEqual([["Stay in range", "Break a deadlock"], 1]);
  expect(students.map(({ student, grades }) => [student, ...grades.map((it) => it?.result)])).toEqual([
    ["Ada", "passed", "passed"],
    ["Bob", "failed", undefined],
    ["in/week-2/model.m", "failed", undefined],
    ["Zoë", "passed", undefined],
  ]);
  expect(remarks.map(({ path, kind, message }) => `${path} ${kind} ${message}`)).toEqual(
    [
      /ada again.json duplicate .*ada.json counts. This one meets \d of 4/,
      /bob.zip\/old.json other-version/,
      /zoe.txt duplicate .*same answers/,
      /cut.zip unreadable .*damaged/,
      /exercise.md unreadable .*no answer/,
      /newer.json unreadable .*newer Unweave/,
      /other.json unknown-exercise .*Week 3/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test("folders tell students apart whatever they typed, and the CSV has the remarks", () => {
  const files = {
    "in/=ada/1.json": range("Bob", "count < TOP"),
    "in/bob.zip": zipOf({ "1.json": range("Bob", "count < 3"), "2.json": "{" }),
  };
  const { stdout, stderr } = gradeIn(files, "in", "--by", "folder");
  expect(stdout.split("\r\n")).toEqual([
    "\ufeffstudent,solved,Stay in range,goals met of 4,Break a deadlock,goals met of 5,remarks",
    "'=ada,1,passed,4,missing,0,",
    expect.stringMatching(/^bob,0,failed,3,missing,0,".*2.json: Not graded: it is not JSON/),
    "",
  ]);
  expect(stderr).toContain("2.json: Not graded");
});

test.each([
  [{ "course/3.md": RANGE }, "another exercise is called “Stay in range” too"],
  [{ "course/1.md": RANGE.replace("- holds", "- hold") }, "1.md: line 27"],
])("a wrong course grades nobody", (files, message) => {
  const { stdout, stderr, status } = gradeIn({ ...files, a: range("Ada", "true") }, "a");
  expect([stdout, stderr, status]).toEqual(["", expect.stringContaining(message), 2]);
});

test("300 students with ten exercises each", () => {
  const weeks = Array.from({ length: 10 }, (_, week) => `Week ${week}`);
  const course = weeks.map((title) => [`course/${title}.md`, RANGE.replace("Stay in range", title)]);
  const handIns = weeks.flatMap((title) =>
    Array.from({ length: 300 }, (_, number) => [
      `${title}/${number}.json`,
      handIn(title, [number % 3 ? "count < TOP" : "count < 10", ""], { student: `Student ${number}` }),
    ]),
  );
  const cwd = folderWith({ ...Object.fromEntries(course), "in.zip": zipOf(Object.fromEntries(handIns)) });
  const rows = unweave(["grade", "course", "in.zip"], { cwd }).stdout.trim().split("\r\n").slice(1);
  expect(rows.map((row) => row.split(",").slice(0, 2).join())).toEqual(
    Array.from({ length: 300 }, (_, number) => `Student ${number},${number % 3 ? 10 : 0}`),
  );
});

test("answers are checked once, however often the class is graded, and a stopped check leaves no grade", async () => {
  const files = ["count < TOP", "count < 10"].map((guard) => ({ path: guard, text: range(guard, guard) }));
  const known = new Map();
  const resultsOf = async (someHost, some, signal) => {
    const { graded } = await gradeClass(someHost, [readExercise(RANGE)], some, { cores: 1, known, signal });
    return graded.map(({ grade }) => grade.result);
  };
  await expect(resultsOf(host, files, AbortSignal.abort())).rejects.toThrow("abort");
  expect(await resultsOf(host, files.slice(0, 1))).toEqual(["passed"]);
  expect(await resultsOf(host, files)).toEqual(["passed", "failed"]);
  const withoutChecker = { module: () => Promise.reject(new Error("gone")), spawn: host.spawn };
  expect(await resultsOf(withoutChecker, files)).toEqual(["passed", "failed"]);
});

test("an archive cannot unpack to more than its limits", async () => {
  const failuresOf = async (bytes) =>
    (await readTexts(host, [{ path: "a.zip", read: async () => bytes }])).map(({ failure }) => failure);
  const claiming = (count, size) => {
    const entries = Array.from({ length: count }, (_, name) => [name, new Uint8Array(20_000)]);
    const bytes = Buffer.from(zipSync(Object.fromEntries(entries), { level: 0 }));
    for (let at = 0; (at = bytes.indexOf("PK\x01\x02", at + 1)) > 0;) bytes.writeUInt32LE(size, at + 24);
    return bytes;
  };
  expect(await failuresOf(claiming(1, 17 << 20))).toEqual(["it holds more than 16 MiB"]);
  expect(await failuresOf(claiming(17, 16 << 20))).toEqual(["the archives hold more than 256 MiB"]);
  let nested = zipOf({ a: "a" });
  for (let depth = 0; depth < ARCHIVE_LIMITS.depth; depth++) nested = zipOf({ "a.zip": nested });
  expect(await failuresOf(nested)).toEqual(["it lies inside 3 other archives"]);
});

test("a pool lends a worker again, unless it was stopped, has crashed or is still busy", () => {
  const workers = [];
  const spawn = (receive, crashed) => {
    const worker = { receive, crashed, isEnded: false };
    workers.push(worker);
    return { post() {}, terminate: () => (worker.isEnded = true) };
  };
  const pool = new HostWithPool({ spawn });
  const isEndedAfter = (use) => {
    const thread = pool.spawn(String, String);
    thread.post({ kind: "call" });
    use(workers.at(-1), thread);
    thread.terminate();
    return workers.at(-1).isEnded;
  };
  const answer = (worker) => worker.receive({ kind: "result" });
  expect([isEndedAfter(answer), isEndedAfter(answer), workers.length]).toEqual([false, false, 1]);
  expect(isEndedAfter(() => {})).toBe(true);
  expect(isEndedAfter((worker, thread) => [thread.post({ kind: "control" }), answer(worker)])).toBe(true);
  expect(isEndedAfter((worker) => [answer(worker), worker.crashed()])).toBe(true);
  isEndedAfter(answer);
  pool.close();
  expect(workers.map(({ isEnded }) => isEnded)).toEqual([true, true, true, true]);
});

test("an exercise is fit only if its start fails and its solution passes", async () => {
  const exercise = readExercise(RANGE);
  const solved = readExercise(RANGE.replace("count < 10", "count < TOP"));
  expect(await vet(host, exercise, ["count < TOP", ""])).toBeUndefined();
  expect(await vet(host, exercise, ["count < 3", ""])).toMatch(/solution fails.*TOP=2/);
  expect(await vet(host, solved, ["count < TOP", ""])).toMatch(/meets every goal already/);
});

test("a variant that gets through is shown reaching a state that the correct model does not", async () => {
  const { outcomes } = await judge(host, readExercise(lesson("01-first-invariant")), ['invariant "safe" true;']);
  const missed = outcomes.flatMap((outcome) => outcome.missed ?? []);
  expect(missed.length).toBeGreaterThan(1);
  for (const variant of missed) {
    const { start, steps } = await findStrayRun(new Service(host), variant);
    const changes = steps.flatMap((step) => step.changes.map(({ path, after }) => [path, after]));
    const { north, east } = { ...start, ...Object.fromEntries(changes) };
    expect([north, east], variant.name).toEqual(Array(2).fill(expect.stringMatching(/Green|Amber|Yellow/)));
  }
});

test("a Promela variant does not stray merely by having more lines", async () => {
  const model = (body) => `byte x, y;\nactive proctype P() {\n${body}\n}\nltl low { [] (x + y < 99) }`;
  const correct = model("x = 1;\ny = 1");
  const stray = (body) =>
    findStrayRun(new Service(host), { correct, variant: model(body), options: { language: "promela" } });
  expect(await stray("x == 0;\nx == 0;\nx = 1;\ny = 1")).toBeUndefined();
  expect((await stray("x == 0;\nx = 1;\ny = 2")).steps.at(-1).changes).toContainEqual(
    expect.objectContaining({ path: "y" }),
  );
});
