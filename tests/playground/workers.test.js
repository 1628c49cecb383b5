import { expect, test } from "vitest";
import { countersUpTo, ENDLESS_AND_WIDE } from "../samples.js";
import { open } from "../support/playground.js";

const PLAIN = { reduce: "none", symmetry: "off" };

test("three workers share a search, from the first check of a visit", async () => {
  const ui = await open({ source: countersUpTo(5), options: { ...PLAIN, workers: 3 } });
  expect(await ui.check()).toMatch(/^Verified:.*100,000 states/);
  expect(await ui.panel.locator("dl").first().innerText()).toMatch(/Workers\s+3/);
});

test("a shared search stops, and says so when one of its workers is ended", async () => {
  const ui = await open({ source: ENDLESS_AND_WIDE, options: { ...PLAIN, workers: 2 } });
  const storedStates = async () => Number((await ui.page.locator("dd").first().innerText()).replaceAll(",", ""));
  await ui.press("Check");
  await expect.poll(storedStates).toBeGreaterThan(100_000);
  await ui.press("Stop");
  await ui.shows("Incomplete: the check was stopped", ui.status);

  await ui.press("Check");
  await expect.poll(storedStates).toBeGreaterThan(100_000);
  await Promise.allSettled(ui.page.workers().map((worker) => worker.evaluate(() => self.close())));
  await ui.shows("Incomplete: the checker failed", ui.status);
});
