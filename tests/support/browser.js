// A real Chromium, and servers on this machine for it to visit.

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { chromium } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { ensureBrowser } from "../../scripts/setup.js";
import { staticServer } from "../../www/command/static-server";
import { inProject } from "./files.js";

const UNWANTED_FEATURES = [
  // Each window would start further processes for these, which is a third of what a short test costs.
  ...["WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "PreloadTopChromeWebUI", "SpareRendererForSitePerProcess"],
  // This list replaces Playwright's own, which has these.
  ...["PaintHolding", "MediaRouter", "OptimizationHints", "NetworkTimeServiceQuerying", "PreconnectToSearch"],
  ...["AimEnabled", "LensOverlay", "HttpsUpgrades", "DestroyProfileOnBrowserClose"],
];

let launched;

export async function closeBrowser() {
  await (await launched)?.close();
  launched = undefined;
}

function launch() {
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--animation-duration-scale=0",
    "--disable-software-rasterizer",
    `--disable-features=${UNWANTED_FEATURES}`,
  ];
  return chromium.launch({ executablePath: ensureBrowser("chromium"), args });
}

/** Serves a folder until the test ends, and gives its origin. */
export async function serve(folder, headers = {}) {
  const server = staticServer(folder, headers);
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/**
 * A page with storage of its own. The test fails if the page throws, opens a dialog, breaks its content security policy
 * or, unless `namesOtherHosts`, asks anything of another host.
 */
export async function newPage({ namesOtherHosts = false, ...profile } = {}) {
  const browser = await (launched ??= launch());
  const context = await browser.newContext({
    viewport: { width: 1280, height: 900 },
    reducedMotion: "reduce",
    // It would copy the whole site for each test, and answer in place of the routes that tests set.
    serviceWorkers: "block",
    ...profile,
  });
  const faults = [];
  const isElsewhere = (url) => /^https?:/.test(url.protocol) && url.hostname !== "127.0.0.1";
  context.on("weberror", (error) => faults.push(error.error().stack));
  context.on("dialog", (dialog) => faults.push(`${dialog.type()} ${dialog.message()}`) && dialog.dismiss());
  context.on("console", (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
  if (namesOtherHosts) await context.route(isElsewhere, (route) => route.abort());
  else context.on("request", (request) => isElsewhere(new URL(request.url())) && faults.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  return context.newPage();
}

/** Waits for the status inside a page, a frame or an element. */
export function expectStatus(scope) {
  return expect.poll(() => scope.getByRole("status").first().textContent());
}

/** Presses a button that saves a file, and gives its bytes. */
export async function downloadBy(button) {
  const [download] = await Promise.all([button.page().waitForEvent("download"), button.click()]);
  return readFileSync(await download.path());
}

/** Presses a button that asks for a file, and gives it one. */
export async function uploadBy(button, name, content) {
  const [chooser] = await Promise.all([button.page().waitForEvent("filechooser"), button.click()]);
  await chooser.setFiles({ name, mimeType: "text/plain", buffer: Buffer.from(content) });
}

export function dropOn(target, name, content) {
  return dropAllOn(target, { [name]: content });
}

export async function dropAllOn(target, files) {
  const transferOf = (entries) => {
    const transfer = new DataTransfer();
    for (const [name, bytes] of entries) transfer.items.add(new File([new Uint8Array(bytes)], name));
    return transfer;
  };
  const entries = Object.entries(files).map(([name, content]) => [name, [...Buffer.from(content)]]);
  const dataTransfer = await target.page().evaluateHandle(transferOf, entries);
  await target.dispatchEvent("drop", { dataTransfer });
}

/** Scripts for `addInitScript`, after which a page cannot save. */
export const SPOILT_STORAGE = {
  full: `Storage.prototype.setItem = () => { throw new DOMException("full", "QuotaExceededError") }`,
  blocked: `Object.defineProperty(window, "localStorage", { get() { throw new DOMException("no", "SecurityError") } })`,
};

/** What axe finds serious or critical on a page, a line for each element. */
export async function accessibilityFaults(page) {
  if (!(await page.evaluate(() => "axe" in globalThis))) {
    await page.evaluate(readFileSync(inProject("node_modules/axe-core/axe.min.js"), "utf8"));
  }
  const violations = await page.evaluate(
    async () => (await globalThis.axe.run({ resultTypes: ["violations"] })).violations,
  );
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
}
