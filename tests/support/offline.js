// A network that can be taken away. Playwright's own switch does not reach a service worker's requests.

import { once } from "node:events";
import { onTestFinished } from "vitest";
import { staticServer } from "../../www/command/static-server";

export async function serveUntilCut(folder) {
  const server = staticServer(folder);
  await once(server.listen(0, "127.0.0.1"), "listening");
  const cut = () => void server.close().closeAllConnections();
  onTestFinished(cut);
  return { origin: `http://127.0.0.1:${server.address().port}/`, cut };
}

/** Waits until the site has been copied, and the copy serves this page. */
export function waitForCopy(page) {
  return page.waitForFunction(() => navigator.serviceWorker.controller, undefined, { timeout: 60_000 });
}
