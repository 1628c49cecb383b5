// Firefox, whose rules for workers, origins and stacks are its own.

import { pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ensureBrowser } from "../scripts/setup.js";
import { COUNTER, DEEP } from "./samples.js";
import { serve } from "./support/browser.js";
import { folderWith, inProject } from "./support/files.js";
import { blockUnder, guidePolicy } from "./support/manual.js";

let browser, page;

beforeAll(async () => {
  browser = await puppeteer.launch({ browser: "firefox", executablePath: ensureBrowser("firefox"), timeout: 90_000 });
  page = await browser.newPage();
}, 120_000);

afterAll(() => browser.close());

test("the playground finds a bug, and verifies what is typed", async () => {
  await page.goto(await serve(inProject("dist/site")));
  const find = (selector) => page.waitForSelector(`unweave-playground >>> ${selector}`);
  const textOf = async (selector) => (await find(selector)).evaluate((element) => element.textContent);

  await (await find(".run .primary")).click();
  await expect.poll(() => textOf("[role=status]")).toContain("Violated:");
  await expect.poll(() => textOf(".step[aria-selected=true]")).toContain("take the lock");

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

test("a demo runs from another origin", async () => {
  const origin = await serve(inProject("dist/site"), { "access-control-allow-origin": "*" });
  const html = blockUnder("embedding", "A first demo").replace('"unweave/', `"${origin}/`);
  await page.goto(await serve(folderWith({ "index.html": html }), guidePolicy(origin)));
  const summary = await page.$eval("unweave-model", async (element) => (await element.check()).summary);
  expect(summary).toContain("after 4 steps");
});

test("an exercise is checked from disk", async () => {
  await page.goto(`${pathToFileURL(inProject("dist/classroom.html"))}#course=first-invariant`);
  const find = (selector) => page.waitForSelector(`unweave-classroom >>> ${selector}`);
  await (await find(".primary")).click();
  const status = await find("[role=status]");
  await expect.poll(() => status.evaluate((element) => element.textContent)).toContain("2 of 6 goals met");
});
