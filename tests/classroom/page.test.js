// The classroom, as students and teachers use it.

import { expect, test } from "vitest";
import {
  accessibilityFaults,
  downloadBy,
  dropOn,
  expectStatus,
  newPage,
  serve,
  SPOILT_STORAGE,
  uploadBy,
} from "../support/browser.js";
import { answer, button, editor, press } from "../support/classroom.js";
import { grade } from "../support/command.js";
import { fixture, fromSlides, inProject, lesson, SAVINGS } from "../support/files.js";

const fragmentOf = (name) => new URL(fixture(name)).hash;

async function visit(address, { browser, before } = {}) {
  const page = await newPage(browser);
  await before?.(page);
  await page.goto(`${await serve(inProject(""))}/dist/site/classroom.html${address}`);
  return page;
}

const downloaded = async (page) => String(await downloadBy(button(page, "Download")));
const open = (page, text) => uploadBy(button(page, "Open an exercise or a hand-in…"), "file.md", text);

test("a student's mistake is fixed by one click", async () => {
  const page = await visit("");
  await page.getByRole("link", { name: "Break a deadlock" }).click();
  await answer(page, "return p == 0 and true ? 1 : p;");
  await press(page, "Fix: Write &");
  await press(page, "Check");
  await expectStatus(page).toContain("Solved");
});

test("a student fails, reads the trace, solves the exercise and hands it in", async () => {
  const page = await visit("");
  await page.getByRole("link", { name: "Break a deadlock" }).click();
  await press(page, "Check");
  await expectStatus(page).toMatch(/2 of 5 goals met. Not met: There is no deadlock/);
  await page
    .getByRole("option", { name: /take the first fork/ })
    .first()
    .click();
  await press(page, "Show a hint (2 left)");
  await page.getByText("break that circle").waitFor();
  expect(await accessibilityFaults(page)).toEqual([]);

  await answer(page, "return p = 0 ? 1 : p;");
  await page.keyboard.press("Control+Enter");
  await expectStatus(page).toContain("Solved");
  await page.getByLabel("Your name").fill("Zoë");
  const file = await downloaded(page);
  await press(page, "Copy link");
  const link = await page.getByLabel("Link", { exact: true }).inputValue();
  expect(grade(lesson("04-deadlock"), { file, link }).map(({ student, result }) => student + result)).toEqual([
    "Zoëpassed",
    "Zoëpassed",
  ]);

  await page.getByRole("link", { name: "Next exercise" }).click();
  await page.getByRole("heading", { name: "Use symmetry" }).waitFor();
  await page.getByRole("link", { name: "Course" }).click();
  await page.reload();
  expect(await page.getByRole("listitem").filter({ hasText: "Solved" }).innerText()).toContain("Break a deadlock");
  expect(await accessibilityFaults(page)).toEqual([]);
});

test("locked text cannot be changed, and starting again can be undone", async () => {
  const page = await visit(fragmentOf("exercise-link-1.txt"));
  const start = await editor(page).textContent();
  for (const keys of [
    ["Control+Home", "x"],
    ["Control+a", "Delete"],
    ["Control+End", "Backspace"],
  ]) {
    for (const key of keys) await editor(page).press(key);
  }
  await page.locator(".cm-editable").last().click();
  for (const key of ["Backspace", "Delete", "Alt+ArrowUp"]) await page.keyboard.press(key);
  await page.getByText("That part is locked").waitFor();
  expect(await editor(page).textContent()).toBe(start);

  await answer(page, "count < TOP");
  await press(page, "Start again");
  expect(await editor(page).textContent()).not.toContain("count < TOP");
  await editor(page).press("Control+z");
  expect(await editor(page).textContent()).toContain("count < TOP");
});

