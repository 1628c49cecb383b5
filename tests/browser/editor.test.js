import { expect, test } from "vitest";
import { COUNTER, PING_PONG } from "../samples.js";
import { usePlayground } from "./playground.js";

const open = usePlayground();

test("errors appear as one types, in the text and in a list that leads to them", async () => {
  const ui = await open({ source: COUNTER });
  await ui.append("-- 🧵 é\ninvariant cuont > 0;");
  await ui.button(/Error, line 8:.*cuont.*count/).click();
  expect(await ui.page.locator(".cm-lintRange-error").innerText()).toBe("cuont");
  await ui.page.keyboard.type("-");
  expect(await ui.source()).toContain("invariant -cuont");
  expect(await ui.check()).toMatch(/^Rejected/);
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
  await ui.press(/Options/);
  await ui.page.getByLabel("(reduction)").selectOption("stubborn");
  await ui.check();
  await expect.poll(notes).toEqual([expect.stringContaining("in this reduced search")]);
});

test("files are opened, dropped and downloaded", async () => {
  const ui = await open();
  await ui.upload("Open", "wide.m", Buffer.from(`\ufeff-- é\n${COUNTER}`.replaceAll("\n", "\r\n"), "utf16le"));
  await expect.poll(() => ui.source()).toBe(`-- é\n${COUNTER}`);
  expect(String(await ui.download("Download"))).toBe(`-- é\n${COUNTER}`);

  const dataTransfer = await ui.page.evaluateHandle((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], "ping.pml"));
    return transfer;
  }, PING_PONG);
  await ui.editor.dispatchEvent("drop", { dataTransfer });
  await expect.poll(() => ui.source()).toBe(PING_PONG);
  expect(await ui.check()).toContain("assertion");
});

test("pasted Promela is taken as Promela", async () => {
  const ui = await open();
  await ui.paste(PING_PONG);
  expect(await ui.check()).toContain("assertion");
  expect(await ui.page.getByLabel("File name").inputValue()).toMatch(/\.pml$/);
});
