// Firefox, whose rules for workers, origins and stacks are its own.

import { createHash } from "node:crypto";
import { pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ensureBrowser } from "../scripts/setup.js";
import { packLink } from "../www/formats/link";
import { COUNTER, DEEP, ENDLESS } from "./samples.js";
import { serve } from "./support/browser.js";
import { fixture, folderWith, inProject } from "./support/files.js";
import { blockUnder, guidePolicy } from "./support/manual.js";

let browser, page;

beforeAll(async () => {
  browser = await puppeteer.launch({ browser: "firefox", executablePath: ensureBrowser("firefox"), timeout: 90_000 });
  page = await browser.newPage();
}, 120_000);

afterAll(() => browser.close());

const find = (selector) => page.waitForSelector(`unweave-playground >>> ${selector}`);
const press = async (selector) => (await find(selector)).click();
const textOf = async (selector) => (await find(selector)).evaluate((element) => element.textContent);
const shadowTextOf = async (selector) => (await find(selector)).evaluate((element) => element.shadowRoot?.textContent);
const linkTo = (source) => packLink({ work: { name: "test.m", source, options: {}, watches: [] } });

test("the playground finds a bug, and verifies what is typed", async () => {
  await page.goto(`${await serve(inProject("dist/site"))}/?example=box-office.m`);
  await expect.poll(() => textOf(".cm-content")).toContain("box office");
  await press(".run .primary");
  await expect.poll(() => textOf("[role=status]")).toContain("Violated:");
  await expect.poll(() => textOf(".step[aria-selected=true]")).toContain("take the lock");

  await (
    await find("unweave-editor")
  ).evaluate(({ view }, insert) => view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert } }), DEEP);
  await press(".run .primary");
  await expect.poll(() => textOf("[role=status]")).toContain("Incomplete");
  await expect.poll(() => shadowTextOf("unweave-search")).toContain("calls are nested too deeply");

  await (await find(".cm-content")).focus();
  await (
    await find("unweave-editor")
  ).evaluate(({ view }) => view.dispatch({ selection: { anchor: 0, head: view.state.doc.length } }));
  await page.keyboard.type(COUNTER.replaceAll("\n", " "));
  await press(".run .primary");
  await expect.poll(() => textOf("[role=status]")).toMatch(/Verified:.*\(4 states/);
});

test("the single file replays a link of several files, and shows every tab", async () => {
  await page.goto(pathToFileURL(inProject("dist/unweave.html")) + fixture("link-v2.txt").trim());
  await expect.poll(() => textOf(".culprit")).toContain("line 6 of parts/latch.h");
  await expect.poll(() => textOf(".cm-mark-fault")).toContain("assert");
  await press("#Dependence");
  await expect.poll(() => shadowTextOf("unweave-dependence")).toContain("independent by syntax");
  await press("#Explore");
  await expect.poll(() => shadowTextOf("unweave-explorer")).toContain("user[1]:latch.h:5");
  await press("#Compare");
  await press("unweave-compare >>> .primary");
  await expect.poll(() => shadowTextOf("unweave-compare")).toContain("violated");
});

test("a check is stopped, and an edit outlives a reload", async () => {
  await page.goto(`${await serve(inProject("dist/site"))}/${await linkTo(ENDLESS)}`);
  await expect.poll(() => textOf(".cm-content")).toContain(ENDLESS.split("\n")[0]);
  await press(".run .primary");
  await expect.poll(() => textOf("unweave-verdict >>> .counts")).not.toBe("");
  await press(".run button:nth-child(3)");
  await expect.poll(() => textOf("[role=status]")).toContain("Incomplete: the check was stopped");
  await (await find(".cm-content")).type("-- mine ");
  await page.reload();
  await expect.poll(() => textOf(".cm-content")).toContain("-- mine");
});

test("a link of nearly the greatest length opens", async () => {
  const noise = createHash("shake256", { outputLength: 772_000 }).digest("base64");
  const link = await linkTo(`-- long\n-- ${noise}`);
  expect(link.length).toBeGreaterThan(1_030_000);
  await page.goto(`${await serve(inProject("dist/site"))}/${link}`);
  await expect.poll(() => textOf(".cm-line")).toBe("-- long");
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
  await (await page.waitForSelector("unweave-classroom >>> .primary")).click();
  const status = await page.waitForSelector("unweave-classroom >>> [role=status]");
  await expect.poll(() => status.evaluate((element) => element.textContent)).toContain("2 of 6 goals met");
});
