// Random runs, in the command and in the library.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { simulate } from "../dist/library/node.js";
import { COMMAND, unweave } from "./support/command.js";

const DIE = `var last: 0..6; startstate last := 0; put "rolls: " end;
  ruleset face: 1..6 do rule "roll" true ==> last := face; put face end end`;
const COUNTDOWN = `#define FROM 2
  byte n = FROM; active proctype p() { do :: n > 0 -> printf("%d\\033\\n", n); n-- :: else -> break od; assert(FROM < 3) }`;

const run = (input, ...flags) => unweave(["simulate", "-", ...flags], { input });

test("a seed gives the run that it gives natively, and one that is picked is named", () => {
  expect(run(DIE, "--seed", "1", "--steps", "12")).toMatchObject({ status: 0, stdout: "rolls: 562265315231" });
  const picked = run(DIE, "--steps", "30");
  const [, seed] = /--seed (\d+)/.exec(picked.stderr);
  expect(run(DIE, "--steps", "30", "--seed", seed).stdout).toBe(picked.stdout);
  expect(picked.stderr).not.toMatch(/verified/i);
});

test("each ending has its exit code", () => {
  const ended = run(COUNTDOWN);
  expect(ended).toMatchObject({ status: 0, stderr: expect.stringContaining("proper end") });
  expect(ended.stdout).toMatch(/^2[ -~]*\n1[ -~]*\n$/);
  const failed = run(COUNTDOWN, "--const", "FROM=3", "--verbose");
  expect(failed).toMatchObject({ status: 1, stderr: expect.stringContaining("assertion failed") });
  expect(failed.stdout).toMatch(/prints: 3[^]*n: 3 -> 2[^]*fails/);
  expect(JSON.parse(run(DIE, "--json", "--steps", "3").stdout)).toMatchObject({ outcome: "limit", steps: 3 });
  expect(JSON.parse(run(DIE, "--json", "--seed", "x").stdout).outcome).toBe("rejected");
  expect(run("var x").status).toBe(2);
  expect(run(DIE, "--steps", "4000000000", "--time", "100ms").status).toBe(3);
});

test("a check's trace has what its steps print", () => {
  const { stdout } = unweave(["check", "-", "--const", "FROM=3"], { input: COUNTDOWN });
  expect(stdout).toMatch(/prints: 3[^]*prints: 2[^]*prints: 1/);
});

test("an endless run stops when its reader leaves", async () => {
  const child = spawn(process.execPath, [COMMAND, "simulate", "-", "--steps", "4000000000"]);
  child.stdin.end(DIE);
  await once(child.stdout, "data");
  child.stdout.destroy();
  expect(await once(child, "exit")).toEqual([3, null]);
});

test("the run waits for a slow reader, which gets every step once", async () => {
  const interrupt = new AbortController();
  const onOutput = () => setTimeout(300).then(() => interrupt.abort());
  const held = await simulate(DIE, { steps: 1e9, onOutput, signal: interrupt.signal });
  expect(held.outcome).toBe("stopped");
  expect(held.steps).toBeLessThan(10);

  const numbers = [];
  await simulate(DIE, { steps: 500, onSteps: (steps, first) => steps.forEach((_, at) => numbers.push(first + at)) });
  expect(numbers).toEqual(Array.from({ length: 501 }, (_, number) => number));
});

test("wrong options are rejected, and what a callback throws is passed on", async () => {
  for (const options of [{ seed: -1 }, { steps: 1.5 }, { seed: "1" }, { sead: 1 }]) {
    expect((await simulate(DIE, options)).outcome).toBe("rejected");
  }
  await expect(simulate(DIE, { onOutput: () => Promise.reject(new Error("full")) })).rejects.toThrow("full");
});
