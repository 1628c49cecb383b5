// Follows the guide's recipes on the real generators. MkDocs is always tried. With UNWEAVE_ALL_GENERATORS=1 so are the
// others, which takes `mdbook` and `pip install mkdocs-material sphinx myst-parser`.

import { execFileSync } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { installDebianPackages } from "../../scripts/setup.js";
import { findOnPath } from "../../scripts/shell.js";
import { expectStatus, newPage, serve } from "../support/browser.js";
import { unweave } from "../support/command.js";
import { folderWith, inProject } from "../support/files.js";
import { blocksOf, blockUnder } from "../support/manual.js";

const recipe = (heading) => blockUnder("embedding", heading);
const chapter = `# Chapter\n\n${recipe("Fenced blocks")}`;
const mkdocs = (settings) => ({
  files: { "mkdocs.yml": settings, "docs/index.md": "# Home", "docs/part/one.md": chapter },
  copyTo: "docs/unweave",
  command: ["mkdocs", "build", "--site-dir", "out"],
  path: "part/one/",
});

const GENERATORS = {
  // The default theme would fetch its highlighter from another host.
  MkDocs: mkdocs(`${recipe("MkDocs")}theme: { name: mkdocs, highlightjs: false }`),
  "Material for MkDocs": mkdocs(
    `${blocksOf("embedding")
      .flatMap(({ heading, text }) => (heading === "MkDocs" ? text : []))
      .join("")}theme: { name: material, font: false }`,
  ),
  mdBook: {
    files: {
      "theme/head.hbs": recipe("mdBook"),
      "src/SUMMARY.md": "- [One](part/one.md)\n- [Two](two.md)",
      "src/part/one.md": chapter,
    },
    copyTo: "src/unweave",
    command: ["mdbook", "build", "--dest-dir", "out"],
    path: "part/one.html",
  },
  Sphinx: {
    files: {
      "conf.py": `${recipe("Sphinx")}extensions = ["myst_parser"]`,
      "index.rst": "Home\n====\n\n.. toctree::\n\n   part/one\n",
      "part/one.md": chapter,
    },
    copyTo: "_static/unweave",
    command: ["sphinx-build", "--fail-on-warning", ".", "out"],
    path: "part/one.html",
  },
};

if (!findOnPath(["mkdocs"])) installDebianPackages(["mkdocs"], "This test needs MkDocs: pip install mkdocs");

test.each(process.env.UNWEAVE_ALL_GENERATORS ? Object.keys(GENERATORS) : ["MkDocs"])("%s", async (name) => {
  const { files, copyTo, command, path } = GENERATORS[name];
  const folder = folderWith(files);
  cpSync(inProject("dist/site"), join(folder, copyTo), { recursive: true });
  execFileSync(command[0], command.slice(1), { cwd: folder, stdio: "pipe" });
  const { demos } = JSON.parse(unweave(["check", join(folder, "out", path), "--demos", "--json"]).stdout);
  expect(demos).toMatchObject([{ expected: "violated", passed: true }]);

  const page = await newPage({ namesOtherHosts: true });
  await page.goto(`${await serve(folder)}/out/${path}`);
  const demo = page.locator("unweave-model");
  await expectStatus(demo).toMatch(/Violated.*after 3 steps/);

  // These are the generators' keys for searching and for turning the page.
  await demo.getByRole("textbox", { name: "Model" }).press("Control+End");
  await page.keyboard.type("-- spn/?");
  await page.keyboard.press("ArrowRight");
  expect(await demo.evaluate((element) => element.source)).toMatch(/^const N.*-- spn\/\?$/s);
});
