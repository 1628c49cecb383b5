// What differs between systems that the tests do not run on.

import { readFileSync } from "node:fs";
import { posix, win32 } from "node:path";
import { expect, test } from "vitest";
import { isInside } from "../scripts/shell.js";
import { explainCrash } from "../www/worker/crash.ts";
import { inProject } from "./support/files.js";

test.each([
  ["V8", "unreachable"],
  ["Firefox", "unreachable executed"],
  ["Safari", "Unreachable code should not be executed (evaluating 'advance(work)')"],
])("a trap in the words of %s is a lack of memory", (_, message) => {
  expect(explainCrash(new WebAssembly.RuntimeError(message))).toBe("it ran out of memory");
  expect(explainCrash(new Error(message))).toBe(message);
});

test("a folder on another drive is outside the project", () => {
  expect(isInside("C:\\unweave\\", "D:\\course", win32)).toBe(false);
  expect(isInside("C:\\unweave\\", "C:\\course", win32)).toBe(false);
  expect(isInside("C:\\unweave\\", "c:\\unweave\\docs", win32)).toBe(true);
  expect(isInside("/unweave/", "/", posix)).toBe(false);
  expect(isInside("/unweave/", "/unweave", posix)).toBe(true);
  expect(isInside("/unweave/", "/unweave/..hidden", posix)).toBe(true);
});

test("no script of the package needs a POSIX shell", () => {
  const { scripts } = JSON.parse(readFileSync(inProject("package.json"), "utf8"));
  expect(Object.values(scripts).filter((script) => /(^|&& )\w+=|[$';]/.test(script))).toEqual([]);
});