test("work outlasts a reload, a second tab, a look at a hand-in and a new version of the exercise", async () => {
  const page = await visit("?exercise=/tests/fixtures/exercise-1.md");
  const address = page.url();
  const other = await page.context().newPage();
  await other.goto(address);
  await editor(other).waitFor();
  await answer(page, "count < 2");
  await expect.poll(() => editor(other).textContent()).toContain("count < 2");

  await page.goto(address + fragmentOf("hand-in-link-1.txt"));
  await page.getByText("Handed in by Zoë").waitFor();
  await press(page, "Check");
  await expectStatus(page).toContain("Solved");
  await page.goto(address);
  await expect.poll(() => editor(page).textContent()).toContain("count < 2");

  await open(page, fixture("exercise-1.md").replace("0..10", "0..11"));
  await page.getByText("another version").waitFor();
  expect(await editor(page).textContent()).toMatch(/0\.\.11.*count < 2/);
});

test("work that version 1 saved is found", async () => {
  const saved = {
    version: 1,
    title: "Stay in range",
    exercise: fixture("exercise-1.md"),
    answers: ["count < 1\n", "\n"],
    isSolved: false,
    student: "Zoë",
    savedAt: 1,
  };
  const before = (page) =>
    page.addInitScript((text) => localStorage.setItem("unweave.exercise.38aprpxg94acw", text), JSON.stringify(saved));
  const page = await visit("", { before });
  await press(page, "Stay in range");
  await expect.poll(() => editor(page).textContent()).toContain("count < 1==>");
  expect(await page.getByText("another version").count()).toBe(0);
});

test.each(Object.keys(SPOILT_STORAGE))("storage that is %s is reported, and nothing is lost", async (how) => {
  const page = await visit(fragmentOf("exercise-link-1.txt"), {
    before: (page) => page.addInitScript(SPOILT_STORAGE[how]),
  });
  await answer(page, "count < TOP");
  await page.getByText("cannot save your work").waitFor();
  await page.getByRole("link", { name: "Course" }).click();
  await press(page, "Stay in range");
  expect(JSON.parse(await downloaded(page)).answers[0]).toContain("count < TOP");
  expect(await page.evaluate(() => dispatchEvent(new Event("beforeunload", { cancelable: true })))).toBe(false);
});

test("exercises and hand-ins open as people save and send them", async () => {
  const page = await visit("");
  await dropOn(page.getByRole("main"), "e.md", SAVINGS["Windows-1252 and CR"](fromSlides(fixture("exercise-1.md"))));
  await expect.poll(() => page.locator(".cm-editable").count()).toBe(2);
  await open(page, SAVINGS["UTF-16 and CRLF"](`Here is my link:\n${fixture("hand-in-link-1.txt")}`));
  await page.getByText("Handed in by Zoë").waitFor();

  await press(page, "Carry on with it as my own work");
  const { student, answers } = JSON.parse(await downloaded(page));
  expect([student, answers[0]]).toEqual(["Zoë", expect.stringContaining("count < TOP")]);
});

