// `unweave grade`, as a teacher runs it.

import { join } from "node:path";
import { expect, test } from "vitest";
import { grade, handIn, unweave } from "../support/command.js";
import { fixture, folderWith, fromSlides, SAVINGS } from "../support/files.js";

const exercise = fixture("exercise-1.md");
const answer = (guard, extra = "", more = {}) => handIn("Stay in range", [guard, extra], more);
const wholeModel = /```murphi\n(.*?)```/s.exec(exercise)[1].replace("count < 10", "count < TOP");
const exerciseOf = (language, model, goals) =>
  ["<!-- unweave exercise 1 -->", "# T", "## Model", `\`\`\`${language}`, ...model, "```", "## Goals", ...goals].join(
    "\n",
  );
/** The statuses of the goals, for each answer to an exercise that has one editable part. */
const statuses = (file, answers) =>
  grade(file, { ...answers.map((text) => handIn("T", [text])) }).map(({ goals }) =>
    goals.map(({ status }) => status).join(),
  );
const results = (grades) => grades.map(({ result }) => result);

test("files, links and whole models of version 1 are graded", () => {
  const link = fixture("hand-in-link-1.txt");
  const folder = folderWith({
    "a.json": fixture("hand-in-1.json"),
    "mail.txt": `Hello,\n${link}\nZoë`,
    "a.m": wholeModel,
    "class/zoe/b.m": wholeModel,
    "class/.DS_Store": "",
  });
  const submissions = ["a.json", "mail.txt", link.trim(), "a.m", "class"];
  const { stdout, status } = unweave(["grade", fixture("exercise-link-1.txt").trim(), ...submissions], { cwd: folder });
  expect(stdout.split("\r\n")).toEqual([
    '\ufeffsubmission,student,result,passed,goals,“in range” holds,"“in range” holds, with TOP=2",It still counts,The variant “double step” is caught,feedback',
    "a.json,Zoë,passed,4,4,passed,passed,passed,passed,",
    "mail.txt,Zoë,passed,4,4,passed,passed,passed,passed,",
    "link 3,Zoë,passed,4,4,passed,passed,passed,passed,",
    "a.m,,passed,4,4,passed,passed,passed,passed,",
    `${join("class/zoe/b.m")},,passed,4,4,passed,passed,passed,passed,`,
    "",
  ]);
  expect(status).toBe(0);
});

test("files are read as people save and paste them", () => {
  const text = JSON.stringify(JSON.parse(answer("count < TOP -- é", "", { student: "Zoë" })), null, 2);
  const oneGoal = exercise.replace(/(- holds: in range\n).*double step\n\n## V/s, "$1\n## V");
  const grades = grade(SAVINGS["UTF-16 and CRLF"](fromSlides(oneGoal).replaceAll("in range", "in\u00a0range")), {
    ...Object.values(SAVINGS).map((save) => save(text)),
    quoted: `My work:\n\`\`\`json\n${text.replaceAll("  ", "\u00a0")}\n\`\`\``,
    model: SAVINGS["Windows-1252 and CR"](wholeModel.replaceAll(" := ", "\u00a0:=\t").replace(/"(.*)"/g, "“$1”")),
  });
  expect(grades.map(({ student, result, feedback }) => `${student} ${result}${feedback}`)).toEqual([
    ...Array(6).fill("Zoë passed"),
    " passed",
  ]);
});

test("a property that fails to evaluate is not violated, and reaches nothing", () => {
  const model = ["--! locked", "var x: 0..3;", "startstate x := 0 end;", "rule true ==> begin", "--! editable"];
  const rest = ["--! locked", "end;", 'invariant "small" x < 3;'];
  const file = exerciseOf("murphi", [...model, ...rest], ["- violated: small", "- reachable: x = 3"]);
  expect(statuses(file, ["x := 3", "undefine x"])).toEqual(["passed,passed", "failed,failed"]);
});

test("a Promela claim does not hide a deadlock", () => {
  const model = ["//! locked", "byte x;", "active proctype P() { x == 1 }", "//! editable"];
  const answers = ["init { x = 1 } ltl low { [] (x < 9) }", "ltl low { [] (x < 9) }"];
  expect(statuses(exerciseOf("promela", model, ["- verified", "- states: 9"]), answers)).toEqual([
    "passed,passed",
    "failed,failed",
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
    empty: "",
    curly: fromSlides(answer("true")),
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
      /^unreadable: .*an archive/,
      /^unreadable: it is empty/,
      /^unreadable: .*quotes curly/,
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
  const { stdout, status } = unweave(["grade", "e.md", "@a.json", "missing.json"], { cwd: folder });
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
  const { stdout, stderr, status } = unweave(["grade", ...args], {
    cwd: folderWith({ "e.md": exercise, a: answer("true") }),
  });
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
  expect(statuses(exerciseOf("promela", model, goals), ["count < 3", "count < 10", "count < 2"])).toEqual([
    "passed,passed,passed",
    "failed,passed,passed",
    "passed,failed,passed",
  ]);
});
