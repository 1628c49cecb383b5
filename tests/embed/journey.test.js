// An article from start to end: a model goes from the playground into another origin's page, and back.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { accessibilityFaults, expectStatus, newPage, serve } from "../support/browser.js";
import { editor, press } from "../support/classroom.js";
import { COMMAND, unweave } from "../support/command.js";
import { folderWith } from "../support/files.js";
import { packLink } from "../../www/formats/link";

const MODEL = `/* </code></pre><img src=x> &amp; \`\`\` */
chan wire = [1] of { byte };

active proctype Sender() { wire ! 1; wire ! 2 }
active proctype Receiver() { byte got; wire ? got; wire ? got; assert(got < 2) }
`;

async function startServer() {
  const server = spawn(process.execPath, [COMMAND, "serve", "--port", "0"]);
  onTestFinished(() => server.kill());
  return /http\S+/.exec(await once(server.stdout, "data"))[0];
}

async function expectPlace(scope, view, step) {
  await scope.getByRole("button", { name: view, exact: true, pressed: true }).waitFor();
  await scope.getByText(`Step ${step} of`).waitFor();
}

test("a model is embedded as Share gives it, and links keep the view and the step", { timeout: 180_000 }, async () => {
  const site = await startServer();
  const page = await newPage({ serviceWorkers: "allow" });
  const work = { name: "wire.pml", source: MODEL, options: { language: "promela" }, watches: [] };
  await page.goto(site + (await packLink({ work })));
  await expect.poll(() => editor(page).textContent()).toContain("Sender");
  for (const name of ["Check", "Sequence", "First step", "Next step", "Share", "Embed"]) await press(page, name);

  const dialog = page.getByRole("dialog");
  await dialog.getByLabel("Explore").check();
  await expectPlace(dialog.frameLocator("iframe"), "Sequence", 1);
  expect(await accessibilityFaults(page)).toEqual([]);
  const texts = {};
  for (const [form, file] of Object.entries({ HTML: "index.html", Markdown: "a.md", Iframe: "frame.html" })) {
    await press(dialog, form);
    texts[file] = `<!doctype html>\n\n${await dialog.getByLabel("Text to paste").inputValue()}`;
  }
  const article = folderWith(texts);
  const { demos } = JSON.parse(unweave(["check", article, "--demos", "--json"]).stdout);
  expect(demos.map(({ expected, passed }) => [expected, passed])).toEqual(Array(3).fill(["violated", true]));

  const reader = await newPage({ serviceWorkers: "allow" });
  await reader.goto(await serve(article));
  const demo = reader.locator("unweave-model");
  await expectStatus(demo).toContain("Violated");
  await expectPlace(demo, "Sequence", 1);
  expect(await demo.evaluate((element) => element.source)).toBe(MODEL);
  await demo.getByRole("list", { name: "Enabled rules" }).getByRole("button").first().click();
  await demo.getByText("After 1 step").waitFor();
  await expect.poll(() => reader.workers().length).toBe(0);
  await press(demo, "Random step");
  await demo.getByText("After 2 steps").waitFor();
  expect(reader.context().serviceWorkers()).toEqual([]);

  const link = demo.getByRole("link", { name: "Open in playground" });
  const before = await link.getAttribute("href");
  await press(demo, "Table");
  await expect.poll(() => link.getAttribute("href")).not.toBe(before);
  await reader.goto(await link.getAttribute("href"));
  await expectPlace(reader, "Table", 1);

  for (const name of ["Explore from this step", "Random step"]) await press(reader, name);
  await reader.getByText("After 2 steps").waitFor();
  await press(reader, "Share");
  await page.goto("about:blank");
  await page.goto(await reader.getByLabel("Link").inputValue());
  await page.getByText("After 2 steps").waitFor();
  await page.getByRole("tab", { name: "Trace" }).click();
  await expectPlace(page, "Table", 1);
});
