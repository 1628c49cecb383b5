// A short, seeded run of what `npm run fuzz` does at length.

import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { fixture, inProject, lesson, LESSONS } from "../support/files.js";
import { readEveryWay } from "./readers.js";

const PIECES =
  '``` ~~~ \n \r \f ##\tGoals\n ##\tVariant:x\n -\t : --!locked\n \n@@\n /* " ` \0 \ud800 __proto__ { ] null'.split(
    " ",
  );

test("damaged files are read or refused, and never crash a reader", async () => {
  let seed = 1;
  const below = (limit) => (seed = (seed * 48271) % 2147483647) % limit;
  const damage = (text) => {
    const [at, from] = [below(text.length + 1), below(text.length + 1)];
    const insert = [PIECES[below(PIECES.length)], "", text.slice(from, from + below(80))][below(3)];
    return text.slice(0, at) + insert + text.slice(at + below(3) * below(20));
  };
  const samples = [...readdirSync(inProject("tests/fixtures")).map(fixture), ...LESSONS.map(lesson)];
  const takers = [];
  for (let round = 0; round < 800; round++) takers.push(await readEveryWay(damage(samples[round % samples.length])));
  expect([...new Set(takers.flat())].sort()).toEqual(["draft", "exercise", "handIn", "link", "trace"]);
  expect(takers).toContainEqual([]);
});
