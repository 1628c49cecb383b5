import { check, dependence, start } from "unweave";
import { expect, test } from "vitest";
import { BROKEN_COUNTER, COUNTER, ENDLESS, STUCK_IN_A_RULE, WORKERS } from "./samples.js";
import { fromSlides, SAVINGS } from "./support/files.js";

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

test("gives a report, with the last progress equal to it", async () => {
  const progress = [];
  const report = await check(COUNTER, { reduce: undefined, onProgress: (each) => progress.push(each) });
  expect(report).toMatchObject({ verdict: "verified", states: 4, transitions: 4, used: { engine: "compiled" } });
  expect(progress.at(-1)).toMatchObject({ states: 4, firings: [3, 1] });
});

test.each(Object.keys(SAVINGS))("reads a model from slides, saved with %s", async (how) => {
  const bytes = SAVINGS[how](fromSlides(COUNTER.replace("small", "smäll")));
  const { violation, trace } = await check(bytes, { constants: { LIMIT: 5 } });
  expect(violation).toMatchObject({
    property: "smäll",
    conjunct: { text: "count\u00a0<=\u00a03", location: { line: 6 } },
  });
  expect(trace.steps).toHaveLength(4);
});

test("takes an ArrayBuffer and any view of one", async () => {
  const { buffer } = new TextEncoder().encode(COUNTER);
  for (const source of [buffer, new DataView(buffer)]) expect((await check(source)).states).toBe(4);
});

test("places are offsets into the string that was given", async () => {
  const source = `\ufeff${COUNTER}\tinvariant "é🧵" cuont > 0;`.replaceAll("\n", "\r\n");
  const [{ location }] = (await check(source)).diagnostics;
  expect([source.slice(location.start, location.end), location.line]).toEqual(["cuont", 7]);
});

test.each([
  [{ reduse: "none" }, 'Did you mean "reduce"?'],
  [{ reduce: "stuborn" }, 'Did you mean "stubborn"?'],
  [{ onprogress() {} }, "Did you mean onProgress?"],
  [{ time: "soon" }, "such as 30s"],
  [{ properties: "small" }, "properties"],
  [{ loopLimit: -1 }, "loopLimit"],
])("rejects the options %j", async (options, advice) => {
  const { verdict, diagnostics } = await check(COUNTER, options);
  expect([verdict, diagnostics[0].message]).toEqual(["rejected", expect.stringContaining(advice)]);
  expect((await dependence(COUNTER, options)).rejected).toBe(true);
});

test("refuses a model that is no text", async () => {
  await expect(check(undefined)).rejects.toThrow(TypeError);
});

test("an abort ends a search with its counts so far", async () => {
  const controller = new AbortController();
  const onProgress = ({ states }) => states > 100 && controller.abort();
  const report = await check(ENDLESS, { reduce: "none", signal: controller.signal, onProgress });
  expect(report).toMatchObject({ verdict: "incomplete", stopped: "user" });
  expect(report.states).toBeGreaterThan(100);
});

test("a signal that is aborted already starts nothing", async () => {
  expect(await check(BROKEN_COUNTER, { signal: AbortSignal.abort() })).toMatchObject({ stopped: "user", trace: null });
});

test.each([
  ["a rule", STUCK_IN_A_RULE],
  ["a start state", STUCK_IN_A_RULE.replace('rule "spin" true ==> begin', "startstate begin noise := 0;")],
])("the time limit holds inside %s that never returns", async (_, model) => {
  expect(await check(model, { time: "100ms" })).toMatchObject({ verdict: "incomplete", stopped: "time" });
});

test("a pause suspends the search and its time limit", async () => {
  const run = start(ENDLESS, { reduce: "none", time: 0.2 });
  run.pause();
  expect(await Promise.race([run.report, sleep(900)])).toBeUndefined();
  run.resume();
  expect((await run.report).stopped).toBe("time");
});

test("an exception in a callback is the caller's, and ends the worker", async () => {
  const onProgress = () => {
    throw new Error("mine");
  };
  await expect(check(ENDLESS, { onProgress })).rejects.toThrow("mine");
});

test("explains dependence", async () => {
  const report = await dependence(WORKERS, { audit: true });
  expect(report).toMatchObject({
    complete: true,
    rules: [{ name: "work" }, { name: "rest" }],
    audit: { failure: null },
  });
  expect(report.pairs).toContainEqual(expect.objectContaining({ first: 0, second: 1, relation: "sat" }));
});

test("every verdict names the constants that were replaced", async () => {
  const stuck = `const LIMIT: 0; ${STUCK_IN_A_RULE}`;
  const reports = await Promise.all([
    check(COUNTER, { constants: { LIMIT: 2 } }),
    check(COUNTER, { constants: { LIMIT: 5 } }),
    check(COUNTER, { constants: { LIMIT: "nonsense" } }),
    check(stuck, { constants: { LIMIT: 1 }, time: 0.1 }),
  ]);
  expect(reports.map(({ verdict }) => verdict)).toEqual(["verified", "violated", "rejected", "incomplete"]);
  for (const { summary, constants } of reports)
    expect(summary).toContain(`. Replaced constant: LIMIT = ${constants.LIMIT}.`);
  expect((await check(COUNTER)).summary).not.toContain("Replaced");
});
