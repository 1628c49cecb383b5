import { expect, test } from "vitest";
import { BROKEN_COUNTER, COUNTER } from "../samples.js";
import { SPOILT_STORAGE } from "../support/browser.js";
import { SAVINGS, fixture } from "../support/files.js";
import { IS_SINGLE_FILE, open } from "../support/playground.js";

const drafts = (ui) =>
  ui.page.evaluate(() =>
    Object.entries(localStorage)
      .flatMap(([key, text]) => (key.includes(".draft.") ? JSON.parse(text).source : []))
      .sort(),
  );

test("work outlives a reload at once, an example and a link", async () => {
  const ui = await open({ address: "" });
  await ui.paste("-- mine");
  await ui.page.reload();
  await expect.poll(() => ui.source()).toBe("-- mine");

  await ui.press("Examples and drafts");
  await ui.press(/^Dekker/);
  await expect.poll(() => ui.source()).toContain("Dekker");
  await ui.append("-- more");
  await ui.page.goto(ui.page.url() + fixture("link-v1.txt").trim());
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

test.each(Object.keys(SPOILT_STORAGE))("storage that is %s is reported, and nothing is lost", async (how) => {
  const ui = await open({ prepare: (page) => page.addInitScript(SPOILT_STORAGE[how]) });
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

test.skipIf(IS_SINGLE_FILE)("a model is loaded from an address, with a visible error if that fails", async () => {
  const body = SAVINGS["big-endian UTF-16"](COUNTER);
  const prepare = (page) => page.route("**/site/counter.m", (route) => route.fulfill({ body }));
  const ui = await open({ address: "?model=counter.m", prepare });
  const visit = (query) => ui.page.goto(new URL(query, ui.page.url()).href);
  await expect.poll(() => ui.source()).toBe(COUNTER);
  await visit("?example=dekker.m");
  await expect.poll(() => ui.source()).toContain("Dekker");
  await visit("?example=deker.m");
  await ui.shows("Did you mean dekker.m?", ui.notices);
  await visit("?model=missing.m");
  await ui.shows("its server answered 404", ui.notices);
});
