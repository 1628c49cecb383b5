// Seeded random Promela programs, on the built module. `PROMELA_SEEDS=2000` makes a long run.

import { expect, test } from "vitest";
import { check, randomModels } from "./checker.js";
import { REDUCTIONS } from "./comparisons.js";

const SEEDS = Number(process.env.PROMELA_SEEDS ?? 14);
const QUESTIONS = [{ properties: ["none"], deadlock: "off" }, { properties: ["none"] }, { properties: ["claim"] }];

test("both engines and every reduction agree on Promela programs", { timeout: SEEDS * 10_000 }, () => {
  const verdicts = new Set();
  for (const { source, seed } of randomModels("promela", 0, SEEDS)) {
    const options = { language: "promela", ...QUESTIONS[seed % QUESTIONS.length] };
    const truth = check(source, { ...options, reduce: "none", engine: "both" }, 20_000);
    expect(truth.verdict, source).not.toBe("rejected");
    expect(truth.stopped, source).not.toBe("failure");
    if (truth.verdict === "incomplete") continue;
    const reduce = REDUCTIONS[1 + (Math.floor(seed / QUESTIONS.length) % (REDUCTIONS.length - 1))];
    expect(check(source, { ...options, reduce }).verdict, `seed ${seed}, ${reduce}\n${source}`).toBe(truth.verdict);
    verdicts.add(truth.verdict);
  }
  expect(verdicts).toEqual(new Set(["verified", "violated"]));
});
