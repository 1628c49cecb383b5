// Reading and writing exercise files.

import { describe, expect, test } from "vitest";
import { htmlOf } from "../../www/classroom/markdown";
import { findEscape } from "../../www/exercise/containment";
import { LIMITS, readExercise, writeExercise } from "../../www/exercise/file";
import { answersIn, fill, regionsOf, withLinesLocked } from "../../www/exercise/regions";
import { fixture, lesson, LESSONS } from "../support/files.js";

const file = fixture("exercise-1.md");
const lessons = LESSONS.map(lesson);

test("version 1 is read", () => {
  const { model, ...rest } = readExercise(file);
  expect(answersIn(regionsOf(model))).toEqual(["  count < 10\n", "\n"]);
  expect(rest).toEqual({
    title: "Stay in range",
    task: "Keep `count` at **3** or below.",
    language: "murphi",
    goals: [
      { kind: "holds", subject: "in range", settings: {} },
      { kind: "holds", subject: "in range", settings: { const: "TOP=2" } },
      { kind: "reachable", subject: "count = 3", settings: { label: "It still counts" } },
      { kind: "catches", subject: "double step", settings: {} },
    ],
    variants: [{ name: "double step", diff: expect.stringContaining("count + 2") }],
    hints: ["Use `TOP`."],
  });
});

test("what is written is read back the same", () => {
  const awkward = { ...readExercise(file), task: "```\n## Model\n```", model: "-- ```\n````\n", variants: [] };
  awkward.goals = awkward.goals.slice(0, 3);
  for (const exercise of [awkward, ...lessons.map(readExercise)]) {
    expect(readExercise(writeExercise(exercise))).toEqual(exercise);
  }
});

