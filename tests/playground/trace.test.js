import { expect, test } from "vitest";
import { BROKEN_COUNTER, COUNTER, LASSO, PING_PONG, WORKERS } from "../samples.js";
import { fixture, SAVINGS } from "../support/files.js";
import { open } from "../support/playground.js";

const stepList = (ui) => ui.page.getByRole("listbox", { name: "Steps of the trace" });

test("a trace is stepped by keyboard, linked to the source, watched and tabulated", async () => {
  const ui = await open({ source: BROKEN_COUNTER });
  await ui.check();
  await expect.poll(() => ui.texts(ui.page.locator(".cm-mark-fault"))).toEqual(["count <= 3"]);
  await stepList(ui).press("Home");
  await stepList(ui).press("ArrowDown");
  await expect.poll(() => ui.variables()).toEqual(["count 0 → 1 ×"]);
  expect(await ui.texts(ui.page.locator(".cm-mark-first"))).toEqual([expect.stringContaining('rule "up"')]);

  for (const expression of ["count * 10", "nonsense"]) {
    await ui.page.getByLabel("Expression to watch").fill(expression);
    await ui.press("Watch");
  }
  await ui.shows(/^\s*error: .*nonsense/);
  await ui.press("Remove nonsense");
  await ui.press("Hide count");
  await expect.poll(() => ui.variables()).toEqual(["count * 10 0 → 10 ×"]);
  await ui.press("Show 1 hidden variable");
  await ui.press("Table");
  await expect.poll(() => ui.texts(ui.panel.getByRole("row"))).toContain("4 up 40 4");
});

test("a trace of 100,000 steps draws only what is in view", async () => {
  const ui = await open({
    source: COUNTER.replace("LIMIT: 3", "LIMIT: 100000").replace("<= 3", "< LIMIT"),
    options: { reduce: "none" },
  });
  expect(await ui.check()).toContain("100,000 steps");
  await ui.shows("count = 100000", stepList(ui));
  await ui.page.getByRole("slider", { name: "Step" }).fill("51234");
  await ui.shows("count = 51234", stepList(ui));
  expect(await stepList(ui).getByRole("option").count()).toBeLessThan(40);
});

test("after a reduced search, a trace keeps its labels in a file, and the shortest is on offer", async () => {
  const source = `${WORKERS}var lit: boolean;
rule "light" !rested ==> lit := true end;
rule "dim" rested ==> undefine lit end;
invariant isundefined(lit);`;
  const ui = await open({ source, options: { reduce: "twophase-selective" } });
  expect(await ui.check()).toContain("7 steps");
  // The steps of phase 1 are spelled out.
  await expect.poll(() => stepList(ui).getByRole("option", { name: /work/ }).count()).toBe(6);
  const labelsIn = (someUi) => stepList(someUi).getByText("phase 1").count();
  const labels = await labelsIn(ui);
  expect(labels).toBeGreaterThan(0);
  const guest = await open({ source });
  await guest.tab("Trace");
  await guest.upload("Import", "trace.json", await ui.download("Export"));
  await expect.poll(() => labelsIn(guest)).toBe(labels);
  await ui.press("Find the shortest trace");
  await ui.shows("Step 1 of 1");
});

test("traces are exported, and imported by replaying them", async () => {
  const ui = await open({ source: BROKEN_COUNTER });
  await ui.check();
  const file = JSON.parse(await ui.download("Export"));
  file.trace.steps.pop();
  file.trace.steps[2].changes[0].after = "forged";
  await ui.upload("Import", "short.json", SAVINGS["UTF-16 and CRLF"](JSON.stringify(file)));
  await expect.poll(() => ui.variables()).toEqual(["count 2 → 3 ×"]);

  file.trace.steps[1].rule = "reset";
  await ui.upload("Import", "wrong.json", JSON.stringify({ trace: file.trace }));
  await ui.shows('Step 2, "reset", is not enabled.', ui.notices);
  await ui.upload("Import", "junk.json", "{");
  await ui.shows("it is not JSON", ui.notices);

  await ui.paste(WORKERS);
  await ui.upload("Import", "old.json", fixture("trace-v1.json"));
  await ui.shows("its own is open now", ui.notices);
  await ui.shows("Step 4 of 4");
});

test("a lasso has its loop drawn, and each property its own result", async () => {
  const ui = await open({ source: LASSO });
  await ui.check();
  await ui.shows("This run never ends");
  await stepList(ui).locator('[data-loop="last"]').waitFor();
  await ui.tab("Search");
  const results = () => ui.texts(ui.page.getByRole("table", { name: "Properties" }).getByRole("row"));
  await expect.poll(results).toEqual(["finishes LTL ✕ violated (show the trace)", "stays done LTL ✓ holds"]);
});

test("a Promela trace has a message sequence chart", async () => {
  const ui = await open({ source: PING_PONG, options: { language: "promela" } });
  await ui.check();
  await ui.press("Sequence");
  await expect.poll(() => stepList(ui).locator(".lanes text").allTextContents()).toEqual(["Left", "Right"]);
  expect(await stepList(ui).locator("path.message").count()).toBeGreaterThan(3);
});
