// Times the built playground in Chromium: `node tests/benchmark/page.js [MODEL.m]`, with N=3.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { chromium } from "playwright-core";
import { ensureBrowser } from "../../scripts/setup.js";
import { ENDLESS } from "../samples.js";

const ROUNDS = 7;
const file = process.argv[2] ?? "models/german.m";

const server = spawn(process.execPath, ["dist/library/command.js", "serve", "--port", "0"]);
const browser = await chromium.launch({ executablePath: ensureBrowser("chromium") });
const page = await browser.newPage();
const status = page.getByRole("status");
const button = (name) => page.getByRole("button", { name, exact: true });

async function open(source, options) {
  const work = { name: "model.m", source, options, watches: [] };
  await page.locator("unweave-playground").evaluate(({ workspace }, work) => workspace.open(work), work);
  await page.waitForTimeout(500);
}

/** Milliseconds from pressing a button to the next verdict, timed inside the page. */
async function timeToVerdict(name) {
  const time = (sentence, button) =>
    new Promise((resolve) => {
      const started = performance.now();
      const observer = new MutationObserver(
        () => /\w:/.test(sentence.textContent) && resolve(performance.now() - started),
      );
      observer.observe(sentence, { subtree: true, childList: true, characterData: true });
      button.click();
    });
  return Math.round(await status.evaluate(time, await button(name).elementHandle()));
}

try {
  await page.goto(/http\S+/.exec(await once(server.stdout, "data"))[0]);
  for (const options of [{ reduce: "none", symmetry: "off" }, {}]) {
    await open(readFileSync(file, "utf8"), { ...options, constants: { N: 3 } });
    const times = [];
    while (times.length < ROUNDS) times.push(await timeToVerdict("Check"));
    console.log(`${await status.innerText()}\n  Check to verdict, in order: ${times.join(", ")} ms`);
  }

  await open(ENDLESS, { reduce: "none" });
  await button("Check").click();
  await page.getByRole("textbox", { name: "Model" }).press("ControlOrMeta+End");
  const frames = await page.evaluateHandle(() => {
    const times = [];
    const tick = (time) => times.push(time) && requestAnimationFrame(tick);
    requestAnimationFrame(tick);
    return times;
  });
  await page.keyboard.type("-- typing while the search runs", { delay: 80 });
  const gaps = await frames.evaluate((times) => times.slice(1).map((time, index) => time - times[index]));
  console.log(`Longest frame while typing during a search: ${Math.round(Math.max(...gaps))} ms`);
  console.log(`Stop to verdict: ${await timeToVerdict("Stop")} ms`);
} finally {
  await browser.close();
  server.kill();
}
