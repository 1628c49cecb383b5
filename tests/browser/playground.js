// The playground as its tests drive it. It is served under a sub-path, as on a project's pages.

import { readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { packLink } from "../../www/formats/link";
import { launchChromium, serveFolder } from "./browser.js";

class Playground {
  constructor(page) {
    this.page = page;
    this.editor = page.getByRole("textbox", { name: "Model" });
    this.status = page.getByRole("status");
    this.notices = page.getByRole("alert");
    this.panel = page.getByRole("tabpanel");
  }

  button(name) {
    return this.page.getByRole("button", { name, exact: typeof name === "string" });
  }

  press(name) {
    return this.button(name).click();
  }

  tab(name) {
    return this.page.getByRole("tab", { name }).click();
  }

  /** Waits for a text to be on show. */
  shows(text, within = this.page) {
    return within.getByText(text).filter({ visible: true }).first().waitFor();
  }

  async paste(source) {
    await this.editor.focus();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(source);
  }

  async append(text) {
    await this.editor.press("ControlOrMeta+End");
    await this.page.keyboard.insertText(text);
  }

  source() {
    return this.page.locator("unweave-editor").evaluate((editor) => editor.source);
  }

  /** The sentence of the verdict, once there is one. */
  async verdict() {
    await this.status.filter({ hasText: /^\s*(Verified|Probably correct|Violated|Rejected|Incomplete):/ }).waitFor();
    return this.status.innerText();
  }

  async check() {
    await this.press("Check");
    return this.verdict();
  }

  /** The text of each element that a locator finds, on one line. */
  async texts(locator) {
    return (await locator.allInnerTexts()).map((text) => text.replace(/\s+/g, " ").trim());
  }

  variables() {
    return this.texts(this.page.getByRole("table", { name: "Variables" }).getByRole("row"));
  }

  async download(name) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.press(name)]);
    return readFileSync(await download.path());
  }

  async upload(button, name, content) {
    const [chooser] = await Promise.all([this.page.waitForEvent("filechooser"), this.press(button)]);
    await chooser.setFiles({ name, mimeType: "text/plain", buffer: Buffer.from(content) });
  }
}

/**
 * Gives the function that opens the page, in a profile of its own unless `beside` names a page to share one with.
 * A test fails if its page throws, opens a dialog or asks anything of another host.
 */
export function usePlayground() {
  let browser, server;
  beforeAll(async () => ([browser, server] = await Promise.all([launchChromium(), serveFolder("dist")])));
  afterAll(() => Promise.all([browser.close(), server.close()]));

  return async ({ source, options = {}, address = "", beside, prepare, ...profile } = {}) => {
    const viewport = { width: 1280, height: 900 };
    const context = beside?.page.context() ?? (await browser.newContext({ viewport, ...profile }));
    const page = await context.newPage();
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.stack));
    page.on("dialog", (dialog) => faults.push(`${dialog.type()} ${dialog.message()}`) && dialog.dismiss());
    page.on(
      "request",
      (request) =>
        /^(blob|data):/.test(request.url()) || request.url().startsWith(server.url) || faults.push(request.url()),
    );
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    await prepare?.(page);
    const link = source === undefined ? "" : await packLink({ work: { name: "test.m", source, options, watches: [] } });
    await page.goto(`${server.url}site/${address}${link}`);
    const playground = new Playground(page);
    await playground.editor.waitFor();
    if (source !== undefined) await expect.poll(() => playground.source()).toBe(source);
    return playground;
  };
}
