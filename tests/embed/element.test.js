// `<unweave-model>` in other people's pages.

import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { LATCH } from "../samples.js";
import { accessibilityFaults, expectStatus, newPage, serve } from "../support/browser.js";
import { fixture, folderWith, fromSlides, inProject, SAVINGS } from "../support/files.js";
import { blockUnder, guidePolicy } from "../support/manual.js";

const COUNTER = `const N: 3;
var count: 0..9;
startstate begin count := 0 end;
rule "<img src=x>" count < 9 ==> begin count := count + 1 end;
invariant "small" count <= N;
`;
const inline = (attributes = "", model = COUNTER) =>
  `<unweave-model ${attributes}><script type="text/plain">${model}</script></unweave-model>`;
const pageWith = (body, script = `<script src="unweave/embed.js"></script>`) =>
  `<!doctype html><html lang="en"><meta charset="utf-8"><title>Host</title>${script}<body>${body}`;

async function visit(html, { files, headers, browser } = {}) {
  const folder = folderWith({ "index.html": html, "counter.m": COUNTER, ...files });
  symlinkSync(inProject("dist/site"), join(folder, "unweave"), "junction");
  const page = await newPage(browser);
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(await serve(folder, headers));
  return { page, requests, demo: page.locator("unweave-model").first() };
}

test("the loader is under 10 kB gzipped", () => {
  expect(gzipSync(readFileSync(inProject("dist/site/embed.js"))).length).toBeLessThan(10_000);
});

test("a mistake is fixed by one click, unless the text is read-only", async () => {
  const mistaken = COUNTER.replace("count := count + 1", "count++");
  const { page, demo } = await visit(pageWith(inline("", mistaken) + inline("readonly", mistaken)));
  const readOnly = page.locator("unweave-model").last();
  await demo.getByRole("button", { name: "Fix: Write count := count + 1" }).click();
  await expect.poll(() => demo.getByRole("textbox", { name: "Model" }).innerText()).toContain("count := count + 1");
  await readOnly.scrollIntoViewIfNeeded();
  await readOnly.getByText("Write count := count + 1").waitFor();
  expect(await readOnly.getByRole("button", { name: "Fix:" }).count()).toBe(0);
});

test("the guide's first demo runs, is edited, and opens in the playground", async () => {
  const { page, demo } = await visit(blockUnder("embedding", "A first demo"));
  await expectStatus(demo).toMatch(/Violated.*after 4 steps/);
  await page.evaluate(() =>
    addEventListener("unweave-report", ({ detail }) => (document.title = detail.violation.kind)),
  );
  await demo.getByLabel("N", { exact: true }).fill("9");
  await expectStatus(demo).toContain("Stale");
  await demo.getByRole("button", { name: "Check" }).click();
  await expect.poll(() => page.title()).toBe("deadlock");

  await demo.getByRole("textbox", { name: "Model" }).press("Control+End");
  await page.keyboard.insertText("nonsense");
  await demo.getByRole("list", { name: "Problems" }).waitFor();
  const [playground] = await Promise.all([page.context().waitForEvent("page"), demo.getByRole("link").click()]);
  await expect
    .poll(() => playground.getByRole("textbox", { name: "Model" }).textContent())
    .toMatch(/stays small.*nonsense/);
  await demo.getByRole("button", { name: "Restore" }).click();
  const original = await demo.evaluate((element) => element.source);
  expect(original).toMatch(/^const N: 3;\n.*<= N;\n$/s);
  await demo.getByRole("textbox", { name: "Model" }).press("x");
  expect(await demo.evaluate((element, source) => Object.assign(element, { source }).source, original)).toBe(original);
});

test("attributes set the options, the panels and the look, and can change", async () => {
  const attributes = `src="counter.m" const="N=9" deadlock="off" panels="model options graph" readonly theme="dark"`;
  const files = { "other.m": SAVINGS["UTF-16 and CRLF"](COUNTER.replaceAll("9", "5")) };
  const { page, demo } = await visit(pageWith(`<unweave-model ${attributes}></unweave-model>`), { files });
  expect(await demo.evaluate((element) => element.check())).toMatchObject({ verdict: "verified", states: 10 });
  await demo.getByRole("img", { name: "Chart: Stored states" }).waitFor();
  expect(await demo.getByLabel("N", { exact: true }).count()).toBe(0);
  expect(await demo.locator(".demo").evaluate((element) => getComputedStyle(element).colorScheme)).toBe("dark");
  await demo.getByRole("textbox", { name: "Model" }).press("x");
  expect(await demo.evaluate((element) => element.source)).toBe(COUNTER);
  expect(await accessibilityFaults(page)).toEqual([]);

  await demo.getByLabel("Reduction").selectOption("ample");
  await demo.evaluate((element) => element.setAttribute("src", "other.m"));
  expect(await demo.evaluate((element) => element.check())).toMatchObject({ states: 6, used: { reduce: "ample" } });
});

