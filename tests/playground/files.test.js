import { expect, test } from "vitest";
import { COUNTER, LATCH } from "../samples.js";
import { accessibilityFaults, dropAllOn, expectStatus, serve } from "../support/browser.js";
import { fixture, folderWith } from "../support/files.js";
import { IS_SINGLE_FILE, open } from "../support/playground.js";

const tabs = (ui) => ui.texts(ui.page.getByRole("tablist", { name: "Files" }).getByRole("tab"));
const fileName = (ui) => ui.page.getByLabel("File name");
const problems = (ui) => ui.page.getByRole("list", { name: "Problems" });

/** As a browser gives them: without their folders. */
const drop = (ui, ...paths) =>
  dropAllOn(ui.editor, Object.fromEntries(paths.map((path) => [path.replace("parts/", ""), LATCH[path]])));

test("dropped files become one model, whose trace leads into them and whose link and draft hold them", async () => {
  const ui = await open();
  await drop(ui, "parts/sizes.h", "parts/latch.h", "latch.pml");
  await expect.poll(() => tabs(ui)).toEqual(Object.keys(LATCH));
  await ui.page.getByLabel("ROOM").fill("1");
  expect(await ui.check()).toMatch(/Violated: .*line 6 of latch.h.*ROOM = 1/);
  await expect.poll(() => ui.source()).toBe(LATCH["parts/latch.h"]);
  await ui.shows("served <= ROOM", ui.page.locator(".cm-mark-fault"));
  expect(await accessibilityFaults(ui.page)).toEqual([]);
  const { version, model } = JSON.parse(await ui.download("Export"));
  expect([version, Object.keys(model.files)]).toEqual([2, ["parts/latch.h", "parts/sizes.h"]]);

  await ui.press("Share");
  const guest = await open({ address: new URL(await ui.page.getByLabel("Link").inputValue()).hash });
  await guest.shows("line 6 of parts/latch.h");
  await ui.page.reload();
  await expect.poll(() => tabs(ui)).toEqual(Object.keys(LATCH));
});

