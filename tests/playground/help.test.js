import { expect, test } from "vitest";
import { renderManual } from "../../scripts/manual.js";
import * as topics from "../../www/playground/help/topics";
import { accessibilityFaults } from "../support/browser.js";
import { IS_SINGLE_FILE, open } from "../support/playground.js";

const help = (ui) => ui.page.getByRole("dialog", { name: "Help" });
const link = (ui, name) => ui.page.getByRole("link", { name, exact: true });
const arrivesAt = (ui, name) =>
  help(ui).getByRole("heading", { name, exact: true }).and(ui.page.locator(":focus")).waitFor();

test("every link into the manual, and within it, leads to a page and a heading", () => {
  const pages = renderManual();
  const fromPage = Object.values(topics).flatMap((each) => (typeof each === "object" ? Object.values(each) : []));
  const within = Object.values(pages).flatMap(({ html }) =>
    [...html.matchAll(/href="#help=(.*?)"/g)].map(([, it]) => it),
  );
  const exists = (topic) => {
    const [page, anchor] = topic.split("/");
    return page in pages && (!anchor || pages[page].html.includes(` id="${anchor}"`));
  };
  expect(fromPage.length).toBeGreaterThan(20);
  expect(within.length).toBeGreaterThan(100);
  expect([topics.CONTENTS, ...fromPage, ...within].filter((topic) => !exists(topic))).toEqual([]);
  expect(Object.keys(pages).filter((page) => page !== topics.CONTENTS && !within.includes(page))).toEqual([]);
});

test("the manual comes when it is asked for, and leaves the editor and the address alone", async () => {
  const requests = [];
  const ui = await open({ prepare: (page) => page.on("request", (request) => requests.push(request.url())) });
  const address = ui.page.url();
  const isFetched = () => requests.some((url) => /^http.*\/manual-/.test(url));
  expect(isFetched()).toBe(false);
  await link(ui, "Help").click();
  await arrivesAt(ui, "Contents");
  expect(isFetched()).toBe(!IS_SINGLE_FILE);
  await link(ui, "Murphi on one page").click();
  await arrivesAt(ui, "Murphi on one page");
  expect(await accessibilityFaults(ui.page)).toEqual([]);
  expect(ui.page.url()).toBe(address);
  await ui.append("-- reading");
  expect(await ui.source()).toMatch(/-- reading$/);
  await ui.press("Back");
  await arrivesAt(ui, "Contents");
  await ui.page.keyboard.press("Escape");
  await link(ui, "Help").and(ui.page.locator(":focus")).waitFor();
  expect(await help(ui).count()).toBe(0);
});

test("on a phone, each option and the verdict lead to their paragraphs", async () => {
  const ui = await open({ colorScheme: "dark", viewport: { width: 380, height: 700 } });
  await ui.press(/Options/);
  const options = ui.page.locator("unweave-options");
  expect(await options.locator("a").count()).toBe(await options.locator(".field, fieldset").count());
  await ui.page.getByRole("link", { name: /^Help on.*symmetry/ }).click();
  await arrivesAt(ui, "Symmetry");
  expect(await accessibilityFaults(ui.page)).toEqual([]);
  await ui.press("Close the help");
  await ui.check();
  await link(ui, "What does this mean?").click();
  await arrivesAt(ui, "An invariant is false");
});

test("an address opens the manual, and a wrong one its contents", async () => {
  const ui = await open({ address: "#help=verdicts/incomplete" });
  await arrivesAt(ui, "Incomplete");
  await ui.page.goto(ui.page.url().replace(/=.*/, "=constructor"));
  await arrivesAt(ui, "Contents");
});
