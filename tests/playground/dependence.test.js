import { expect, test } from "vitest";
import { accessibilityFaults } from "../support/browser.js";
import { open } from "../support/playground.js";

const cell = (ui, name) => ui.page.getByRole("gridcell", { name });
const explanation = (ui) => ui.page.getByRole("region", { name: "Explanation" });

test("the matrix tells the kinds apart, and a cell is explained by a diamond", async () => {
  const ui = await open();
  await ui.tab("Dependence");
  expect(await cell(ui, "fill in a page and fill in a page: independent by syntax").innerText()).toBe("·");
  expect(await cell(ui, "take the lock and take the lock: independent thanks to SAT").innerText()).toBe("✓");
  await ui.page
    .getByRole("rowheader", { name: /sell a ticket/ })
    .getByLabel("visible")
    .waitFor();

  await cell(ui, /^take the lock and sell.*SAT for the same parameters, dependent for different/).click();
  await ui.shows("A search has met this state", explanation(ui));
  expect(await ui.texts(explanation(ui).locator(".differs"))).toEqual(["locked = false", "locked = true"]);
  await ui.shows('"take the lock"', ui.page.locator(".cm-mark-first"));
  await ui.shows('"sell a ticket and unlock"', ui.page.locator(".cm-mark-second"));

  await ui.page.getByRole("grid").press("Enter");
  await ui.page.getByRole("rowheader", { name: /sell a ticket/ }).click();
  await cell(ui, "take the lock (c = Clerk_1) and take the lock (c = Clerk_2): independent thanks to SAT").waitFor();
  await cell(
    ui,
    "take the lock (c = Clerk_1) and sell a ticket and unlock (c = Clerk_1): independent thanks",
  ).waitFor();

  await ui.press("Graph");
  await ui.page.getByRole("img", { name: "Dependence graph" }).press("ArrowLeft");
  expect(await ui.page.locator(".picture path.dependent").count()).toBe(2);
  await expect.poll(() => explanation(ui).getByRole("heading").first().innerText()).toContain("itself");
});

test("a suggested strengthening is inserted by one click, and makes the pair independent", async () => {
  // Only a sum of four variables keeps "armed" false, which is beyond the facts that the analysis tries.
  const source = `var a, b, c, sum: 0..3; armed, p, q: boolean;
startstate a := 0; b := 0; c := 0; sum := 0; armed := false; p := false; q := false end;
rule "a" true ==> a := (a + 1) % 4; sum := (sum + 1) % 4 end;
rule "b" true ==> b := (b + 1) % 4; sum := (sum + 1) % 4 end;
rule "c" true ==> c := (c + 1) % 4; sum := (sum + 1) % 4 end;
rule "arm" (a + b + c) % 4 != sum ==> armed := true end;
rule "one" true ==> p := !p; if armed then q := false end end;
rule "two" true ==> q := !q end;
`;
  const ui = await open({ source });
  await ui.tab("Dependence");
  await cell(ui, "one and two: dependent").click();
  await ui.shows("never met such a state", explanation(ui));
  await ui.press("Insert the hint");
  expect(await ui.source()).toMatch(/--@ strengthen .*armed.*\nrule "(one|two)"/);
  await cell(ui, "one and two: independent thanks to SAT").waitFor();
});

test("200 rules show at once, and zoom to a table", async () => {
  const rules = Array.from(
    { length: 200 },
    (_, at) => `rule "r${at}" true ==> x[${at >> 1}] := !x[${at >> 1}] | ${at % 2 === 0} end;`,
  );
  const ui = await open({ source: `var x: array [0..99] of boolean;\nstartstate clear x end;\n${rules.join("\n")}` });
  await ui.tab("Dependence");
  const picture = ui.page.getByRole("application", { name: /^Dependence of rules/ });
  const overflow = (it) => [it.scrollWidth - it.clientWidth, it.scrollHeight - it.clientHeight];
  await picture.waitFor();
  expect(await picture.evaluate(overflow)).toEqual([0, 0]);
  const cells = picture.locator(".cells");
  const { width, height } = await cells.boundingBox();
  await cells.click({ position: { x: (width * 101.5) / 200, y: (height * 100.5) / 200 } });
  await ui.shows("r100 and r101: dependent");
  expect(await accessibilityFaults(ui.page)).toEqual([]);

  for (let presses = 0; presses < 10; presses++) await ui.page.keyboard.press("+");
  await cell(ui, "r100 and r101: dependent").waitFor();
  const grid = ui.page.getByRole("grid");
  await grid.press("End");
  for (let page = 0; page < 20; page++) await ui.page.keyboard.press("PageDown");
  await ui.page.keyboard.press("ArrowLeft");
  await cell(ui, "r199 and r198: dependent").waitFor();
  const label = await grid.getByRole("rowheader", { name: "r199" }).boundingBox();
  const frame = await grid.boundingBox();
  expect(label.x).toBe(frame.x);
  expect(await grid.getByRole("gridcell").count()).toBeLessThan(1000);
  await ui.press("Fit");
  await expect.poll(() => picture.evaluate(overflow)).toEqual([0, 0]);
});
