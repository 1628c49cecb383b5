// A browser, and local servers that stand for other people's sites.

import { once } from "node:events";
import { afterAll, expect, onTestFinished } from "vitest";
import { staticServer } from "../../www/command/static-server";
import { launchChromium } from "../browser/browser";

let launched;
afterAll(async () => (await launched)?.close());

/** Serves a folder until the test ends, and gives its origin. */
export async function serve(folder, headers = {}) {
  const server = staticServer(folder);
  server.prependListener("request", (_, response) => response.setHeaders(new Map(Object.entries(headers))));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** A page with storage of its own. The test fails if it has an uncaught error or breaks its content security policy. */
export async function newPage(options) {
  launched ??= launchChromium();
  const context = await (await launched).newContext({ viewport: { width: 1280, height: 800 }, ...options });
  const errors = [];
  context.on("weberror", (error) => errors.push(error.error().message));
  context.on("console", (message) => /Content Security Policy/.test(message.text()) && errors.push(message.text()));
  // Generators' themes may name fonts and scripts of other hosts.
  await context.route(
    (url) => /^https?:/.test(url.protocol) && url.hostname !== "127.0.0.1",
    (route) => route.abort(),
  );
  onTestFinished(async () => {
    await context.close();
    expect(errors).toEqual([]);
  });
  return context.newPage();
}

/** Waits for the status inside a page, a frame or an element. */
export function expectStatus(scope) {
  return expect.poll(() => scope.getByRole("status").first().textContent());
}
