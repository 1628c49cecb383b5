// The project's files, temporary ones, and the ways in which people save them.

import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { zipSync } from "fflate";
import { onTestFinished } from "vitest";
import { root } from "../../scripts/shell.js";

export const inProject = (path) => join(root, path);
export const fixture = (name) => readFileSync(inProject(`tests/fixtures/${name}`), "utf8");
export const lesson = (name) => readFileSync(inProject(`models/course/${name}.md`), "utf8");
export const LESSONS = readdirSync(inProject("models/course")).map((file) => file.replace(/\.md$/, ""));

/** A folder with these files, which is removed after the test. */
export function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), "unweave-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

const WINDOWS_1252 = { "“": "\x93", "”": "\x94" };
const withLineEnds = (text, end) => text.replaceAll("\n", end);
const utf16 = (text) => Buffer.from(`\ufeff${withLineEnds(text, "\r\n")}`, "utf16le");

/** Each gives the bytes of a text, as some program saves it. */
export const SAVINGS = {
  "a byte-order mark and no final newline": (text) => Buffer.from(`\ufeff${text.trimEnd()}`),
  "UTF-16 and CRLF": utf16,
  "big-endian UTF-16": (text) => utf16(text).swap16(),
  "Windows-1252 and CR": (text) =>
    Buffer.from(
      withLineEnds(text, "\r").replace(/[“”]/g, (quote) => WINDOWS_1252[quote]),
      "latin1",
    ),
  "form feeds": (text) => Buffer.from(withLineEnds(text, "\n\f")),
};

/** The text as it comes from a slide: no space outside quotes may break, and the quotes are curly. */
export function fromSlides(text) {
  return text.replace(/"([^"\n]*)"| /g, (_, quoted) => (quoted === undefined ? "\u00a0" : `“${quoted}”`));
}

/** The bytes of a zip file that holds these texts or bytes. */
export function zipOf(files) {
  return Buffer.from(zipSync(Object.fromEntries(Object.entries(files).map(([name, it]) => [name, Buffer.from(it)]))));
}
