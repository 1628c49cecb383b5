// Follows the tutorial and the guide for teachers.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { applyVariant } from "../../www/exercise/variant";
import { folderWith, grade, handIn, unweave } from "./command";
import { blocksOf, blockUnder } from "./manual";

/** Runs the command on a block's first line. Its other lines must be in the output, where `...` stands for anything. */
function replay(folder, block) {
  const [command, ...lines] = block.trimEnd().split("\n");
  const { stdout } = unweave(folder, ...command.split(" ").slice(2));
  expect(lines.length).toBeGreaterThan(0);
  for (const part of lines.flatMap((line) => line.split("...")))
    expect(stdout.replace(/\s+/g, " ")).toContain(part.replace(/\s+/g, " ").trim());
}

test("the tutorial", () => {
  const folder = folderWith({});
  let model = "";
  for (const { language, text } of blocksOf("tutorial")) {
    if (language === "console") replay(folder, text);
    else model = language === "diff" ? applyVariant([{ text: model, isLocked: true }], text)[0].text : text;
    writeFileSync(join(folder, "lock.m"), model);
  }
});

test("the guide for teachers", () => {
  const exercise = blockUnder("teaching", "The file");
  const answer = (student, guard) => handIn("Stay in range", [guard], { student });
  const submissions = { "ada.json": answer("Ada", "count < 3"), "bob.json": answer("Bob", "false") };
  replay(folderWith({ "exercise.md": exercise, ...submissions }), blockUnder("teaching", "Grading"));

  const withVariant = exercise.replace(
    "## Hint",
    `- catches: double step\n${blockUnder("teaching", "Variants")}## Hint`,
  );
  expect(grade(withVariant, submissions).map(({ passed }) => passed)).toEqual([3, 1]);
});
