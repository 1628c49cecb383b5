import { expect, test } from "vitest";
import { COUNTER } from "../samples.js";
import { open } from "../support/playground.js";

const PHONE = { width: 380, height: 660 };

test("the first screen names both languages, and its example needs SAT", async () => {
  const ui = await open({ address: "" });
  await ui.shows("checks Murphi and Promela models");
  expect(await ui.check()).toMatch(/^Verified:.*stubborn/);
  await ui.tab("Dependence");
  await ui.page
    .getByRole("gridcell", { name: "fill in a page and fill in a page: independent thanks to SAT" })
    .waitFor();
  await ui.paste((await ui.source()).replace("Waiting & !locked", "Waiting"));
  await ui.shows("Stale", ui.status);
  await ui.press("Check");
  await ui.shows("Violated", ui.status);
});

test("on a phone, a check brings its verdict and the steps of its trace into sight", async () => {
  const ui = await open({ viewport: PHONE });
  await ui.check();
  const isInSight = async (locator) => {
    const { y, height } = await locator.boundingBox();
    return y >= 0 && y + height <= PHONE.height;
  };
  await expect.poll(() => isInSight(ui.page.locator(".step[aria-selected=true]"))).toBe(true);
  expect(await isInSight(ui.status)).toBe(true);
});

test("three rows of constants show whole", async () => {
  const ui = await open({
    source: `const FIRST_SIZE, OTHER_SIZE, THIRD_SIZE, FINAL_SIZE: 1;\n${COUNTER}`,
    viewport: PHONE,
  });
  const constants = ui.page.getByRole("group", { name: "Constants" });
  const { height } = await constants.boundingBox();
  expect(height).toBeGreaterThan(90);
  expect(await constants.evaluate((it) => it.scrollHeight - it.clientHeight)).toBe(0);
});

test("the banner with a link goes when the text changes", async () => {
  const ui = await open({ source: COUNTER });
  await ui.press("Share");
  await ui.shows("link that holds", ui.notices);
  await ui.append("-- more");
  await expect.poll(() => ui.notices.innerText()).toBe("");
});

test("Scale says what is wrong with a range", async () => {
  const ui = await open();
  const sweep = async (from, to) => {
    await ui.page.getByRole("spinbutton", { name: "from" }).fill(from);
    await ui.page.getByRole("spinbutton", { name: "to", exact: true }).fill(to);
    await ui.press("Sweep");
  };
  await ui.tab("Scale");
  await sweep("7", "2");
  await ui.shows("The range from 7 to 2 is empty");
  expect(await ui.page.getByRole("group", { name: "Results" }).count()).toBe(0);
  await sweep("2", "1e30");
  await ui.shows("A size must lie within");
  await sweep("0", "1");
  await ui.shows("The model is rejected with N = 0.");
});
