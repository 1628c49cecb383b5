// Models of several files, and how a file's language is told.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { check, dependence } from "unweave";
import { expect, test } from "vitest";
import { guessLanguage } from "../www/text/language";
import { COUNTER, LATCH } from "./samples.js";
import { unweave } from "./support/command.js";
import { folderWith, inProject, SAVINGS } from "./support/files.js";

const { "latch.pml": MAIN, ...PARTS } = LATCH;

test("the command includes from the disk, relative to each file, and names the files", () => {
  const inFolder = Object.entries(LATCH).map(([name, text]) => [`model/${name}`, SAVINGS["UTF-16 and CRLF"](text)]);
  const cwd = folderWith({ ...Object.fromEntries(inFolder), "sizes.h": "#error the wrong one" });
  const run = (line) => unweave(line.split(" "), { cwd });
  expect(run("check model/latch.pml").stdout).toContain("Verified");
  const { stdout } = run("check model/latch.pml --const ROOM=1");
  expect(stdout).toMatch(/user\[0\]:latch.h:5 .* model\/parts\/latch.h:5\n/);
  expect(stdout).toMatch(/Violated: .*line 6 of latch.h.* Replaced constant: ROOM = 1\./);
  expect(run("deps model/latch.pml").status).toBe(0);
});

test("the command says which file it could not include, and needs none from a skipped branch", () => {
  const cwd = folderWith({
    "missing.pml": '\n#include "part.h"',
    "folder.pml": '#include "inner"',
    "skipped.pml": '#ifdef BIG\n#include "nowhere.h"\n#endif\n#define PART "inner/a.h"\n#include PART',
    "inner/a.h": "init { skip }",
    "parts.h": "",
  });
  const run = (name) => unweave(["check", name], { cwd });
  expect(run("missing.pml").stderr).toMatch(/^missing.pml:2:10: error: .*`part.h` is missing[^]*Did you mean parts.h/);
  expect(run("folder.pml").stderr).toContain("inner is not a regular file");
  expect(run("skipped.pml").status).toBe(0);
});

test("standard input and the library never include from the disk", async () => {
  const cwd = folderWith({ "part.h": "init { skip }" });
  const input = `#include "${join(cwd, "part.h")}"`;
  const { status, stderr } = unweave(["check", "-"], { cwd, input });
  expect([status, stderr]).toEqual([2, expect.stringContaining("Standard input cannot include files")]);
  const { diagnostics } = await check(input, { fileName: join(cwd, "main.pml") });
  expect(diagnostics[0].message).toMatch(/part.h` is missing/);
});

test("the library takes the files as text or as bytes", async () => {
  const files = { ...PARTS, "parts/sizes.h": SAVINGS["big-endian UTF-16"](PARTS["parts/sizes.h"]) };
  const report = await check(MAIN, { files, fileName: "latch.pml", constants: { ROOM: 1 } });
  expect(report.constants).toEqual({ ROOM: "1" });
  const { file, start, end } = report.violation.location;
  expect(LATCH[file].slice(start, end)).toContain("served <= ROOM");
  const { rules } = await dependence(MAIN, { files });
  expect(rules.map(({ location }) => location.file)).toContain("parts/latch.h");
  expect((await check(MAIN, { files: { "a.h": 7 } })).diagnostics[0].message).toContain("files");
});

test("a suffix tells the language, or else the text", () => {
  const promela = "active proctype p() { assert(false) }";
  const cwd = folderWith({ "a.PROM": "byte x; x", "a.m": promela, "a.txt": promela, counter: COUNTER });
  const run = (name, input) => unweave(["check", name], { cwd, input });
  expect([run("a.txt").status, run("-", promela).status, run("counter").status]).toEqual([1, 1, 0]);
  expect(run("a.m").stderr).toContain("Try --language promela");
  expect(run("a.PROM").stderr).toContain("a.PROM:1:9:");
});

test.each([
  ["promela", "/* From Murphi:\nstartstate */ byte n; init { n--; skip }"],
  ["promela", "mtype = { StartState }; active [2] proctype p(byte a) { skip }"],
  ["promela", 'byte n; init { printf("\\"") }'],
  ["murphi", "/*\nactive proctype p() { skip }\n#include <x>\n*/ var x: 0..1; startstate x := 0 end"],
  ["murphi", 'var x: 0..1; startstate "init { }" x := 1 //* init { */ 1 end -- init {'],
  ["murphi", 'var x: 0..1; startstate "a \\" init { " x := 0 end'],
  ["murphi", "var x: 0..1; startstate “init {” x := 0 end"],
])("is %s: %s", async (language, text) => {
  expect(guessLanguage(text)).toBe(language);
  expect((await check(text, { deadlock: "off" })).verdict).toBe("verified");
});

test("the text of every example tells its language", () => {
  for (const name of readdirSync(inProject("models")).filter((each) => /\.(m|pml)$/.test(each))) {
    const text = readFileSync(inProject(`models/${name}`), "utf8");
    expect(guessLanguage(text), name).toBe(name.endsWith(".m") ? "murphi" : "promela");
  }
});
