// The package, installed outside the checkout. With UNWEAVE_INSTALL=git it is built from the last commit.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build, createServer } from "vite";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { expectStatus, newPage, serve } from "./support/browser.js";
import { inProject } from "./support/files.js";

const folder = mkdtempSync(join(tmpdir(), "unweave-"));
const write = (name, text) => writeFileSync(join(folder, name), text);
const run = (command, ...args) => execFileSync(command, args, { cwd: folder, encoding: "utf8", stdio: "pipe" });
const MODEL = "var on: boolean; startstate begin on := false end; rule true ==> begin on := !on end;";

beforeAll(() => {
  write("package.json", '{ "type": "module" }');
  if (process.env.UNWEAVE_INSTALL === "git") {
    const commit = run("git", "-C", inProject(""), "rev-parse", "HEAD").trim();
    run("npm", "install", `git+${pathToFileURL(inProject("."))}#${commit}`);
  } else {
    // dist/ is built already, and other tests are using it.
    const [{ filename }] = JSON.parse(run("npm", "pack", inProject(""), "--ignore-scripts", "--json"));
    run("npm", "install", "--offline", "--no-audit", `./${filename}`);
  }
}, 3_600_000);

afterAll(() => rmSync(folder, { recursive: true }));

test("the command checks, grades and serves", async () => {
  const command = join(folder, "node_modules/.bin/unweave");
  expect(run(command, "check", "node_modules/unweave/models/peterson.m")).toContain("Verified");
  const grade = ["grade", inProject("tests/fixtures/exercise-1.md"), inProject("tests/fixtures/hand-in-1.json")];
  expect(run(command, ...grade)).toContain("Zoë,passed");

  const server = spawn(command, ["serve", "--port", "0"]);
  onTestFinished(() => void server.kill());
  const [address] = /http\S+/.exec(await once(server.stdout, "data"));
  expect(await (await fetch(`${address}embed.js`)).text()).toContain("unweave-model");
});

test("the library works in plain Node", () => {
  write("plain.js", `import { check } from "unweave"; console.log((await check("${MODEL}")).states);`);
  expect(run(process.execPath, "plain.js").trim()).toBe("2");
});

function typeCheck(file, ...more) {
  const flags = ["--noEmit", "--skipDefaultLibCheck", "--strict", "--target", "es2022", ...more];
  return run(process.execPath, inProject("node_modules/typescript/bin/tsc"), ...flags, file);
}

test("the library and the element have types", () => {
  write(
    "typed.ts",
    `import { check } from "unweave";
    import "unweave/element";
    export const states: number = (await check("", { reduce: "ample" })).states;
    // @ts-expect-error: there is no such reduction.
    await check("", { reduce: "magic" });
    // @ts-expect-error: the text is no number.
    export const source: number = document.createElement("unweave-model").source;`,
  );
  expect(typeCheck("typed.ts", "--module", "nodenext")).toBe("");
});

test("Node gets types of its own, which need no DOM, and a bundler gets the browser's", () => {
  write(
    "node.ts",
    `import { simulate } from "unweave";
    // @ts-expect-error: only browsers have it.
    import { useWasm } from "unweave";
    export const seed: number = (await simulate("")).seed;`,
  );
  expect(typeCheck("node.ts", "--module", "nodenext", "--lib", "es2022")).toBe("");
  write("browser.ts", `import { useWasm } from "unweave"; useWasm("unweave.wasm");`);
  expect(typeCheck("browser.ts", "--module", "preserve")).toBe("");
});

function writeApplication() {
  write("index.html", `<script type="module" src="main.js"></script><unweave-model autorun>${MODEL}</unweave-model>`);
  write(
    "main.js",
    `import { check } from "unweave"; import "unweave/element";
    check("${MODEL}").then(({ verdict }) => (document.title = verdict));`,
  );
}

async function expectApplication(address) {
  const page = await newPage();
  await page.goto(address);
  await expect.poll(() => page.title()).toBe("verified");
  await expectStatus(page).toContain("Verified");
}

test("the library and the element work in a Vite application", async () => {
  writeApplication();
  await build({ root: folder, configFile: false, logLevel: "error" });
  await expectApplication(await serve(join(folder, "dist")));
});

test("and under Vite's development server", async () => {
  writeApplication();
  const server = await createServer({
    root: folder,
    configFile: false,
    logLevel: "error",
    server: { host: "127.0.0.1", port: 0 },
  });
  onTestFinished(() => server.close());
  await expectApplication((await server.listen()).resolvedUrls.local[0]);
});
