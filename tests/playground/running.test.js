import { expect, test } from "vitest";
import { COUNTER, DEEP, ENDLESS, MARKUP, STUCK_IN_A_RULE, WORKERS } from "../samples.js";
import { IS_SINGLE_FILE, open } from "../support/playground.js";

const storedStates = async (ui) => Number((await ui.page.locator("dd").first().innerText()).replaceAll(",", ""));

test("the box office has a bug that its hint mends, and an edit makes the verdict stale", async () => {
  const ui = await open();
  expect(await ui.check()).toMatch(/^Violated: invariant "one clerk at the till"/);
  await ui.shows("a != b -> !(doing[a] = AtTill", ui.panel);
  await ui.paste((await ui.source()).replace("= SawItFree\n", "= SawItFree & !locked\n"));
  await ui.shows("Stale", ui.status);
  await ui.page.keyboard.press("ControlOrMeta+Enter");
  expect(await ui.verdict()).toMatch(/^Verified:.*symmetry/);
});

test("a search climbs while one types, and pauses, resumes and stops", async () => {
  const ui = await open({ source: ENDLESS, options: { reduce: "none" } });
  await ui.press("Check");
  await expect.poll(() => storedStates(ui)).toBeGreaterThan(100_000);
  await ui.editor.press("ControlOrMeta+End");
  await ui.page.keyboard.type("-- still typing");
  expect(await ui.source()).toBe(`${ENDLESS}-- still typing`);

  await ui.press("Pause");
  let paused;
  const isStill = async () => paused === (paused = await storedStates(ui));
  await expect.poll(isStill, { interval: 500 }).toBe(true);
  await ui.press("Resume");
  await expect.poll(() => storedStates(ui)).toBeGreaterThan(paused);
  await ui.press("Stop");
  await ui.shows("Incomplete:", ui.status);

  const rows = String(await ui.download("Save States stored as CSV"))
    .trim()
    .split("\r\n");
  expect(rows.length).toBeGreaterThan(10);
  expect(Number(rows.at(-1).split(",")[2])).toBe(await storedStates(ui));
  expect((await ui.download("Save States per second as PNG")).subarray(1, 4).toString()).toBe("PNG");
});

test("Stop answers inside a rule that never returns", async () => {
  const ui = await open({ source: STUCK_IN_A_RULE });
  await ui.press("Check");
  await ui.shows("spin", ui.panel);
  await ui.press("Stop");
  expect(await ui.verdict()).toMatch(/^Incomplete: the check was stopped/);
});

test("the deepest calls and expressions that a model may have fit a worker's stack", async () => {
  const ui = await open({ source: DEEP, options: { engine: "both", reduce: "stubborn" } });
  expect(await ui.check()).toMatch(/^Incomplete/);
  await ui.shows("calls are nested too deeply", ui.panel);
});

test.each([
  ["crashes", () => postMessage({ kind: "crashed", reason: "it ran out of memory" }), "it ran out of memory"],
  ["is ended without a word", () => close(), "its worker was ended"],
])("a worker that %s is reported and replaced", async (_, end, reason) => {
  const ui = await open({ source: ENDLESS });
  await ui.press("Check");
  // By then the search has left the starter module, and its first worker with it.
  await expect.poll(() => storedStates(ui)).toBeGreaterThan(100_000);
  for (const worker of ui.page.workers()) await worker.evaluate(`void setTimeout(${end})`).catch(() => {});
  expect(await ui.verdict()).toContain(`the checker failed (${reason})`);
  await ui.paste(COUNTER);
  await ui.page.getByLabel("LIMIT", { exact: true }).waitFor();
  expect(await ui.check()).toMatch(/^Verified/);
});

