// Runs `unweave grade` on files in a temporary folder.

import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const lesson = (name) => readFileSync(inProject(`models/course/${name}.md`), "utf8");

/** A folder with these files, which is removed after the test. */
export function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), "unweave-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

export function unweave(cwd, ...args) {
  return spawnSync(process.execPath, [inProject("dist/library/command.js"), ...args], { cwd, encoding: "utf8" });
}

export function handIn(title, answers, more) {
  return JSON.stringify({ format: "unweave-submission", version: 1, title, answers, ...more });
}

/** The grade of each submission. */
export function grade(exercise, submissions, ...flags) {
  const folder = folderWith({ "exercise.md": exercise, ...submissions });
  const { stdout, stderr } = unweave(folder, "grade", "exercise.md", ...Object.keys(submissions), "--json", ...flags);
  if (!stdout) throw new Error(stderr);
  return JSON.parse(stdout).grades;
}
