// A smoke test of the embed and the single file in Firefox, whose rules for workers and origins are its own.

import { pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";
import { expect, onTestFinished, test } from "vitest";
import { ensureBrowser } from "../../scripts/setup.js";
import { folderWith, inProject } from "./command";
import { blocksOf, blockUnder } from "./manual";
import { serve } from "./site";

test("Firefox runs a demo from another origin, and an exercise from disk", { timeout: 180_000 }, async () => {
  const origin = await serve(inProject("dist/site"), { "access-control-allow-origin": "*" });
  const policy = blocksOf("embedding").find(({ language }) => language === "csp").text;
  const host = await serve(
    folderWith({ "index.html": blockUnder("embedding", "A first demo").replace('"unweave/', `"${origin}/`) }),
    {
      "content-security-policy": policy.replaceAll("https://unweave.example", origin).replaceAll("\n", " "),
    },
  );
  const executablePath = ensureBrowser("firefox");
  const browser = await puppeteer.launch({ browser: "firefox", executablePath, timeout: 90_000 });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();

  await page.goto(host);
  expect(await page.$eval("unweave-model", async (element) => (await element.check()).summary)).toContain(
    "after 4 steps",
  );

  await page.goto(`${pathToFileURL(inProject("dist/classroom.html"))}#course=first-invariant`);
  const find = (selector) => page.waitForSelector(`unweave-classroom >>> ${selector}`);
  await (await find(".primary")).click();
  const status = await find("[role=status]");
  await expect.poll(() => status.evaluate((element) => element.textContent)).toContain("2 of 4 goals met");
});