test("a huge model, name and output are drawn only in part", async () => {
  const many = (line) => Array.from({ length: 3000 }, (_, at) => line(at)).join("\n");
  const source = `${COUNTER}const ${many((at) => `c${at}: ${at};`)}
    rule "${"long ".repeat(20_000)}" true ==> for i := 1 to 100000 do put "out\\n" end end;
    ${many((at) => `invariant "p${at}" count < 9;`)}`;
  const ui = await open({ source });
  await ui.page.locator('input[name="c1"]').waitFor();
  await ui.press(/Options/);
  expect(await ui.check()).toMatch(/^Verified/);
  await ui.shows("2,701 more are not listed");
  expect(await ui.page.locator("*").count()).toBeLessThan(5000);
  expect((await ui.page.locator("unweave-search .stack").innerText()).length).toBeLessThan(120_000);
});

test.skipIf(IS_SINGLE_FILE)("a failed download of the checker is reported, and tried again", async () => {
  const ui = await open({ source: COUNTER, prepare: (page) => page.route("**/*.wasm", (route) => route.abort()) });
  await ui.shows("could not be downloaded", ui.notices);
  expect(await ui.check()).toContain("could not be downloaded");
  await ui.page.unrouteAll();
  await ui.press("Check");
  await ui.shows("Verified:", ui.status);
});

test("a hundred runs leave no worker and no memory behind", async () => {
  const ui = await open({ source: COUNTER });
  const session = await ui.page.context().newCDPSession(ui.page);
  const heapAfter = async (runs) => {
    await ui.page.locator("unweave-playground").evaluate(async ({ workspace }, count) => {
      for (let run = 0; run < count; run++) await workspace.startCheck();
    }, runs);
    await session.send("HeapProfiler.collectGarbage");
    return (await session.send("Runtime.getHeapUsage")).usedSize;
  };
  const settled = await heapAfter(20);
  expect((await heapAfter(80)) - settled).toBeLessThan(1 << 20);
  // The editor's own stays, and one is ready for the next check.
  await expect.poll(() => ui.page.workers().length).toBe(2);
});

test("Compare ends with a table whose verdicts agree", async () => {
  const ui = await open({ source: WORKERS });
  await ui.tab("Compare");
  for (const name of ["Static ample sets", "Twophase", "Reversible rules", "Automatic"]) {
    await ui.panel.getByRole("checkbox", { name, exact: true }).check();
  }
  await ui.press("Compare");
  await ui.shows("All 9 verdicts agree: verified.");
  const table = String(await ui.download("Save the table as CSV"));
  expect(table).toContain("No reduction,verified,28,");
  expect(table).toContain("Symmetry alone,verified,11,");
  expect(table).toContain("Stubborn sets,verified,8,");
});

test("Scale sweeps a constant", async () => {
  const ui = await open({ source: WORKERS });
  await ui.tab("Scale");
  for (const name of ["Symmetry alone", "Ample sets", "Twophase, selective"]) {
    await ui.panel.getByRole("checkbox", { name, exact: true }).uncheck();
  }
  await ui.panel.getByRole("spinbutton", { name: "to", exact: true }).fill("4");
  await ui.press("Sweep");
  await expect
    .poll(() => ui.texts(ui.panel.getByRole("row")))
    .toEqual(["N No reduction Stubborn sets", "2 10 6", "3 28 8", "4 82 10"]);
  expect(String(await ui.download(/as CSV/))).toContain("No reduction,4,82");
});

test("text from a model stays text in every view and export", async () => {
  const ui = await open({ source: MARKUP });
  expect(await ui.check()).toContain("<script>alert(2)</script>");
  for (const tab of ["Trace", "Dependence", "Explore", "Search"]) {
    await ui.tab(tab);
    await ui.shows("<img src=x onerror=alert(1)>", ui.panel);
  }
  await ui.shows("<b>out</b>", ui.panel);
  expect(await ui.page.locator('img[src="x"]').count()).toBe(0);
  expect(String(await ui.download("Save the firings as CSV"))).toContain("\n'=1+1 <img");
});
