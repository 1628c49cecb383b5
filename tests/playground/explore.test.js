import { expect, test } from "vitest";
import { BROKEN_COUNTER, STUCK_IN_A_RULE, WORKERS } from "../samples.js";
import { open } from "../support/playground.js";

const enabled = (ui) => ui.page.getByRole("list", { name: "Enabled rules" }).getByRole("button");

test("rules are fired by hand and undone, and the others say why they cannot fire", async () => {
  const ui = await open({ source: BROKEN_COUNTER });
  await ui.tab("Explore");
  await enabled(ui).press("Enter");
  await expect.poll(() => ui.variables()).toEqual(["count 0 → 1"]);
  await ui.page.getByText("Why 1 cannot").click();
  expect(await ui.texts(ui.page.getByRole("list", { name: "Disabled rules" }))).toEqual(["reset needs count = LIMIT"]);
  await ui.press("Undo");
  await ui.shows("At the start.");
  await ui.press("Random walk");
  await ui.shows('Invariant "small" is false.', ui.panel);
  await ui.press("Open as a trace");
  await ui.press("Previous step");
  await ui.press("Explore from this step");
  await expect.poll(() => ui.variables()).toEqual(["count 2 → 3"]);

  await ui.paste(BROKEN_COUNTER.replace("count + 1", "count + 9"));
  await ui.shows("the model no longer has this run");
});

test("the reduction's picks are marked, and the states that it skips are grey", async () => {
  const ui = await open({ source: WORKERS });
  await ui.tab("Explore");
  await expect.poll(() => enabled(ui).filter({ hasText: "picked" }).count()).toBe(1);
  expect(await enabled(ui).count()).toBe(3);
  await ui.press("State graph");
  await ui.shows("20 skipped");
  await ui.page.locator(".picture .state.skipped").last().click();
  await ui.shows("After 5 steps");
  await ui.page.getByLabel("Show the choices of").selectOption("twophase-selective");
  await ui.shows(/\d passed through/);
});

test("a rule that never returns holds up neither the editor nor the next model", async () => {
  const ui = await open({ source: STUCK_IN_A_RULE });
  await ui.tab("Explore");
  await expect.poll(() => ui.page.workers().length).toBe(3);
  await ui.paste(BROKEN_COUNTER);
  await enabled(ui).waitFor({ timeout: 15_000 });
});

test("of a dense state graph only some edges are drawn", async () => {
  const source = `var level: 0..2; at: 0..59;
    startstate level := 0; at := 0 end;
    ruleset next: 0..59 do rule level < 2 ==> level := level + 1; at := next end end;`;
  const ui = await open({ source });
  await ui.tab("Explore");
  await ui.page.getByLabel("Show the choices of").selectOption("none");
  await ui.press("State graph");
  await ui.shows("Only some of the 3,660 steps are drawn.");
  expect(await ui.page.locator(".picture .edge").count()).toBe(120);
});
