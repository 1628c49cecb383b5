// `unweave grade`, as a teacher runs it.

import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { folderWith, grade, handIn, inProject, unweave } from "./command";

const fixture = (name) => readFileSync(inProject(`tests/classroom/fixtures/${name}`), "utf8");
const exercise = fixture("exercise-1.md");
const answer = (guard, extra = "", more = {}) => handIn("Stay in range", [guard, extra], more);
const wholeModel = /```murphi\n(.*?)```/s.exec(exercise)[1].replace("count < 10", "count < TOP");
const results = (grades) => grades.map(({ result }) => result);

test("files, links and whole models of version 1 are graded", () => {
  const link = fixture("hand-in-link-1.txt");
  const folder = folderWith({
    "a.json": fixture("hand-in-1.json"),
    "mail.txt": `Hello,\n${link}\nZoë`,
    "a.m": wholeModel,
  });
  const { stdout, status } = unweave(
    folder,
    "grade",
    fixture("exercise-link-1.txt").trim(),
    "a.json",
    "mail.txt",
    link.trim(),
    "a.m",
  );
  expect(stdout.split("\r\n")).toEqual([
    '\ufeffsubmission,student,result,passed,goals,“in range” holds,"“in range” holds, with TOP=2",It still counts,The variant “double step” is caught,feedback',
    "a.json,Zoë,passed,4,4,passed,passed,passed,passed,",
    "mail.txt,Zoë,passed,4,4,passed,passed,passed,passed,",
    "link 3,Zoë,passed,4,4,passed,passed,passed,passed,",
    "a.m,,passed,4,4,passed,passed,passed,passed,",
    "",
  ]);
  expect(status).toBe(0);
});

test("files are read as people save them", () => {
  const text = answer("count < TOP -- é", "", { student: "Zoë" });
  const utf16 = (content) => Buffer.from(`\ufeff${content.replaceAll("\n", "\r\n")}`, "utf16le");
  const grades = grade(utf16(exercise), {
    a: utf16(text),
    b: Buffer.from(text, "latin1"),
    c: `\ufeff${text}`,
    d: utf16(wholeModel.replaceAll(" := ", "\u00a0:=\t")),
  });
  expect(grades.map(({ student, result }) => `${student} ${result}`)).toEqual([
    "Zoë passed",
    "Zoë passed",
    "Zoë passed",
    " passed",
  ]);
});

test("only the teacher's locked parts and goals count", () => {
  const softened = exercise.replace("count <= TOP", "true").replace("- catches: double step", "");
  const [own, model, added, unseen] = grade(exercise, {
    own: answer("count < 10", "", { exercise: softened }),
    model: wholeModel.replace("count <= TOP", "true"),
    added: `${wholeModel}\nassume count < 3;`,
    unseen: answer("count < 3"),
  });
  expect(own).toMatchObject({ result: "failed", feedback: expect.stringContaining("“in range” holds: Invariant") });
  expect(model).toMatchObject({ result: "unreadable", feedback: expect.stringContaining("is changed or missing") });
  expect(added.feedback).toContain("outside the editable parts");
  expect(results([unseen])).toEqual(["failed"]);
  expect(unseen.goals.map(({ status }) => status)).toEqual(["passed", "failed", "passed", "passed"]);
});

test("a second property cannot stand in for the teacher's", () => {
  const violated = exercise.replace(/- holds.*double step\n\n## V/s, "- violated: in range\n\n## V");
  const grades = grade(violated, {
    honest: answer("count < 10"),
    twin: answer("false", 'invariant "in range" false;'),
  });
  expect(results(grades)).toEqual(["passed", "failed"]);
});

test("a bad submission does not stop the rest", () => {
  const endless = `var wide: array [1..40] of boolean;
    ruleset i: 1..40 do rule count = 0 ==> begin wide[i] := isundefined(wide[i]) | !wide[i] end end;`;
  const spin = `function Spin(n: 0..99): boolean; begin return n = 0 | Spin(n - 1) & Spin(n - 1) end;
    rule Spin(60) ==> begin end;`;
  const one = exercise.replace(/(- holds: in range\n).*double step\n\n## V/s, "$1  - reduce: none\n\n## V");
  const submissions = {
    binary: Buffer.from([0x50, 0x4b, 3, 4, 0, 0xff]),
    cut: answer("true").slice(0, 40),
    newer: answer("true", "", { version: 2 }),
    other: handIn("Other", ["one"]),
    link: fixture("hand-in-link-1.txt").slice(0, -30),
    syntax: answer("count <"),
    endless: answer("count < 3", endless),
    spin: answer("count < 3", spin),
    good: answer("count < 3"),
  };
  expect(
    grade(one, submissions, "--time", "3s", "--memory", "1M").map(({ result, feedback }) => `${result}: ${feedback}`),
  ).toEqual(
    [
      /^unreadable: the locked part/,
      /^unreadable: it is not JSON/,
      /^unreadable: .*newer Unweave/,
      /^unreadable: it answers 1 editable/,
      /^unreadable: .*cut short/,
      /^failed: Line 6/,
      /^undecided: .*memory/,
      /^undecided: .*time/,
      /^passed: $/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test("students' text stays text in a spreadsheet and on a terminal", () => {
  const student = '=HYPERLINK("x")\u001b[2J';
  const folder = folderWith({ "e.md": exercise, "@a.json": answer("count < 10", "", { student }) });
  const { stdout, status } = unweave(folder, "grade", "e.md", "@a.json", "missing.json");
  expect(stdout).toContain(`\r\n'@a.json,"'=HYPERLINK(""x"")\\u001b[2J",failed,`);
  expect(stdout).toContain("missing.json,,unreadable,0,4,,,,,There is no file missing.json.");
  expect(status).toBe(1);
});

test.each([
  [["e.md"], "Name an exercise, then the submissions."],
  [["e.mdd", "a"], "Did you mean e.md?"],
  [["a", "a"], "a: an exercise starts with the line"],
  [["e.md", "a", "--memory", "lots"], "lots"],
])("the teacher's mistake in %j gets one line", (args, message) => {
  const { stdout, stderr, status } = unweave(folderWith({ "e.md": exercise, a: answer("true") }), "grade", ...args);
  expect([stdout, status, stderr.trim().split("\n")]).toEqual(["", 2, [expect.stringContaining(message)]]);
});

test("an exercise can be in Promela", () => {
  const model = [
    "//! locked",
    "byte count;",
    "active proctype Counter() { do ::",
    "//! editable",
    "count < 10",
    "//! locked",
    "-> count++ :: count = 0 od }",
    "ltl small { [] (count <= 3) }",
  ];
  const goals = ["- holds: small", "- reachable: count == 3", "- no-deadlock"];
  const file = ["<!-- unweave exercise 1 -->", "# P", "## Model", "```promela", ...model, "```", "## Goals", ...goals];
  const attempts = ["count < 3", "count < 10", "count < 2"].map((guard, index) => [index, handIn("P", [guard])]);
  expect(
    grade(file.join("\n"), Object.fromEntries(attempts)).map(({ goals }) => goals.map(({ status }) => status).join()),
  ).toEqual(["passed,passed,passed", "failed,passed,passed", "passed,failed,passed"]);
});
