// Runs the examples of the README and of every page of docs/, in order, as a reader would.

import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { check } from "unweave";
import { expect, test } from "vitest";
import { scripts } from "../package.json";
import { applyVariant } from "../www/exercise/variant";
import { grade, handIn, unweave } from "./support/command.js";
import { folderWith, inProject, zipOf } from "./support/files.js";
import { blocksOf, blockUnder, PAGES, tokensOf } from "./support/manual.js";

const submission = (student, guard) => handIn("Stay in range", [guard], { student });
const SUBMISSIONS = { "ada.json": submission("Ada", "count < 3"), "bob.json": submission("Bob", "false") };
const TEACHERS_FILES = { "exercise.md": blockUnder("teaching", "The file"), ...SUBMISSIONS };
const oneLine = (text) => text.replace(/\s+/g, " ").trim();

/** A reader's folder, with the package installed. Each method follows a block of the language that it is named for. */
class Reader {
  cwd = folderWith({
    ...TEACHERS_FILES,
    "course/exercise.md": TEACHERS_FILES["exercise.md"],
    "hand-ins/all.zip": zipOf(SUBMISSIONS),
    "docs/counter.md": blockUnder("embedding", "Fenced blocks"),
  });
  #model;

  constructor() {
    mkdirSync(join(this.cwd, "node_modules"));
    symlinkSync(inProject(""), join(this.cwd, "node_modules/unweave"), "junction");
    symlinkSync(inProject("models"), join(this.cwd, "models"), "junction");
  }

  /** A model that is to be saved under a name is left to the commands that follow. Any other must have no fault. */
  async murphi({ text, paragraph, language }) {
    const name = /Save .*`(\S+\.(?:m|pml))`/.exec(paragraph)?.[1];
    if (name) return this.#save(name, text);
    const report = await check(text, { language, deadlock: "off" });
    expect(report, text).toMatchObject({ verdict: "verified", diagnostics: [] });
  }

  promela(block) {
    return this.murphi(block);
  }

  diff({ text }) {
    this.#save(this.#model.name, applyVariant([{ text: this.#model.text, isLocked: true }], text)[0].text);
  }

  /** The lines under the command must be in its output, in order. `...` stands for anything. */
  console({ text }) {
    const [command, ...lines] = text.trimEnd().split("\n");
    let output = oneLine(this.#run(command).stdout);
    expect(lines.length).toBeGreaterThan(0);
    for (const part of lines.flatMap((line) => line.split("...")).map(oneLine)) {
      expect(output).toContain(part);
      output = output.slice(output.indexOf(part) + part.length);
    }
  }

  /** Builds and benchmarks take too long to run here, but must exist. */
  sh({ text }) {
    for (const line of text.split("\n").map((each) => each.replace(/\s*#.*/, ""))) {
      const script = /^npm (?:run )?([\w:]+)/.exec(line)?.[1];
      if (script && script !== "install") expect(Object.keys(scripts)).toContain(script);
      if (!/^(npx )?unweave /.test(line)) continue;
      const { status, stderr } = this.#run(line);
      expect([status, stderr], line).toEqual([/check \S*(-bug|box-office)/.test(line) ? 1 : 0, ""]);
    }
  }

  /** A comment after `console.log` says what it prints. Where `source` is not declared, it is an example's text. */
  js({ text }) {
    const code = `globalThis.source = ${JSON.stringify(readFileSync(inProject("models/german.m"), "utf8"))};\n${text}`;
    const settings = { cwd: this.cwd, env: { ...process.env, FORCE_COLOR: "0" }, encoding: "utf8" };
    const output = execFileSync(process.execPath, ["--input-type=module", "--eval", code], settings);
    expect(output).not.toMatch(/^$|undefined|rejected/);
    for (const [, printed] of text.matchAll(/console\.log.*\/\/ (.*)/g)) expect(output.split("\n")).toContain(printed);
  }

  json({ text }) {
    JSON.parse(text);
  }

  #save(name, text) {
    this.#model = { name, text };
    writeFileSync(join(this.cwd, name), text);
  }

  #run(line) {
    const words = line.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ""));
    return unweave(words.slice(words.indexOf("unweave") + 1), { cwd: this.cwd });
  }
}

/** Diagrams and fragments have no language. The others are followed below and in embed/. */
const NOT_FOR_THE_READER = { embedding: ["html", "markdown", "yaml", "python", "csp"], teaching: ["markdown"] };

const anchorsOf = (page) =>
  tokensOf(page)
    .filter((_, index, tokens) => tokens[index - 1]?.type === "heading_open")
    .map(({ content }) =>
      content
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );

const examplesOf = (page) =>
  blocksOf(page).filter(({ language }) => language && !NOT_FOR_THE_READER[page]?.includes(language));

test.each(PAGES.filter((page) => examplesOf(page).length > 0))("the examples of %s run", async (page) => {
  const reader = new Reader();
  for (const block of examplesOf(page)) {
    expect(reader, "a way to follow each language").toHaveProperty(block.language);
    await reader[block.language](block);
  }
});

test.each(PAGES)("the links of %s lead somewhere", (page) => {
  const path = inProject(`docs/${page}.md`);
  const addresses = tokensOf(page)
    .flatMap(({ children }) => children ?? [])
    .flatMap((token) => token.attrGet("href") ?? token.attrGet("src") ?? []);
  const isBroken = (address) => {
    const [file, anchor] = address.split("#");
    const target = file ? join(dirname(path), file) : path;
    if (!existsSync(target)) return true;
    return anchor && !anchorsOf(relative(inProject("docs"), target).replace(/\.md$/, "")).includes(anchor);
  };
  expect(addresses.filter((address) => !/^https?:/.test(address) && isBroken(address))).toEqual([]);
});

test("the variant in the guide for teachers fits its exercise", () => {
  const variant = `- catches: double step\n${blockUnder("teaching", "Variants")}## Hint`;
  const exercise = blockUnder("teaching", "The file").replace("## Hint", variant);
  expect(grade(exercise, SUBMISSIONS).map(({ passed }) => passed)).toEqual([3, 1]);
});
