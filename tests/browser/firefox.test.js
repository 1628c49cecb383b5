import puppeteer from "puppeteer-core";
import { expect, onTestFinished, test } from "vitest";
import { ensureBrowser } from "../../scripts/setup.js";
import { COUNTER, DEEP } from "../samples.js";
import { serveFolder } from "./browser.js";

test("Firefox finds a bug, and verifies what is typed", { timeout: 120_000 }, async () => {
  const server = await serveFolder("dist/site");
  onTestFinished(server.close);
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: ensureBrowser("firefox"),
    timeout: 90_000,
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(server.url);
  const find = (selector) => page.waitForSelector(`unweave-playground >>> ${selector}`);
  const textOf = async (selector) => (await find(selector)).evaluate((element) => element.textContent);

  await (await find(".run .primary")).click();
  await expect.poll(() => textOf("[role=status]")).toContain("Violated:");
  expect(await textOf(".step[aria-selected=true]")).toContain("take the lock");

  await (
    await find("unweave-editor")
  ).evaluate(({ view }, insert) => view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert } }), DEEP);
  await (await find(".run .primary")).click();
  await expect.poll(() => textOf("[role=status]")).toContain("calls are nested too deeply");

  await (await find(".cm-content")).focus();
  await (
    await find("unweave-editor")
  ).evaluate(({ view }) => view.dispatch({ selection: { anchor: 0, head: view.state.doc.length } }));
  await page.keyboard.type(COUNTER.replaceAll("\n", " "));
  await (await find(".run .primary")).click();
  await expect.poll(() => textOf("[role=status]")).toMatch(/Verified:.*\(4 states/);
});
