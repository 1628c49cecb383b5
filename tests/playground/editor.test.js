import { expect, test } from "vitest";
import { COUNTER, PING_PONG } from "../samples.js";
import { dropOn } from "../support/browser.js";
import { fromSlides, SAVINGS } from "../support/files.js";
import { open } from "../support/playground.js";

test("errors appear as one types, in the text and in a list that leads to them", async () => {
  const ui = await open({ source: COUNTER });
  await ui.append('-- 🧵 é\n\tinvariant "é\t🧵" cuont > 0;');
  await ui.button(/Error, line 8:.*cuont.*count/).click();
  expect(await ui.page.locator(".cm-lintRange-error").innerText()).toBe("cuont");
  await ui.page.keyboard.type("-");
  expect(await ui.source()).toContain('🧵" -cuont');
  expect(await ui.check()).toMatch(/^Rejected/);
});

test("on a phone, an error does not move the Check button", async () => {
  const ui = await open({ source: COUNTER, viewport: { width: 380, height: 760 } });
  const place = await ui.button("Check").boundingBox();
  await ui.append("nonsense");
  await ui
    .button(/^Error, line/)
    .first()
    .waitFor();
  expect(await ui.button("Check").boundingBox()).toEqual(place);
});

test("highlights, completes, shows types, goes to definitions, folds and searches", async () => {
  const source = `type Cell: record\n  colour: boolean;\nend;\nvar cell: Cell;\nstartstate\n  cell.colour := true;\nend;\n`;
  const ui = await open({ source });
  const { page } = ui;
  const colourOf = (text) => ui.editor.getByText(text, { exact: true }).evaluate((it) => getComputedStyle(it).color);
  expect(await colourOf("startstate")).not.toBe(await colourOf("true"));

  await page.getByTitle("Fold line").filter({ visible: true }).last().click();
  await expect.poll(() => ui.editor.innerText()).not.toContain(":= true");
  await page.locator(".cm-foldPlaceholder").click();

  await ui.editor.getByText("cell.colour").hover({ position: { x: 25, y: 8 } });
  await ui.shows("variable cell: Cell");

  await ui.append("invariant cell");
  await page.keyboard.type(".c");
  await page.getByRole("option", { name: /colour/ }).click();
  expect(await ui.source()).toMatch(/invariant cell\.colour$/);

  const selectedLine = async () => {
    await ui.editor.press("F12");
    return page.locator(".cm-activeLine").innerText();
  };
  await expect.poll(selectedLine).toContain("colour: boolean");

  await page.keyboard.press("ControlOrMeta+f");
  await page.keyboard.type("cell");
  await expect.poll(() => page.locator(".cm-searchMatch").count()).toBe(5);
});

test("a constant's input replaces its value, until the text loses that constant", async () => {
  const ui = await open({ source: COUNTER });
  await ui.page.getByLabel("LIMIT", { exact: true }).fill("2");
  expect(await ui.check()).toContain("(3 states");
  await ui.paste(COUNTER.replaceAll("LIMIT", "TOP"));
  expect(await ui.check()).toContain("(4 states");
});

test("a rule that never fired is marked, with a caveat under a reduction", async () => {
  const ui = await open({ source: `${COUNTER}rule "dead" count > 5 ==> count := 0 end;`, options: { reduce: "none" } });
  const notes = () => ui.texts(ui.page.locator(".cm-line:has(.cm-note)"));
  await ui.check();
  await expect.poll(notes).toEqual([expect.stringMatching(/"dead".*never fired$/)]);
  await ui.page.getByRole("tab", { name: "Search" }).click();
  await ui.page.getByText('all of rule "dead"').waitFor();
  await ui.press(/Options/);
  await ui.page.getByLabel("(reduction)").selectOption("stubborn");
  await ui.check();
  await expect.poll(notes).toEqual([expect.stringContaining("in this reduced search")]);
});

test("files are opened, dropped and downloaded", async () => {
  const ui = await open();
  const text = fromSlides(`-- é\n${COUNTER}`);
  for (const [how, save] of Object.entries(SAVINGS)) {
    await ui.upload("Open", `${how}.m`, save(text));
    await expect.poll(() => ui.page.getByLabel("File name").inputValue()).toBe(`${how}.m`);
    expect((await ui.source()).replaceAll("\f", "").trimEnd(), how).toBe(text.trimEnd());
  }
  expect(await ui.check()).toContain("(4 states");
  expect(String(await ui.download("Download"))).toBe(await ui.source());
  await ui.upload("Open", "slides.pdf", "%PDF-1.7\n\0");
  await ui.shows("it is a PDF", ui.notices);

  await dropOn(ui.editor, "ping.pml", SAVINGS["UTF-16 and CRLF"](PING_PONG));
  await expect.poll(() => ui.source()).toBe(PING_PONG);
  expect(await ui.check()).toContain("assertion");
});

test("pasted Promela is taken as Promela", async () => {
  const ui = await open();
  await ui.paste(PING_PONG);
  expect(await ui.check()).toContain("assertion");
  expect(await ui.page.getByLabel("File name").inputValue()).toMatch(/\.pml$/);
});
