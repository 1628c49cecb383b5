// `unweave check` on documentation.

import { expect, test } from "vitest";
import { findDemos } from "../../www/command/pages/demos";
import { markdownAsHtml } from "../../www/command/pages/markdown";
import { packLink } from "../../www/formats/link";
import { unweave } from "../support/command.js";
import { folderWith } from "../support/files.js";

const COUNTER = `const N: 3;
var count: 0..9;

startstate begin count := 0 end;
rule count<5 & true ==> begin count := count + 1 end;
invariant "small" count <= N;
`;
const fence = (settings, text = COUNTER) => `\`\`\`murphi\n${settings && `-- unweave: ${settings}\n`}${text}\`\`\`\n`;
const indented = (margin, text) => text.replace(/^(?=.|\n)/gm, margin);
const checkIn = (files, ...args) => unweave(["check", ...args], { cwd: folderWith(files) });

test("demos are found wherever Markdown can have them, and nowhere else", () => {
  const parts = {
    plain: fence("expect=violated"),
    quoted: indented("> ", fence("")),
    box: `!!! note\n${indented("    ", fence(""))}`,
    tildes: fence("").replaceAll("```", "~~~~"),
    element: `<unweave-model>\n<script type="text/plain">\n${indented("  ", COUNTER)}</script>\n</unweave-model>\n`,
  };
  const none = [
    fence("off"),
    fence("", "rule true ==> begin end;\n"),
    `\`\`\`\`markdown\n${fence("")}\`\`\`\`\n`,
    `<!--\n${fence("")}-->\n`,
    'Write `<unweave-model src="a.m">` if a<b, or a <title>.\n',
    "```html\n<unweave-model></unweave-model>\n```\n",
  ].join("\n");
  for (const [name, part] of Object.entries(parts)) {
    const line = none.split("\n").length + (name === "box" ? 2 : 1);
    expect(findDemos(markdownAsHtml(`${none}\n${part}`)), name).toMatchObject([{ line, source: COUNTER }]);
  }
});

test("each demo is held to its declared verdict", async () => {
  const link = await packLink({
    work: { name: "a.m", source: COUNTER, options: { constants: { N: 1 } }, watches: [] },
  });
  const files = {
    "docs/a.md": [fence("expect=violated"), fence('expect=verified const="N=5" deadlock=off'), fence("")].join("\n"),
    "docs/part/b.html": `<script src="../unweave/embed.js" data-expect="violated"></script>
      <unweave-model src="../models/p.pml" files="n.h" expect="verified"></unweave-model>
      <div class="highlight-murphi"><pre><span class="linenos">1</span>${COUNTER.replace(/&|</g, (it) => `&#${it.charCodeAt()};`)}</pre></div>
      <iframe src="../unweave/embed.html?src=../models/c.m&expect=violated"></iframe>
      <iframe src="../unweave/embed.html?expect=violated${link}"></iframe>`,
    "docs/models/p.pml": '#include "n.h"\ninit { assert(N == 2) }',
    "docs/models/n.h": "#define N 2",
    "docs/models/c.m": COUNTER,
  };
  const { stdout, status } = checkIn(files, "docs", "--demos", "--json");
  const { demos } = JSON.parse(stdout);
  expect(demos.map(({ expected, report }) => `${expected} ${report?.verdict} ${report?.trace?.steps.length}`)).toEqual([
    "violated violated 4",
    "verified verified undefined",
    "null violated 4",
    "verified verified undefined",
    "violated violated 4",
    "violated violated 4",
    "violated violated 2",
  ]);
  expect(status).toBe(0);
});

test("a demo that has rotted fails, with its place and the reason", () => {
  const page = [
    '<unweave-model src="gone.m"></unweave-model>',
    '<unweave-model src="https://example.org/a.m"></unweave-model>',
    '<unweave-model src="c.m" expct="violated"></unweave-model>',
    '<unweave-model src="c.m" expect="violatd"></unweave-model>',
    '<unweave-model src="c.m" expect="verified"></unweave-model>',
    fence("", COUNTER.replace("count := 0", "cont := 0")),
  ].join("\n");
  const { stdout, status } = checkIn({ "a.md": page, "c.m": COUNTER }, "a.md");
  expect(stdout.split("\n").filter(Boolean)).toEqual(
    [
      /^FAIL a.md:1: .*no file gone.m/,
      /^FAIL a.md:2: .*not fetched/,
      /^FAIL a.md:3: .*Did you mean expect/,
      /^FAIL a.md:4: .*Did you mean violated/,
      /^FAIL a.md:5: Violated.*It should be verified/,
      /^FAIL a.md:6: Rejected, at line 4 of the model/,
      /^6 demos checked, 6 failed/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(status).toBe(1);
});

test.each([
  [["empty.md"], "There is no demo in empty.md."],
  [["."], ". is a folder"],
  [["--demos", "a.md", "gone"], "gone is neither"],
  [["a.md", "gone.md"], "There is no file gone.md."],
  [["a.md", "--const", "N=1"], "--const does not apply to a page"],
])("%j is refused", (args, message) => {
  const { stderr, status } = checkIn({ "empty.md": "# Title", "a.md": fence("") }, ...args);
  expect([stderr, status]).toEqual([expect.stringContaining(message), 2]);
});
