// Runs the built command.

import { spawnSync } from "node:child_process";
import { folderWith, inProject } from "./files.js";

export const COMMAND = inProject("dist/library/command.js");

export function unweave(args, { cwd = inProject(""), input } = {}) {
  return spawnSync(process.execPath, [COMMAND, ...args], { cwd, input, encoding: "utf8" });
}

export function handIn(title, answers, more) {
  return JSON.stringify({ format: "unweave-submission", version: 1, title, answers, ...more });
}

/** The grade of each submission. */
export function grade(exercise, submissions, ...flags) {
  const cwd = folderWith({ "exercise.md": exercise, ...submissions });
  const { stdout, stderr } = unweave(["grade", "exercise.md", ...Object.keys(submissions), "--json", ...flags], {
    cwd,
  });
  if (!stdout) throw new Error(stderr);
  return JSON.parse(stdout).grades;
}
