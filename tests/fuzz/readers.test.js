// Damages stored work at random. `npm run fuzz` is the long run, and UNWEAVE_FUZZ_SEED gives another.

import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { fixture, inProject, lesson, LESSONS } from "../support/files.js";
import { mutate, seeded } from "./mutations.js";
import { readEveryWay } from "./readers.js";

const ROUNDS = Number(process.env.UNWEAVE_FUZZ_ROUNDS ?? 500);
const SEED = Number(process.env.UNWEAVE_FUZZ_SEED ?? 1);
const GENERATIONS = 30;

test("damaged work is read or refused, and never crashes a reader", { timeout: 0 }, async () => {
  const below = seeded(SEED);
  const samples = [...readdirSync(inProject("tests/fixtures")).map(fixture), ...LESSONS.map(lesson)];
  const takers = new Set();
  let texts = [];
  let refusals = 0;
  for (let round = 0; round < ROUNDS; round++) {
    if (round % (samples.length * GENERATIONS) === 0) texts = [...samples];
    const at = round % samples.length;
    const text = mutate(texts[at], samples[below(samples.length)], below);
    const names = await readEveryWay(text).catch((cause) => {
      throw new Error(`Round ${round} fails on ${JSON.stringify(text)}`, { cause });
    });
    for (const name of names) takers.add(name);
    // Damage piles up as long as some reader takes the text.
    if (names.length > 0) texts[at] = text;
    else refusals++;
  }
  expect([...takers].sort()).toEqual(["draft", "exercise", "handIn", "link", "trace"]);
  expect(refusals).toBeGreaterThan(ROUNDS / 20);
});
