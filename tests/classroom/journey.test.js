// A course from start to end, without a network or a terminal.

import { expect, test } from "vitest";
import { readExercise } from "../../www/exercise/file";
import {
  accessibilityFaults,
  downloadBy,
  dropAllOn,
  expectStatus,
  newPage,
  serve,
  uploadBy,
} from "../support/browser.js";
import { answer, button, editor, press } from "../support/classroom.js";
import { handIn as submission } from "../support/command.js";
import { fixture, folderWith, inProject, lesson, zipOf } from "../support/files.js";
import { serveUntilCut, waitForCopy } from "../support/offline.js";
import { COURSE_ANSWERS } from "./course-answers.js";

const follow = (page, name) => page.getByRole("link", { name, exact: true }).click();
const downloaded = async (page, name) => String(await downloadBy(button(page, name)));

async function makeExercise(page) {
  await follow(page, "Make an exercise");
  await page.getByLabel("Title").fill("Week 1");
  await press(page, "Reference solution");
  await answer(page, "count < 2");
  await expectStatus(page).toMatch(/Not ready: the reference solution fails.*count = 3/);
  for (const name of ["Download", "Copy link"]) expect(await button(page, name).isDisabled(), name).toBe(true);
  expect(JSON.parse(await downloaded(page, "Save with its solution")).answers.join()).toContain("count < 2");
  await answer(page, "count <= 2 -- secret");
  await expectStatus(page).toContain("Ready");
  expect(await accessibilityFaults(page)).toEqual([]);

  await press(page, "Try it");
  await answer(page, "count < 7");
  await page.goBack();
  expect(await page.getByLabel("Title").inputValue()).toBe("Week 1");
  await page.goForward();
  await expect.poll(() => editor(page).textContent()).toContain("count < 7");
  await press(page, "Back to making");
  await expectStatus(page).toContain("Ready");
  return downloaded(page, "Download");
}

async function handIn(page, student, guard, status) {
  await answer(page, guard);
  await press(page, "Check");
  await expectStatus(page).toContain(status);
  await page.getByLabel("Your name").fill(student);
  return downloaded(page, "Download");
}

test("offline, an exercise is made, solved, handed in and graded", { timeout: 180_000 }, async () => {
  const site = await serveUntilCut(inProject("dist/site"));
  const page = await newPage({ serviceWorkers: "allow" });
  await page.goto(site.origin);
  await waitForCopy(page);
  site.cut();
  await page.reload();
  await follow(page, "Course");

  const exercise = await makeExercise(page);
  expect(exercise).not.toContain("secret");
  await uploadBy(button(page, "Open an exercise or a hand-in…"), "week-1.md", exercise);
  await page.getByLabel("Your name").waitFor();
  const bob = await handIn(page, "Bob", "count < 5", "Not met");
  const ada = await handIn(page, "Ada", "count < 3", "Solved");

  await follow(page, "Grade a class");
  const course = { "1.md": exercise, "2.md": fixture("exercise-1.md") };
  await dropAllOn(page.getByRole("region", { name: "Exercises" }), course);
  await page.getByText("2 exercises: Week 1, Stay in range").waitFor();
  const archive = zipOf({ "ada.json": ada, "ada (1).json": ada, "bob.json": bob, "essay.pdf": "%PDF-\0" });
  await dropAllOn(page.getByRole("region", { name: "Hand-ins" }), { "week-1.zip": archive });
  await expectStatus(page).toContain("Graded 2 hand-ins of 2 students. 2 files to look at.");
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press(page, "Choose a folder of hand-ins")]);
  await chooser.setFiles(folderWith({ "zoe/late.json": fixture("hand-in-1.json"), ".DS_Store": "" }));
  await expectStatus(page).toContain("Graded 3 hand-ins of 3 students. 2 files to look at.");
  expect(await accessibilityFaults(page)).toEqual([]);

  await follow(page, "Bob, Week 1: failed, 1/2 goals");
  await page.getByText("Trace for: “in range” holds").waitFor();
  expect(await editor(page).textContent()).toContain("count < 5");
  await page.goBack();
  expect((await downloaded(page, "Download CSV")).split("\r\n")).toEqual([
    "\ufeffstudent,solved,Week 1,goals met of 2,Stay in range,goals met of 4,remarks",
    expect.stringMatching(/^Ada,1,passed,2,missing,0,.*same answers/),
    "Bob,0,failed,1,missing,0,",
    "Zoë,1,missing,0,passed,4,",
    expect.stringMatching(/^,,,,,,.*essay.pdf: Not graded: it is a PDF/),
    "",
  ]);
});

test("a dropped folder is graded, with more students than a browser lists at once", async () => {
  const files = ["04-deadlock", "12-promela-processes"].flatMap((name) => {
    const { title } = readExercise(lesson(name));
    const { solution, cheats } = COURSE_ANSWERS[name];
    const handInOf = (number) => submission(title, number % 2 ? solution : cheats[0][0], { student: "Anyone" });
    return Array.from({ length: 110 }, (_, number) => [`Student ${number}/${name}.json`, handInOf(number)]);
  });
  const page = await newPage();
  await page.goto(`${await serve(inProject("dist/site"))}/classroom.html#grade`);
  const { x, y } = await page.getByRole("region", { name: "Hand-ins" }).boundingBox();
  const data = { items: [], files: [folderWith(Object.fromEntries(files))], dragOperationsMask: 1 };
  const session = await page.context().newCDPSession(page);
  for (const type of ["dragEnter", "dragOver", "drop"]) {
    await session.send("Input.dispatchDragEvent", { type, x: x + 20, y: y + 20, data });
  }
  await page.getByText("Graded 2 hand-ins of 1 student. 218 files to look at.").waitFor();
  await page.getByLabel("Tell students apart by").selectOption("folder");
  await expectStatus(page).toContain("Graded 220 hand-ins of 110 students.");
  const rows = (await downloaded(page, "Download CSV")).trim().split("\r\n").slice(1);
  expect(rows.map((row) => row.split(",", 2).join())).toEqual(
    Array.from({ length: 110 }, (_, number) => `Student ${number},${number % 2 ? 2 : 0}`),
  );
});
