// A real Chromium, and servers on this machine for it to visit.

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { ensureBrowser } from "../../scripts/setup.js";
import { root } from "../../scripts/shell.js";
import { staticServer } from "../../www/command/static-server";

export function launchChromium() {
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
  return chromium.launch({ executablePath: ensureBrowser("chromium"), args });
}

/** Serves a folder, given from the project's root, on a free port. */
export async function serveFolder(folder) {
  const server = staticServer(folder.startsWith("/") ? folder : join(root, folder));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const close = () => server.close().closeAllConnections();
  return { url: `http://127.0.0.1:${server.address().port}/`, close };
}

/** What axe finds serious or critical on a page, a line for each element. */
export async function accessibilityFaults(page) {
  await page.evaluate(readFileSync(join(root, "node_modules/axe-core/axe.min.js"), "utf8"));
  const { violations } = await page.evaluate(() => globalThis.axe.run({ resultTypes: ["violations"] }));
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
}
