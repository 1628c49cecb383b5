import { readFileSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { check, start } from "unweave";
import { expect, test } from "vitest";
import { once } from "../www/library/host";
import { libraryOn } from "../www/library/library";
import { transferredWith } from "../www/worker/protocol";
import { countersUpTo, ENDLESS_AND_WIDE } from "./samples.js";
import { unweave } from "./support/command.js";
import { inProject } from "./support/files.js";

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const model = (name) => readFileSync(inProject(`models/${name}`), "utf8");
const essence = ({ verdict, states, examined, transitions, depth, rules, unreached, used }) => ({
  ...{ verdict, states, examined, transitions, depth, rules, unreached, reduce: used.reduce },
});

test.each([
  ["german.m", { constants: { N: 3 }, reduce: "none", symmetry: "off" }],
  ["german.m", { constants: { N: 4 }, reduce: "stubborn" }],
  ["german.m", { constants: { N: 6 } }],
  ["msi.m", { store: "compact" }],
  ["peterson.pml", { language: "promela" }],
])("%s with %j gets the same report from one worker and from three", async (name, options) => {
  const alone = await check(model(name), { ...options, workers: 1 });
  const shared = await check(model(name), { ...options, workers: 3 });
  expect(essence(shared)).toEqual(essence(alone));
  expect([alone.used.workers, shared.used.workers]).toEqual([1, 3]);
});

test("a model without rules is shared too", async () => {
  const report = await check("var x: boolean; startstate x := true end", { deadlock: "off", workers: 2 });
  expect(report).toMatchObject({ verdict: "verified", states: 1 });
});

test("a shortest trace has the same length", async () => {
  const reports = [1, 3].map((workers) => check(model("german-bug.m"), { reduce: "none", workers }));
  const [alone, shared] = (await Promise.all(reports)).map(({ trace }) => [trace.shortest, trace.steps.length]);
  expect(shared).toEqual(alone);
  expect(shared[0]).toBe(true);
});

test("auto leaves a small search alone, and spreads a large one over as many workers as its budget needs", async () => {
  const options = { reduce: "none", symmetry: "off", memory: "12G" };
  expect((await check(countersUpTo(3), options)).used.workers).toBe(1);
  const large = await check(countersUpTo(7), options);
  expect(large).toMatchObject({ verdict: "verified", states: 10 ** 7 });
  expect(large.used.workers).toBeGreaterThanOrEqual(4);
});

test("what the model prints on any worker arrives", async () => {
  let output = "";
  const source = `var x: 0..200; startstate x := 0 end; rule x < 200 ==> put x; put ";"; x := x + 1 end;`;
  await check(source, { deadlock: "off", reduce: "none", workers: 3, onOutput: (text) => (output += text) });
  expect(new Set(output.match(/\d+;/g)).size).toBe(200);
});

test("a shared search pauses, resumes, and stops at its time limit with its counts", async () => {
  let states = 0;
  const onProgress = (progress) => (states = progress.states);
  const run = start(ENDLESS_AND_WIDE, { reduce: "none", symmetry: "off", workers: 2, onProgress });
  await expect.poll(() => states).toBeGreaterThan(100_000);
  run.pause();
  let paused;
  await expect.poll(() => paused === (paused = states), { interval: 300 }).toBe(true);
  run.resume();
  await expect.poll(() => states).toBeGreaterThan(paused);
  run.stop();
  expect(await run.report).toMatchObject({ stopped: "user", states, used: { workers: 2 } });
  const timed = await check(ENDLESS_AND_WIDE, { reduce: "none", symmetry: "off", workers: 2, time: "500ms" });
  expect(timed).toMatchObject({ verdict: "incomplete", stopped: "time" });
});

/** The library on real workers, which a test can end behind its back. */
function libraryWithWorkers() {
  const workers = [];
  const library = libraryOn({
    module: once(() => WebAssembly.compile(readFileSync(inProject("dist/library/unweave.wasm")))),
    spawn(receive, crashed) {
      const worker = new Worker(inProject("dist/library/worker.js"), { execArgv: [] });
      worker.on("message", receive).on("exit", () => crashed("the worker ended"));
      workers.push(worker);
      return {
        post: (message) => worker.postMessage(message, transferredWith(message)),
        terminate: () => void worker.terminate(),
      };
    },
  });
  return { library, workers };
}

test("a worker that is ended at any moment makes the check incomplete, and takes the others with it", async () => {
  let seed = 17;
  const random = (bound) => (seed = (seed * 48271) % 2147483647) % bound;
  for (let round = 0; round < 8; round++) {
    const { library, workers } = libraryWithWorkers();
    const report = library.check(ENDLESS_AND_WIDE, { reduce: "none", symmetry: "off", workers: 3 });
    await expect.poll(() => workers.length, { interval: 1 }).toBe(3);
    await sleep(random(60) * round);
    const victim = random(3);
    await workers[victim].terminate();
    const { verdict, stopped, summary } = await report;
    expect([verdict, stopped]).toEqual(["incomplete", "failure"]);
    expect(summary).toContain(victim === 0 ? "the worker ended" : `worker ${victim + 1} of 3: the worker ended`);
    await expect.poll(() => workers.map(({ threadId }) => threadId)).toEqual([-1, -1, -1]);
  }
});

test.each([
  [["--workers", "0"], "auto or a number from 1 to 32"],
  [["--workers", "two"], "auto or a number from 1 to 32"],
  [["--workers", "2", "--memory", "12G"], "needs 4 workers"],
])("the command refuses %j", (flags, advice) => {
  const { status, stdout } = unweave(["check", "models/peterson.m", "--json", ...flags]);
  expect([status, JSON.parse(stdout).diagnostics[0].message]).toEqual([2, expect.stringContaining(advice)]);
});