test("an author's mistakes are shown", async () => {
  const { page } = await visit(
    pageWith(
      `<unweave-model src="gone.m"></unweave-model>${inline('panels="modle" reduce="stuborn" autorun constants="N=1" lines="few" title="t" name="n"')}`,
    ),
  );
  await expect
    .poll(() => page.getByRole("alert").allTextContents())
    .toEqual([
      "The model at gone.m cannot be loaded: its server answered 404.",
      'There is no attribute "constants". Did you mean const?',
      'There is no panel "modle". Did you mean model?',
      'Write lines as a number, not "few".',
    ]);
  await page.getByRole("list", { name: "Problems" }).getByText("stubborn").waitFor();
});

test("it works from another origin, under the guide's policy and unkind styles", async () => {
  const origin = await serve(inProject("dist/site"), { "access-control-allow-origin": "*" });
  const body = `<unweave-model src="counter.m" autorun panels="model constants options trace graph dependence"></unweave-model>`;
  const headers = guidePolicy(origin);
  const { page, demo } = await visit(pageWith(body, `<script type="module" src="${origin}/embed.js"></script>`), {
    headers,
  });
  await expectStatus(demo).toContain("Violated");
  await demo.getByText("<img src=x>", { exact: true }).first().waitFor();
  expect(await demo.locator("img").count()).toBe(0);
  await demo.getByRole("button", { name: "Table" }).click();

  const look = () =>
    demo
      .getByRole("status")
      .first()
      .evaluate((element) => {
        const { font, letterSpacing, textTransform, textAlign, colorScheme } = getComputedStyle(element);
        return { font, letterSpacing, textTransform, textAlign, colorScheme };
      });
  const plain = await look();
  await page.evaluate(() => {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(
      "* { font: 40px/3 serif !important; letter-spacing: 5px; text-transform: uppercase; text-align: right } .dark { color: white }",
    );
    document.adoptedStyleSheets = [sheet];
  });
  expect(await look()).toEqual(plain);
  await page.evaluate(() => document.body.classList.add("dark"));
  await expect.poll(look).toEqual({ ...plain, colorScheme: "dark" });
});

test("twenty demos load on view, share one module, and hold no worker when idle", async () => {
  const body = `<div style="height: 3000px"></div>${inline('autorun panels=""').repeat(20)}`;
  const { page, requests } = await visit(pageWith(body), { browser: { viewport: { width: 800, height: 2600 } } });
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 200))));
  expect(requests.filter((url) => url.includes("/unweave/"))).toEqual([expect.stringMatching(/embed\.js$/)]);
  for (const demo of await page.locator("unweave-model").all()) {
    await demo.scrollIntoViewIfNeeded();
    await expectStatus(demo).toContain("Violated");
  }
  expect(requests.filter((url) => url.endsWith(".wasm"))).toHaveLength(1);
  await expect.poll(() => page.workers().length).toBe(0);
});

test("a long check can be stopped, and ends with its element", async () => {
  const endless =
    "var a: array [1..40] of boolean; startstate begin clear a end; ruleset i: 1..40 do rule true ==> begin a[i] := !a[i] end end;";
  const { page, demo } = await visit(
    pageWith(inline('autorun reduce="none" symmetry="off" store="bitstate"', endless)),
  );
  await demo.getByRole("button", { name: "Stop" }).click();
  await expectStatus(demo).toContain("Incomplete");
  await demo.getByRole("button", { name: "Check" }).click();
  await demo.evaluate((element) => element.remove());
  await expect.poll(() => page.workers().length).toBe(0);
});

test("a failed download of the checker is reported, and tried again", async () => {
  const { page, demo } = await visit(pageWith(`<div style="height: 3000px"></div>${inline()}`));
  await page.route("**/*.wasm", (route) => route.abort());
  expect((await demo.evaluate((element) => element.check())).verdict).toBe("incomplete");
  await expectStatus(demo).toContain("could not be downloaded");
  await page.unroute("**/*.wasm");
  expect((await demo.evaluate((element) => element.check())).verdict).toBe("violated");
});

test("fenced blocks become demos, unless they are fragments or opt out", async () => {
  const block = (text) => `<pre><code class="language-murphi">${text.replaceAll("<", "&lt;")}</code></pre>`;
  const body =
    block(`-- unweave: const="N=1" onclick=x\n${COUNTER}`) + block("x := 1") + block(`-- unweave: off\n${COUNTER}`);
  const html = pageWith(body, `<script src="unweave/embed.js" data-autorun></script>`);
  const { page, demo } = await visit(html);
  await expectStatus(demo).toContain("after 2 steps");
  expect(await demo.evaluate((element) => [element.source, element.getAttribute("onclick")])).toEqual([COUNTER, null]);
  expect(await page.locator("body > pre").count()).toBe(2);
  await page.evaluate((added) => (document.body.innerHTML = added), block(COUNTER));
  await expectStatus(demo).toContain("after 4 steps");

  const without = await visit(html, { browser: { javaScriptEnabled: false } });
  expect(await without.page.locator("pre").first().innerText()).toContain(COUNTER.trim());
});

