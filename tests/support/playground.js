// The playground as its tests drive it. It is served under a sub-path, as on a project's pages.

import { pathToFileURL } from "node:url";
import { expect } from "vitest";
import { packLink } from "../../www/formats/link";
import { downloadBy, newPage, serve, uploadBy } from "./browser.js";
import { inProject } from "./files.js";

/** The tests run a second time, on the single file from disk. */
export const IS_SINGLE_FILE = process.env.UNWEAVE_PAGE === "single-file";

const pageAddress = async () =>
  IS_SINGLE_FILE ? pathToFileURL(inProject("dist/unweave.html")).href : `${await serve(inProject("dist"))}/site/`;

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

  download(name) {
    return downloadBy(this.button(name));
  }

  upload(button, name, content) {
    return uploadBy(this.button(button), name, content);
  }
}

/**
 * Opens the page, in a profile of its own unless `beside` names a page to share one with.
 * With no `source`, `address` or `beside`, it shows the box office, which has a bug.
 */
export async function open({ source, options = {}, address, beside, prepare, ...profile } = {}) {
  const page = await (beside ? beside.page.context().newPage() : newPage(profile));
  const base = beside ? beside.page.url().replace(/[?#].*/s, "") : await pageAddress();
  await prepare?.(page);
  const link = source === undefined ? "" : await packLink({ work: { name: "test.m", source, options, watches: [] } });
  const isBoxOffice = source === undefined && address === undefined && !beside;
  await page.goto(`${base}${isBoxOffice ? "?example=box-office.m" : (address ?? "")}${link}`);
  const playground = new Playground(page);
  if (isBoxOffice) await playground.shows("Clerks at a box office", playground.editor);
  else if (source === undefined) await playground.editor.waitFor();
  else await expect.poll(async () => (await playground.source()) === source).toBe(true);
  return playground;
}
