import { expect, test } from "vitest";
import { open } from "../support/playground.js";

const DIE = `var last: 0..6; startstate last := 0; put "<b>rolls:" end;
  ruleset face: 1..6 do rule "roll" true ==> last := face; put face end end`;

test("a seed gives the command's run, whose steps show what they print", async () => {
  const ui = await open({ source: DIE });
  await ui.tab("Simulate");
  await ui.page.getByLabel("Seed", { exact: true }).fill("1");
  await ui.page.getByRole("spinbutton", { name: "Steps" }).fill("12");
  await ui.press("Run");
  await ui.shows("The run reached its limit of 12 steps.");
  expect(await ui.page.getByRole("group", { name: "Output" }).textContent()).toBe("<b>rolls:562265315231");
  await ui.press("Open as a trace");
  await ui.press("Previous step");
  await ui.shows("This step prints 3");
  await ui.press("Explore from this step");
  await ui.shows("prints 6");
});

test("an endless run can be ended, and a rejected model says why", async () => {
  const ui = await open({ source: DIE });
  await ui.tab("Simulate");
  await ui.page.getByRole("spinbutton", { name: "Steps" }).fill("4000000000");
  await ui.press("Run");
  await ui.shows("only its end");
  await ui.press("End the run");
  await ui.shows("The run was stopped after");
  await ui.paste("var x: bool;");
  await ui.press("Run");
  await ui.shows("Rejected: nothing was run.");
});
