import { expect, test } from "vitest";
import { accessibilityFaults } from "../support/browser.js";
import { open } from "../support/playground.js";

const model = (rule) => `var x: 0..3;\nstartstate x := 0 end;\nrule "step" ${rule} end;\n`;

test("one click mends a mistake, a key the next, and each is undone by itself", async () => {
  const ui = await open({ source: model("true =>\n  x = (x + 1) % 4") });
  await ui.button("Fix: Write ==>").waitFor();
  expect(await accessibilityFaults(ui.page)).toEqual([]);
  await ui.button("Fix: Write ==>").click();
  await ui.button("Fix: Write :=").waitFor();
  await ui.editor.press("ControlOrMeta+.");
  expect(await ui.source()).toBe(model("true ==>\n  x := (x + 1) % 4"));
  expect(await ui.check()).toMatch(/^Verified/);
  await ui.editor.press("ControlOrMeta+z");
  expect(await ui.source()).toBe(model("true ==>\n  x = (x + 1) % 4"));
});

test("a fix for text that has changed since does nothing", async () => {
  const source = model("true ==> x++");
  const ui = await open({ source });
  await ui.button(/^Fix/).waitFor();
  await ui.page.locator("unweave-editor").evaluate((editor) => {
    editor.view.dispatch({ changes: { from: 0, insert: "-- new\n" } });
    editor.fixFirstError();
  });
  expect(await ui.source()).toBe(`-- new\n${source}`);
});

test("a fix goes to the file that has the mistake", async () => {
  const ui = await open();
  const main = '#include "flag.h"\ninit { flag = true }\n';
  await ui.upload("Open", "main.pml", main);
  await ui.shows("flag.h");
  await ui.upload("choose it", "flag.h", "boolean flag;\n");
  await ui.press("Fix: Write bool");
  await expect.poll(() => ui.source()).toBe("bool flag;\n");
  expect(await ui.check()).toMatch(/^Verified/);
});