test.each([
  ["`count = 3`", "`count` = 3"],
  ["const: TOP=2", 'label: "`twice wrapped`"'],
  ["var count", `-- ${"`".repeat(300)}\nvar count`],
])("and so it is with backticks in odd places, after %j", (right, odd) => {
  const exercise = readExercise(file.replace(right, odd));
  expect(readExercise(writeExercise(exercise))).toEqual(exercise);
});

test.each([
  ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ["CR", (text) => text.replaceAll("\n", "\r")],
  ["form feeds", (text) => text.replaceAll("\n", "\n\f")],
  ["a byte-order mark and no final newline", (text) => `\ufeff${text.trimEnd()}`],
  ["curly quotes and hard spaces", (text) => text.replaceAll("holds: in range", "holds:\u00a0“in\u00a0range”")],
])("a file with %s means the same", (_, save) => {
  expect(readExercise(save(file))).toEqual(readExercise(file));
});

test.each([
  ["exercise 1", "exercise 2", "made by a newer Unweave"],
  ["<!-- unweave exercise 1 -->", "", "starts with the line"],
  ["# Stay in range", "Stay", "its title must follow"],
  ["## Goals", "## Aims", "no section “## Goals”"],
  ["## Hint", "## Model", "line 41: there can be only one"],
  ["```murphi", "```", "line 7: open the model's block"],
  ["+ 2 end;\n```", "", "line 36: this block has no closing"],
  ["--! editable\n  count", "--! editible\n  count", "Did you mean editable?"],
  [/--! editable\n/g, "", "no editable part"],
  ["  count < 10", "/* count", "leaves a comment open"],
  ["- holds: in range", "- hodls: in range", "line 27: there is no goal “hodls”. Did you mean holds?"],
  ["- holds: in range", "- holds", "line 27: after “holds:”, write the name"],
  ["- holds: in range", "- states: many", "the most states allowed"],
  ["- holds: in range", "- independent: a, b", '"one" and "other"'],
  ["- holds: in range", "holds: in range", "a goal starts with"],
  ["const: TOP=2", "const: TOP", "line 29: write constants as"],
  ["const: TOP=2", "reduce: stuborn", "Did you mean stubborn?"],
  ["const: TOP=2", "property: other", "property does not apply to holds"],
  ["catches: double step", "catches: double stop", "Did you mean double step?"],
  ["-==> begin count := count + 1 end;", "-count < 10", "is in no locked part"],
])("the mistake %j → %j is explained", (right, wrong, message) => {
  expect(() => readExercise(file.replace(right, wrong))).toThrow(message);
});

test("sizes are limited", () => {
  expect(() => readExercise(file + " ".repeat(LIMITS.characters))).toThrow("longer than");
  expect(() => readExercise(file + "\n".repeat(LIMITS.lines))).toThrow("100000 lines");
  expect(() => readExercise(file + "## Hint\n".repeat(LIMITS.hints))).toThrow("at most 100 hints");
  expect(() => readExercise(file + "x".repeat(LIMITS.prose))).toThrow("a task or a hint has at most");
  expect(() => readExercise(file.replace("- holds", `${"- verified\n".repeat(LIMITS.goals)}- holds`))).toThrow("goals");
});

test.each(["--!\u00a0locked", "\u00a0\u00a0--! locked\u00a0", "--! \u200blocked", "--\u00a0! locked", "\f--! locked"])(
  "the marker %j locks",
  (marker) => expect(answersIn(regionsOf(`a\n${marker}\nb\n`))).toEqual(["a\n"]),
);

test.each([
  ["tables", `${"|a".repeat(250)}\n${"|-".repeat(250)}\n${"b\n".repeat(250)}\n`.repeat(100)],
  ["emphasis", "*a* ".repeat(20_000)],
  ["references", `[a]: https://example.org/${"a".repeat(100_000)}\n\n${"[a] ".repeat(20_000)}`],
])("Markdown that swells by %s is shown as it is written", (_, text) => {
  expect(htmlOf(text) === `<pre>${text}</pre>`).toBe(true);
});

test("locking lines moves the markers", () => {
  const locked = withLinesLocked("a\nb\nc\nd\n", "murphi", [1, 4], true);
  expect(withLinesLocked(locked, "murphi", [3, 4], false)).toBe("--! locked\na\n--! editable\nb\nc\n--! locked\nd\n");
  expect(withLinesLocked(locked, "murphi", [1, 5], false)).toBe("a\nb\nc\nd\n");
});

describe("an answer cannot reach into locked text", () => {
  const escape = (language, answer) => {
    const regions = regionsOf("--! editable\n--! locked\nlocked\n");
    return findEscape(regions, fill(regions, [answer]), language);
  };

  test.each([
    ["murphi", "/*", "leaves a comment open"],
    ["murphi", "/*/", "leaves a comment open"],
    ["murphi", 'put "\\"', "leaves a string open"],
    ["murphi", "alias x: y do", "leaves a block"],
    ["murphi", "CHOOSE /**/ i: m do", "leaves a block"],
    ["murphi", "EndRule; rule begin", "closes a block"],
    ["murphi", "true) | (false", "closes a block"],
    ["murphi", "alias x: ∀ i: T do true end do", "leaves a block"],
    ["murphi", 'put "a” \\" /*', "leaves a string open"],
    ["murphi", "x := 1 ELSIF false then", "starts a branch"],
    ["promela", "skip :: false ->", "starts a branch"],
    ["murphi", "ASSUME false;", "uses assume"],
    ["promela", "#define assert(x) skip", "lines that have a #"],
    ["promela", "// \\", "backslash"],
    ["promela", "if :: false ->", "leaves a block"],
  ])("%s: %s", (language, answer, reason) => expect(escape(language, answer)).toContain(reason));

  test("but it may add branches where the locked text has none to go on with", () => {
    const regions = regionsOf("//! locked\ndo\n//! editable\n//! locked\nod\n");
    expect(findEscape(regions, fill(regions, [":: x++ :: x--"]), "promela")).toBeUndefined();
  });

  test.each([
    ["murphi", "if a then x := 1 else x := 2 end;"],
    ["murphi", '-- if /* " assume\nput "end /*"; put “if”; /* end */'],
    ["murphi", "if a then for i: T do choose := 1 endfor end; x := ending"],
    ["murphi", 'assert ∃ i: T do a[i] end "half curly”;'],
    ["promela", "do :: x-- ; c = '{' od // {"],
  ])("but %s may have: %s", (language, answer) => expect(escape(language, answer)).toBeUndefined());
});