test("a missing file is asked for, and files are added, edited, renamed and removed", async () => {
  const ui = await open();
  await drop(ui, "latch.pml");
  await ui.shows("`parts/latch.h` is missing", problems(ui));
  await drop(ui, "parts/latch.h");
  await ui.press(/line 3 of parts\/latch.h.*sizes.h` is missing/);
  await expect.poll(() => ui.source()).toBe(LATCH["parts/latch.h"]);
  await ui.press("write it here");
  await ui.paste("#define ROOM 5");
  expect(await ui.check()).toContain("Verified");

  await ui.tab("latch.pml");
  await ui.editor.press("ControlOrMeta+z");
  expect(await ui.source()).toBe(LATCH["latch.pml"]);
  await ui.editor.getByText("take").click({ position: { x: 36, y: 8 }, modifiers: ["ControlOrMeta"] });
  await expect.poll(() => fileName(ui).inputValue()).toBe("parts/latch.h");
  await ui.tab("sizes.h");
  await ui.editor.press("ControlOrMeta+z");
  expect(await ui.source()).toBe("");

  await fileName(ui).fill("latch.pml");
  await fileName(ui).fill("other.h");
  await expect.poll(() => tabs(ui)).toEqual(["latch.pml", "parts/latch.h", "other.h"]);
  await ui.shows("`parts/sizes.h` is missing", problems(ui));
  await ui.press("Remove file");
  await expect.poll(() => tabs(ui)).toEqual(["latch.pml", "parts/latch.h"]);
  await ui.press("Examples and drafts");
  await expect.poll(() => ui.button(/^latch.pml/).count()).toBe(2);
});

test("a model at an address brings the files of its folder, and no others", async () => {
  const published = Object.entries({
    ...LATCH,
    "nosy.pml": '#include "../secret.h"',
    "sly.pml": '#include "%2e%2e/secret.h"',
  });
  const folder = folderWith({
    ...Object.fromEntries(published.map(([path, text]) => [`models/${path}`, text])),
    "secret.h": "byte secret;",
  });
  const origin = await serve(folder, { "access-control-allow-origin": "*" });
  const ui = await open({ address: `?model=${origin}/models/latch.pml` });
  await expect.poll(() => tabs(ui)).toEqual(Object.keys(LATCH));
  expect(await ui.check()).toContain("Verified");

  const visit = (name) => ui.page.goto(ui.page.url().replace(/\w+\.pml$/, name));
  await visit("nosy.pml");
  await ui.shows("../secret.h cannot be loaded, because it is not in the model's folder", ui.notices);
  await visit("sly.pml");
  await ui.shows("%2e%2e/secret.h cannot be loaded", ui.notices);
});

test("a dropped file fills the gap, and not the place of its namesake in another folder", async () => {
  const ui = await open();
  await dropAllOn(ui.editor, { "two.pml": '#include "a/part.h"\n#include "b/part.h"', "part.h": "byte x;" });
  await ui.shows("`b/part.h` is missing", problems(ui));
  await dropAllOn(ui.editor, { "part.h": "init { x++ }" });
  await expect.poll(() => tabs(ui)).toEqual(["two.pml", "a/part.h", "b/part.h"]);
  expect(await ui.check()).toContain("Verified");
});

test("watches, Dependence, Explore and Compare see all the files", async () => {
  const ui = await open({ address: fixture("link-v2.txt").trim() });
  await expect.poll(async () => (await ui.variables())[0]).toMatch(/^served \+ ROOM/);
  expect((await ui.variables())[0]).not.toContain("error");
  await ui.tab("Dependence");
  await ui.shows("independent by syntax", ui.panel);
  await ui.tab("Explore");
  await ui.shows("user[1]:latch.h:5", ui.panel);
  await ui.tab("Compare");
  await ui.panel.getByRole("button", { name: "Compare" }).click();
  await ui.shows(/violated/i, ui.panel);
  await ui.shows("Replaced in every search: ROOM = 1", ui.panel);
});

test("Embed previews the model with its files, as the choices change", async () => {
  const ui = await open({ address: fixture("link-v2.txt").trim() });
  await ui.shows("line 6 of parts/latch.h");
  for (const name of ["Share", "Embed"]) await ui.press(name);
  const dialog = ui.page.getByRole("dialog");
  const preview = IS_SINGLE_FILE ? dialog.locator("unweave-model") : dialog.frameLocator("iframe");
  await expectStatus(preview).toMatch(/Violated: .*line 6 of latch.h.*ROOM = 1/);
  await dialog.getByLabel("Explore").check();
  await preview.getByRole("list", { name: "Enabled rules" }).waitFor();
});

test("a replaced constant and an example's name do not pass to a model that is pasted", async () => {
  const ui = await open({ address: "?example=peterson.m" });
  await expect.poll(() => fileName(ui).inputValue()).toBe("peterson.m");
  await ui.page.getByLabel("N", { exact: true }).fill("1");
  await ui.append("-- an edit");
  expect(await ui.check()).toContain("Replaced constant: N = 1.");
  const other = COUNTER.replace("LIMIT: 3", "LIMIT: 4").replaceAll("LIMIT", "N");
  await ui.paste(other);
  expect(await ui.check()).toMatch(/^Violated(?!.*Replaced)/);
  expect(await fileName(ui).inputValue()).toBe("untitled.m");

  // The same when the new model is pasted first, and the old one is deleted after.
  await ui.page.getByLabel("N", { exact: true }).fill("1");
  await ui.append(other);
  await ui.page
    .locator("unweave-editor")
    .evaluate(({ view }, to) => view.dispatch({ changes: { from: 0, to } }), other.length);
  expect(await ui.check()).toMatch(/^Violated(?!.*Replaced)/);
});