test("models and settings from slides mean the same, inline and fenced", async () => {
  const paste = (text) => fromSlides(text.replace("<img src=x>", "up")).replaceAll("\n", "\r\n\f");
  const fenced = paste(`-- unweave: const="N=1" read-only\n${COUNTER}`).replaceAll("<", "&lt;");
  const { page } = await visit(pageWith(`${inline("", paste(COUNTER))}<pre class="murphi">${fenced}</pre>`));
  const steps = (demos) => Promise.all(demos.map(async (demo) => (await demo.check()).trace.steps.length));
  expect(await page.locator("unweave-model").evaluateAll(steps)).toEqual([4, 2]);
  expect(await page.getByRole("alert").allTextContents()).toEqual([expect.stringContaining("Did you mean readonly?")]);
});

test("a frame does not quote its site's files to another site", async () => {
  const origin = await serve(inProject(""));
  const listen = `<script>onmessage = ({ data }) => (document.title = JSON.stringify(data.report))</script>`;
  const frame = `<iframe src="${origin}/dist/site/embed.html?src=/LICENSE-MIT&autorun"></iframe>`;
  const { page } = await visit(pageWith(frame, listen));
  await expect.poll(() => page.title()).toContain("rejected");
  expect(JSON.parse(await page.title()).diagnostics).toEqual([]);
});

test("the iframe serves a page that forbids scripts", async () => {
  const origin = new URL((await visit("")).page.url()).origin;
  const frame = blockUnder("embedding", "The iframe").replace(
    'src="',
    `sandbox="allow-scripts allow-same-origin allow-popups" src="${origin}/`,
  );
  const { page } = await visit(pageWith(frame, ""), { headers: { "content-security-policy": "script-src 'none'" } });
  await expectStatus(page.frameLocator("iframe")).toContain("after 4 steps");

  const link = await page
    .frameLocator("iframe")
    .getByRole("link")
    .evaluate((element) => element.href);
  await page.goto(link.replace("index.html", "embed.html?autorun&const=N=2"));
  await expectStatus(page).toContain("after 3 steps");
  await page.goto(link.replace("index.html", "embed.html").slice(0, -9));
  expect(await page.getByRole("alert").textContent()).toContain("damaged");
});

test("a demo takes included files from its children, its attribute or a link", async () => {
  const listed = '<unweave-model src="model/latch.pml" files="parts/latch.h parts/sizes.h" const="ROOM=1">';
  const files = Object.fromEntries(Object.entries(LATCH).map(([path, text]) => [`model/${path}`, text]));
  const frame = `<iframe src="unweave/embed.html?autorun${fixture("link-v2.txt").trim()}"></iframe>`;
  const body = `${frame}${blockUnder("embedding", "Several files")}${listed}</unweave-model>`;
  const { page, demo } = await visit(pageWith(body), { files });
  await expectStatus(page.frameLocator("iframe")).toContain("line 6 of latch.h");
  const summaryOf = (element) => element.evaluate(async (model) => (await model.check()).summary);
  expect(await summaryOf(page.locator("unweave-model").last())).toMatch(/line 6 of latch.h.*ROOM = 1/);

  expect(await summaryOf(demo)).toContain("Verified");
  await demo.getByRole("tab", { name: "sizes.h" }).click();
  await demo.getByRole("textbox", { name: "Model" }).fill("#define N 9");
  expect(await summaryOf(demo)).toContain("Violated");
  await expect.poll(() => demo.getByRole("link").getAttribute("href")).toContain("#v2=");
});

test("a constant does not pass to a model that the reader pastes, until Restore", async () => {
  const { page, demo } = await visit(pageWith(inline('const="N=9" deadlock="off"')));
  const summary = () => demo.evaluate(async (model) => (await model.check()).summary);
  expect(await summary()).toMatch(/^Verified.*N = 9/);
  await demo.getByRole("textbox", { name: "Model" }).press("ControlOrMeta+a");
  await page.keyboard.insertText(COUNTER.replaceAll("count", "other"));
  expect(await summary()).toMatch(/^Violated(?!.*Replaced)/);
  await demo.getByRole("button", { name: "Restore" }).click();
  expect(await summary()).toMatch(/^Verified.*N = 9/);
});

test("the guide's policy allows the marks under an error", async () => {
  const origin = await serve(inProject("dist/site"), { "access-control-allow-origin": "*" });
  const html = pageWith(inline("", "var x: nothing;"), `<script src="${origin}/embed.js"></script>`);
  const { page, demo } = await visit(html, { headers: guidePolicy(origin) });
  const image = await demo
    .locator(".cm-lintRange-error")
    .first()
    .evaluate((mark) => getComputedStyle(mark).backgroundImage);
  const load = (source) => Object.assign(new Image(), { src: source }).decode();
  await page.evaluate(load, JSON.parse(image.slice("url(".length, -1)));
});
