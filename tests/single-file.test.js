// The single-file builds, opened from disk with no network.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { expectStatus, newPage } from "./support/browser.js";
import { folderWith, inProject } from "./support/files.js";

test.each([
  ["unweave.html", "", /Violated|Verified/],
  ["classroom.html", "#course=first-invariant", /2 of 6 goals met/],
])("%s works alone", async (name, fragment, status) => {
  const folder = folderWith({ [name]: readFileSync(inProject(`dist/${name}`)) });
  const page = await newPage({ offline: true });
  const requests = [];
  page.on("request", (request) => /^(blob|data):/.test(request.url()) || requests.push(request.url()));
  await page.goto(pathToFileURL(join(folder, name)).href + fragment);
  await page.getByRole("button", { name: "Check", exact: true }).click();
  await expectStatus(page).toMatch(status);
  expect(requests).toEqual([expect.stringContaining(name)]);
});
