import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { BROKEN_COUNTER, COUNTER } from "../samples.js";
import { usePlayground } from "./playground.js";

const open = usePlayground();
const drafts = (ui) =>
  ui.page.evaluate(() =>
    Object.entries(localStorage)
      .flatMap(([key, text]) => (key.includes(".draft.") ? JSON.parse(text).source : []))
      .sort(),
  );

test("work outlives a reload at once, an example and a link", async () => {
  const ui = await open();
  await ui.paste("-- mine");
  await ui.page.reload();
  await expect.poll(() => ui.source()).toBe("-- mine");

  await ui.press("Examples and drafts");
  await ui.press(/^Dekker/);
  await expect.poll(() => ui.source()).toContain("Dekker");
  await ui.append("-- more");
  await ui.page.goto(ui.page.url() + readFileSync("tests/fixtures/link-v1.txt", "utf8").trim());
  await ui.shows("Step 4 of 4");
  await expect.poll(() => ui.variables()).toEqual(["count * 2 6 → 8 ×", "count 3 → 4 ×"]);
  expect(await drafts(ui)).toEqual([expect.stringMatching(/Dekker[^]*-- more$/), "-- mine"]);

  await ui.press("Examples and drafts");
  await ui.press(/· mine/);
  await expect.poll(() => ui.source()).toBe("-- mine");
});

test("two tabs on one draft both keep their edits", async () => {
  const one = await open();
  await one.paste("-- both");
  await one.shows("Saved in this browser");
  const other = await open({ beside: one });
  await one.append(" one");
  await expect.poll(() => drafts(one)).toEqual(["-- both one"]);
  await other.append(" other");
  await other.shows("Both versions are kept", other.notices);
  expect(await drafts(one)).toEqual(["-- both one", "-- both other"]);
  await one.page.reload();
  await expect.poll(() => one.source()).toBe("-- both one");
});

test.each([
  [
    "full",
    () =>
      (Storage.prototype.setItem = () => {
        throw new DOMException("full", "QuotaExceededError");
      }),
  ],
  [
    "blocked",
    () =>
      Object.defineProperty(window, "localStorage", {
        get: () => {
          throw new DOMException("no", "SecurityError");
        },
      }),
  ],
])("storage that is %s is reported, and nothing is lost", async (_, spoil) => {
  const ui = await open({ prepare: (page) => page.addInitScript(spoil) });
  await ui.paste(COUNTER);
  await ui.shows("your work is not saved", ui.notices);
  await ui.press("Examples and drafts");
  await ui.press(/^Dekker/);
  await ui.press("Examples and drafts");
  await ui.press(/const LIMIT/);
  await expect.poll(() => ui.source()).toBe(COUNTER);
});

test("a shared link holds the model, its options and its trace; a damaged one says so", async () => {
  const ui = await open({ source: BROKEN_COUNTER, options: { search: "dfs" } });
  await ui.check();
  await ui.press("Share");
  const { hash } = new URL(await ui.page.getByLabel("Link").inputValue());
  const guest = await open({ address: hash });
  await guest.shows("Step 4 of 4");
  await guest.shows("search: dfs");
  expect(await guest.source()).toBe(BROKEN_COUNTER);
  await guest.page.goto(guest.page.url().slice(0, -9));
  await guest.shows("it is damaged or cut short", guest.notices);
});

test("a model is loaded from an address, with a visible error if that fails", async () => {
  const prepare = (page) => page.route("**/site/counter.m", (route) => route.fulfill({ body: COUNTER }));
  const ui = await open({ address: "?model=counter.m", prepare });
  await expect.poll(() => ui.source()).toBe(COUNTER);
  const other = await open({ address: "?example=dekker.m" });
  await expect.poll(() => other.source()).toContain("Dekker");
  await ui.page.goto(ui.page.url().replace("counter", "missing"));
  await ui.shows("its server answered 404", ui.notices);
});
