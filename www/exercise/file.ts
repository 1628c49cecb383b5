// Exercise files, which are Markdown with a few reserved headings. docs/teaching.md describes them.

import { expectVersion, FormatError } from "../formats/reading";
import { suggestion } from "../text/suggestion";
import { leftOpen } from "./containment";
import type { Exercise, Variant } from "./exercise";
import { readGoals, writeGoals } from "./goal-list";
import { answersIn, type Region, regionsOf, unknownMarkerIn } from "./regions";
import { blockIn, fenced, type Line, mistake, numberedLines, type Section, sectionsOf, textOf } from "./sections";
import { applyVariant } from "./variant";

const FIRST_LINE = "<!-- unweave exercise 1 -->";
const HEADING = /^##\s+(model$|goals$|hint$|variant:)/i;

export const LIMITS = {
  characters: 1 << 20,
  lines: 100_000,
  prose: 200_000,
  goals: 100,
  hints: 100,
  variants: 20,
  changes: 5,
  regions: 200,
};

function checkVersion(line?: Line) {
  const version = /^<!-- ?unweave exercise (\d+) ?-->$/.exec(line?.text.replace(/\s+/g, " ").trim() ?? "")?.[1];
  if (!version) throw new FormatError(`an exercise starts with the line ${FIRST_LINE}`);
  expectVersion(version);
}

function readProse({ heading, body }: Section): string {
  const text = textOf(body).trim();
  if (text.length > LIMITS.prose) throw mistake(heading, `a task or a hint has at most ${LIMITS.prose} characters`);
  return text;
}

function readModel(section: Section): Pick<Exercise, "language" | "model"> {
  const { tag, text: model } = blockIn(section);
  const refuse = (message: string) => mistake(section.heading, message);
  if (tag !== "murphi" && tag !== "promela") throw refuse("open the model's block with ```murphi or ```promela");
  const regions = regionsOf(model);
  if (answersIn(regions).length === 0) throw refuse("the model has no editable part");
  if (regions.length > LIMITS.regions) throw refuse(`a model has at most ${LIMITS.regions} parts`);
  const open = regions.length > 1 && regions.map(({ text }) => leftOpen(text, tag)).find(Boolean);
  if (open) throw refuse(`a locked or editable part of the model leaves ${open} open`);
  const unknown = unknownMarkerIn(model);
  if (unknown) throw refuse(`there is no marker “${unknown}”.${suggestion(unknown, ["locked", "editable"])}`);
  return { language: tag, model };
}

function readVariant(section: Section, regions: Region[]): Variant {
  const { heading } = section;
  const name = heading.text
    .slice(heading.text.indexOf(":") + 1)
    .replace(/\s+/g, " ")
    .trim();
  if (!name) throw mistake(heading, "a variant needs a name");
  const diff = blockIn(section).text;
  try {
    if (diff.split("\n@@").length > LIMITS.changes) throw new FormatError(`it has over ${LIMITS.changes} changes`);
    applyVariant(regions, diff);
  } catch (error) {
    throw error instanceof FormatError ? mistake(heading, `in this variant, ${error.message}`) : error;
  }
  return { name, diff };
}

function readVariants(sections: Section[], regions: Region[]): Variant[] {
  const names = new Set<string>();
  return sections.map((section) => {
    const variant = readVariant(section, regions);
    if (names.has(variant.name)) throw mistake(section.heading, "two variants have this name");
    names.add(variant.name);
    return variant;
  });
}

function atMost(limit: number, what: string, sections: Section[]): Section[] {
  const surplus = sections[limit];
  if (surplus) throw mistake(surplus.heading, `there can be at most ${limit} ${what}`);
  return sections;
}

/** Throws a `FormatError` that names the line of the first mistake. */
export function readExercise(text: string): Exercise {
  if (text.length > LIMITS.characters) throw new FormatError(`it is longer than ${LIMITS.characters} characters`);
  const lines = numberedLines(text);
  if (lines.length > LIMITS.lines) throw new FormatError(`it is longer than ${LIMITS.lines} lines`);
  const [first, title] = lines.filter(({ text }) => text.trim() !== "");
  checkVersion(first);
  if (!title || !/^#\s+\S/.test(title.text)) throw new FormatError("its title must follow the first line, as # Title");

  const sections = sectionsOf(title, lines.slice(title.number), HEADING);
  const named = (word: string) =>
    sections.filter(({ heading }) => HEADING.exec(heading.text.trim())?.[1]?.toLowerCase() === word);
  const only = (word: string) => {
    const [section, second] = named(word.toLowerCase());
    if (second) throw mistake(second.heading, `there can be only one section “## ${word}”`);
    if (!section) throw new FormatError(`it has no section “## ${word}”`);
    return section;
  };

  const modelSection = only("Model");
  const goalSection = only("Goals");
  const { language, model } = readModel(modelSection);
  const variants = readVariants(atMost(LIMITS.variants, "variants", named("variant:")), regionsOf(model));
  const goals = readGoals(
    goalSection.body,
    variants.map(({ name }) => name),
  );
  if (goals.length === 0 || goals.length > LIMITS.goals) {
    throw mistake(goalSection.heading, `an exercise has from 1 to ${LIMITS.goals} goals`);
  }
  return {
    title: title.text.slice(1).replace(/\s+/g, " ").trim(),
    task: sections.slice(0, 1).map(readProse).join(""),
    language,
    model,
    goals,
    hints: atMost(LIMITS.hints, "hints", named("hint")).map(readProse).filter(Boolean),
    variants,
  };
}

export function writeExercise({ title, task, language, model, goals, hints, variants }: Exercise): string {
  const parts = [
    FIRST_LINE,
    `# ${title}`,
    task.trim(),
    "## Model",
    fenced(language, model),
    "## Goals",
    writeGoals(goals),
    ...variants.flatMap(({ name, diff }) => [`## Variant: ${name}`, fenced("diff", diff)]),
    ...hints.flatMap((hint) => ["## Hint", hint.trim()]),
  ];
  return `${parts.filter(Boolean).join("\n\n")}\n`;
}
