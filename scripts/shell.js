// Running other programs.

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import path, { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

/** The project's folder. */
export const root = fileURLToPath(new URL("..", import.meta.url));

/**
 * Whether a place is a folder or lies in it. On Windows, no relative path leads to another drive.
 * @param {string} folder
 * @param {string} place
 * @param {path.PlatformPath} [platform]
 */
export function isInside(folder, place, platform = path) {
  const way = platform.relative(folder, place);
  return !platform.isAbsolute(way) && way.split(platform.sep)[0] !== "..";
}

/**
 * Ends the script with a message.
 * @param {string} message
 * @returns {never}
 */
export function fail(message) {
  console.error(message);
  process.exit(1);
}

/**
 * Runs a program in the project's folder, and ends the script if it fails.
 * @param {string} program
 * @param {string[]} args
 * @param {Record<string, string>} [environment]
 */
export function run(program, args, environment = {}) {
  const env = { ...process.env, ...environment };
  const shell = process.platform === "win32" && program === "npm";
  const { status, error } = spawnSync(program, args, { cwd: root, env, shell, stdio: "inherit" });
  if (status !== 0) fail(`${[program, ...args].join(" ")} failed${error ? `: ${error.message}` : ""}`);
}

/**
 * What a program prints, or nothing if it fails.
 * @param {string} program
 * @param {string[]} args
 */
export function output(program, args) {
  const { status, stdout } = spawnSync(program, args, { cwd: root, encoding: "utf8" });
  return status === 0 ? stdout.trim() : undefined;
}

/**
 * Runs a script from node_modules.
 * @param {string} script
 * @param {string[]} args
 * @param {Record<string, string>} [environment]
 */
export function runPackage(script, args, environment) {
  run(process.execPath, [join(root, "node_modules", script), ...args], environment);
}

/**
 * The first of these programs that is on PATH.
 * @param {string[]} names
 */
export function findOnPath(names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const suffix = process.platform === "win32" ? ".exe" : "";
  return names.flatMap((name) => folders.map((folder) => join(folder, name + suffix))).find((file) => existsSync(file));
}
