import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { accessibilityFaults } from "../support/browser.js";
import { IS_SINGLE_FILE, open } from "../support/playground.js";

/** Each opens one more view, with something in it. */
const TOUR = {
  trace: (ui) => ui.check(),
  table: (ui) => ui.press("Table"),
  search: (ui) => ui.tab("Search"),
  async dependence(ui) {
    await ui.tab("Dependence");
    await ui.page.getByRole("gridcell", { name: /^see that.* and take the lock/ }).click();
  },
  async explore(ui) {
    await ui.tab("Explore");
    await ui.press("State graph");
    await ui.shows(/\d skipped/);
  },
  async simulate(ui) {
    await ui.tab("Simulate");
    await ui.press("Run");
    await ui.shows("Keep seed");
  },
  async compare(ui) {
    await ui.tab("Compare");
    await ui.press("Compare");
    await ui.shows("verdicts agree");
  },
  async scaleAndOptions(ui) {
    await ui.tab("Scale");
    await ui.page.getByRole("spinbutton", { name: "to", exact: true }).fill("2");
    await ui.press("Sweep");
    await ui.press(/Options/);
    await ui.page.getByText("Advanced").click();
  },
  examples: (ui) => ui.press("Examples and drafts"),
};

test.each([
  ["light", 1280],
  ["dark", 380],
])(
  "in the %s theme at %i px, every view fits and axe finds nothing serious",
  { timeout: 120_000 },
  async (colorScheme, width) => {
    const ui = await open({ colorScheme, viewport: { width, height: 900 } });
    await ui.page.getByLabel("N", { exact: true }).fill("2");
    for (const [view, show] of Object.entries(TOUR)) {
      await show(ui);
      expect(await accessibilityFaults(ui.page), view).toEqual([]);
      expect(await ui.page.evaluate(() => document.documentElement.scrollWidth), view).toBe(width);
      expect(await ui.panel.evaluate((panel) => panel.scrollWidth - panel.clientWidth), view).toBe(0);
    }
  },
);

test("the keyboard gets through the editor, moves the splitter, checks and changes tabs", async () => {
  const ui = await open();
  const { keyboard } = ui.page;
  const tabTo = async (locator) => {
    for (let presses = 0; !(await locator.evaluate((it) => it.matches(":focus"))); presses++) {
      expect(presses).toBeLessThan(15);
      await keyboard.press("Tab");
    }
  };
  await tabTo(ui.editor);
  await tabTo(ui.page.getByRole("separator"));
  const { width } = await ui.page.locator("unweave-source").boundingBox();
  await keyboard.press("ArrowRight");
  expect((await ui.page.locator("unweave-source").boundingBox()).width).toBeGreaterThan(width);
  await tabTo(ui.button("Check"));
  await keyboard.press("Enter");
  await tabTo(ui.page.getByRole("tab", { name: "Trace", selected: true }));
  await keyboard.press("ArrowRight");
  await tabTo(ui.page.getByRole("grid"));
  await keyboard.press("ArrowDown");
  await ui.page.getByRole("region", { name: "Explanation" }).waitFor();
});

test("the chosen theme is kept", async () => {
  const ui = await open({ colorScheme: "light" });
  const background = () => ui.page.locator("unweave-playground").evaluate((it) => getComputedStyle(it).backgroundColor);
  const light = await background();
  await ui.page.getByLabel("Theme").selectOption("dark");
  await ui.page.reload();
  await expect.poll(background).not.toBe(light);
});

test.skipIf(IS_SINGLE_FILE)("the first load, with the checker, is under 900 kB gzipped", async () => {
  const responses = [];
  const ui = await open({
    address: "",
    prepare: (page) => page.on("response", (response) => responses.push(response.url())),
  });
  await ui.check();
  const files = [...new Set(responses.filter((url) => url.startsWith("http")))];
  const sizes = await Promise.all(files.map(async (url) => gzipSync(await (await fetch(url)).arrayBuffer()).length));
  expect(files).toContainEqual(expect.stringMatching(/\.wasm$/));
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(900_000);
});
