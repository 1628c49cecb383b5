// The site's copy in the browser, as one version follows another. classroom/journey.test.js works in it.

import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { buildServiceWorker } from "../scripts/bundles.js";
import { expectStatus, newPage } from "./support/browser.js";
import { editor, press } from "./support/classroom.js";
import { folderWith, inProject } from "./support/files.js";
import { serveUntilCut, waitForCopy } from "./support/offline.js";

/** Makes the site another version, in which every hashed file has a new name. */
async function rebuild(site) {
  const assets = readdirSync(join(site, "assets"));
  const renamed = (text) => assets.reduce((result, name) => result.replaceAll(name, `new-${name}`), text);
  for (const path of ["index.html", "classroom.html", "embed.html", ...assets.map((name) => `assets/${name}`)]) {
    const content = readFileSync(join(site, path), "latin1");
    rmSync(join(site, path));
    writeFileSync(join(site, renamed(path)), path.endsWith(".wasm") ? content : renamed(content), "latin1");
  }
  await buildServiceWorker(site);
}

const countCopies = (page) => page.evaluate(async () => (await caches.keys()).length);
const filesOf = (page) =>
  page.evaluate(() =>
    performance.getEntriesByType("resource").flatMap(({ name }) => /assets\/(.*)/.exec(name)?.[1] ?? []),
  );
const isNew = (name) => name.startsWith("new-");

test("what the first visit did not download works offline too", { timeout: 180_000 }, async () => {
  const site = await serveUntilCut(inProject("dist/site"));
  const page = await newPage({ serviceWorkers: "allow" });
  const modulesOf = async () => (await filesOf(page)).filter((name) => name.endsWith(".wasm"));
  await page.goto(site.origin);
  await press(page, "Check");
  await expectStatus(page).toContain("Verified");
  await waitForCopy(page);
  expect(await modulesOf()).toEqual([expect.stringContaining("starter")]);
  site.cut();

  await editor(page).fill("active proctype P() { assert(false) }");
  await press(page, "Check");
  await expectStatus(page).toContain("Violated");
  await page.getByRole("listbox", { name: "Steps of the trace" }).waitFor();
  expect(await modulesOf()).toHaveLength(2);
});

test("a new version takes over with the draft, and no tab gets files of both", { timeout: 180_000 }, async () => {
  const folder = folderWith({ "elsewhere.html": "<!doctype html>" });
  cpSync(inProject("dist/site"), join(folder, "under/here"), { recursive: true });
  const site = await serveUntilCut(folder);
  const address = `${site.origin}under/here/`;
  const old = await newPage({ serviceWorkers: "allow" });
  const context = old.context();
  await old.goto(address);
  await waitForCopy(old);
  const session = await context.newCDPSession(old);
  const { installabilityErrors } = await session.send("Page.getInstallabilityErrors");
  expect(installabilityErrors.filter(({ errorId }) => errorId !== "in-incognito")).toEqual([]);
  await editor(old).press("Control+Home");
  await old.keyboard.insertText("-- my draft\n");
  await old.getByText("Saved in this browser").waitFor();

  await rebuild(join(folder, "under/here"));
  const fresh = await context.newPage();
  await fresh.goto(address);
  await expect.poll(() => editor(fresh).textContent()).toContain("my draft");
  expect(new Set((await filesOf(fresh)).map(isNew))).toEqual(new Set([true]));
  await expect
    .poll(() => fresh.evaluate(async () => Boolean((await navigator.serviceWorker.ready).waiting)))
    .toBe(true);

  // The server no longer has what this tab now asks for.
  await old.getByRole("tab", { name: "Explore" }).click();
  await old.getByText("At the start.").waitFor();
  expect((await filesOf(old)).filter(isNew)).toEqual([]);
  expect(await countCopies(old)).toBe(2);

  await old.close();
  await fresh.goto(`${site.origin}elsewhere.html`);
  await expect.poll(() => countCopies(fresh), { timeout: 60_000 }).toBe(1);
  site.cut();
  await fresh.goto(address);
  await expect.poll(() => editor(fresh).textContent()).toContain("my draft");
  await press(fresh, "Check");
  await expectStatus(fresh).toMatch(/Verified|Violated/);
  expect(new Set((await filesOf(fresh)).map(isNew))).toEqual(new Set([true]));
});