test("what cannot be opened says why", async () => {
  const page = await visit("?exercise=gone.md");
  const alert = () => expect.poll(() => page.getByRole("alert").textContent());
  await alert().toContain("404");
  await page.goto(page.url() + fragmentOf("exercise-link-1.txt").slice(0, -20));
  await alert().toContain("damaged or cut short");
  await open(page, fixture("exercise-1.md").replace("- holds", "- hold"));
  await alert().toContain("line 27: there is no goal “hold”");
  await page.goto(page.url().replace(/#.*/, "#course=dedlock"));
  await alert().toContain("Did you mean deadlock?");
});

test("markup in an exercise stays text, and nothing is fetched for it", async () => {
  const markup = '<img src=x onerror="document.title=1">';
  const task = `${markup} [a](javascript:alert(1)) ![picture](http://127.0.0.1/p.png) **bold**`;
  const exercise = fixture("exercise-1.md")
    .replace("Keep", task)
    .replace("Use", markup)
    .replaceAll("in range", "<b>in</b>")
    .replace("It still", markup);
  const page = await visit("");
  await open(page, exercise);
  await press(page, "Show a hint (1 left)");
  await press(page, "Check");
  await expectStatus(page).toContain("<b>in</b>");
  expect(await page.getByText(markup).count()).toBe(3);
  expect(await page.locator('main img, a[href^="javascript"], [role="status"] b').count()).toBe(0);
  expect(await page.locator(".prose strong").first().textContent()).toBe("bold");
});

test("a teacher makes an exercise, tries it and passes it on", async () => {
  const page = await visit("#make", { browser: { colorScheme: "dark" } });
  await page.getByLabel("Title").fill("Mine");
  await press(page, "Add a goal");
  const goal = page.getByRole("group", { name: "Goal 3" });
  await goal.getByLabel("Kind").selectOption("states");
  await expectStatus(page).toContain("Not ready: at “- states:”");
  await goal.getByLabel("most states").fill("4");
  await page.getByText('rule "reset"').click();
  await press(page, "Make them editable");
  expect(await accessibilityFaults(page)).toEqual([]);

  await page.reload();
  await press(page, "Try it");
  await answer(page, "count < 3");
  expect(await page.locator(".cm-editable").count()).toBe(2);
  await press(page, "Check");
  await expectStatus(page).toContain("Solved");
  await press(page, "Back to making");
  expect(await downloaded(page)).toMatch(/# Mine.*--! editable\nrule "reset".*- states: 4/s);
  await press(page, "Copy link");
  await page.goto(await page.getByLabel("Link", { exact: true }).inputValue());
  await page.getByText("at most 4 states").waitFor();
});

test("a variant that gets through is shown, and all work moves to another browser in one file", async () => {
  const countAsking = (page) => page.addInitScript("navigator.storage.persist = async () => (window.hasAsked = true)");
  const page = await visit("#course=first-invariant", { before: countAsking });
  await answer(page, 'invariant "safe" true;');
  await press(page, "Check");
  await page.getByText("a state that the correct model never reaches").waitFor();
  await page.getByRole("listbox", { name: "Steps of the trace" }).waitFor();
  expect(await accessibilityFaults(page)).toEqual([]);
  expect(await page.evaluate("window.hasAsked")).toBe(true);

  const restore = (target, file) => uploadBy(button(target, "Restore my work…"), "work.json", file);
  await page.getByRole("link", { name: "Course" }).click();
  await restore(page, fixture("backup-1.json").replace('"version": 1', '"version": 2'));
  await page.getByText("made by a newer Unweave").waitFor();
  await restore(page, fixture("backup-1.json"));
  await expectStatus(page).toBe("Restored 1 exercise and 1 playground draft.");
  const saved = await downloadBy(button(page, "Save all my work"));

  const other = await visit(fragmentOf("exercise-link-1.txt"));
  await answer(other, "count < 1");
  await other.getByRole("link", { name: "Course" }).click();
  await restore(other, saved);
  await expectStatus(other).toMatch(/Restored 2 exercises and 1 playground draft.*other answers to 1 exercise/);
  const { attempts, drafts } = JSON.parse(await downloadBy(button(other, "Save all my work")));
  expect(attempts.map(({ answers }) => answers[0]).join()).toMatch(
    /^(?=.*count < 1)(?=.*count < TOP)(?=.*"safe" true)/s,
  );
  expect(drafts).toEqual(JSON.parse(fixture("backup-1.json")).drafts);
  await other.getByRole("listitem").filter({ hasText: "Earlier answers" }).getByRole("button").click();
  await other.getByText("Handed in by Zoë").waitFor();
});

test("it fits a phone, and brings the verdict into view", async () => {
  const page = await visit("#course=mutual-exclusion", { browser: { viewport: { width: 380, height: 700 } } });
  await press(page, "Check");
  await expectStatus(page).toContain("Not met");
  expect(await page.getByRole("main").evaluate((main) => main.scrollWidth)).toBeLessThanOrEqual(380);
  await expect.poll(async () => (await page.getByRole("status").boundingBox()).y).toBeLessThan(700);
});
