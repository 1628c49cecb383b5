import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { BROKEN_COUNTER, COUNTER, ENDLESS, LASSO, MARKUP, STUCK_IN_A_RULE } from "./samples.js";
import { COMMAND, unweave } from "./support/command.js";
import { folderWith, SAVINGS } from "./support/files.js";

const run = (line, input) => unweave(line.split(" "), { input });

function background(args) {
  const child = spawn(process.execPath, [COMMAND, ...args.split(" ")]);
  onTestFinished(() => child.kill());
  return child;
}

test.each([
  ["verified", 0, "", COUNTER],
  ["probable", 0, " --store bitstate --memory 1M", COUNTER],
  ["violated", 1, " --const LIMIT=4", COUNTER],
  ["rejected", 2, "", "var x: nothing;"],
  ["rejected", 2, " --no-such-option", COUNTER],
  ["incomplete", 3, " --time 100ms", STUCK_IN_A_RULE],
])("--json prints one report, %s, with exit code %i%s", (verdict, code, flags, model) => {
  const { status, stdout } = run(`check - --json${flags}`, model);
  expect([JSON.parse(stdout).verdict, status]).toEqual([verdict, code]);
});

test("prints a trace with its changes, and the part of the invariant that fails", () => {
  const { stdout } = run("check -", BROKEN_COUNTER);
  expect(stdout).toMatch(/4 {2}up {2}line 4\n +count: 3 -> 4\n/);
  expect(stdout).toContain("-:6:32: this is false: count <= 3");
});

test("what is undefined throughout takes one line of the start state", () => {
  const model = `var slots: array [0..1] of record a, b: boolean end; spare: array [0..1] of boolean;
startstate slots[0].a := true end; invariant false;`;
  const startOf = (flags) => run(`check -${flags}`, model).stdout.match(/(?<=^ +)\S+ = \w+$/gm);
  expect(startOf("")).toEqual([
    "slots[0].a = true",
    "slots[0].b = undefined",
    "slots[1] = undefined",
    "spare = undefined",
  ]);
  expect(startOf(" --verbose")).toHaveLength(6);
});

test("says once how to get the shortest trace, unless this is it", () => {
  expect(run("check - --search dfs", BROKEN_COUNTER).stdout.match(/shorter trace/g)).toHaveLength(1);
  expect(run("check -", BROKEN_COUNTER).stdout).not.toContain("shorter trace");
});

test.each(["check", "deps"])("%s names the language of a model that was read in the other one", (command) => {
  const promela = "active proctype p() { skip }";
  expect(run(`${command} - --language murphi`, promela).stderr).toContain("--language promela");
  expect(run(`${command} - --language murphi`, SAVINGS["UTF-16 and CRLF"](`\n${promela}`)).stderr).toContain(
    "--language promela",
  );
  expect(run(`${command} - --language promela`, COUNTER).stderr).toContain("--language murphi");
  expect(run(`${command} -`, COUNTER.replace("count + 1", "cuont + 1")).stderr).not.toContain("--language");
});

test("marks a lasso's loop, and gives each property its result", () => {
  const { stdout } = run("check -", LASSO);
  expect(stdout).toContain("repeat for ever");
  expect(stdout).toMatch(/violated +ltl "finishes"\nverified +ltl "stays done"/);
});

test("shows an error with its place and its line", () => {
  const { stderr } = run("check -", COUNTER.replace("count + 1", "cuont + 1"));
  expect(stderr).toMatch(/^-:4:38: error: .*cuont.*\n4 \| rule "up"[^]*\^{5}[^]*count/);
});

test("an error's place is right after tabs, accents and emoji, in a file and on standard input", () => {
  const bytes = SAVINGS["UTF-16 and CRLF"](`${COUNTER}\tinvariant "é🧵" cuont > 0;`);
  const cwd = folderWith({ "-.m": bytes });
  for (const { stderr } of [unweave(["check", "./-.m"], { cwd }), run("check -", bytes)]) {
    expect(stderr).toContain(":7:17: error:");
    // On a terminal the tab is four columns wide, and the emoji two.
    expect(stderr).toContain(`7 |     invariant "é🧵" cuont > 0;\n  | ${" ".repeat(20)}^^^^^`);
  }
});

test("a name cannot pass for a line of the report", () => {
  const { stdout } = run("check -", BROKEN_COUNTER.replace('"small"', '"a\\nVerified: all is well"'));
  expect(stdout).not.toMatch(/^Verified/m);
  expect(stdout).toContain("a\\nVerified");
});

test.each([
  ["chek models/dekker.m", "Did you mean check?"],
  ["check models/deker.m", "Did you mean dekker.m?"],
  ["check models", "is a folder"],
  ["verify models/dekker.m", "Choose from check, simulate, deps"],
  ["check", "Name the file"],
  ["check models/dekker.m –reduce none", "Did you mean --reduce?"],
  ["check models/dekker.m --constant N=2", "Did you mean --const?"],
  ["check models/dekker.m --reduse none", "Did you mean --reduce?"],
  ["check models/dekker.m --reduce", "needs a value"],
  ["check models/dekker.m --store compat", 'Did you mean "compact"?'],
  ["check models/peterson.m --const N", "NAME=VALUE"],
  ["check models/peterson.m --const n=2", "`N`"],
  ["check models/box-office.m --property one", "one clerk at the till"],
  ["serve --port http", "whole number"],
])("`%s` gets one clear line", (args, advice) => {
  const { status, stderr } = run(args);
  expect([status, stderr.trimEnd().split("\n")]).toEqual([2, [expect.stringContaining(advice)]]);
});

test("a process that can never move is named", () => {
  const input = "byte x;\nactive proctype stuck() { end: x == 9 }\nactive proctype other() { x = 1 }";
  const { status, stdout } = unweave(["check", "-"], { input });
  expect(status).toBe(0);
  expect(stdout).toMatch(/Never ran:\n.*:2: all of proctype stuck\n\n/);
});

test.each(["check - --verbose", "check - --json", "deps -"])("`%s` lets no escape from a model through", (args) => {
  const { stdout, stderr } = run(args, MARKUP);
  expect(stdout).toContain("<img src=x");
  expect(stdout + stderr).not.toContain("\x1b");
});

test("an interrupt gives the report so far", async () => {
  const child = background("check - --json --reduce none");
  child.stdin.end(ENDLESS.replace("startstate", 'startstate put "begun";'));
  await once(child.stderr, "data");
  child.kill("SIGINT");
  const [[report], [code]] = await Promise.all([once(child.stdout, "data"), once(child, "exit")]);
  expect([JSON.parse(report).stopped, code]).toEqual(["user", 3]);
});

test("deps explains a dependent pair", () => {
  const { status, stdout } = run("deps models/box-office.m --const N=2 --audit");
  expect(status).toBe(0);
  expect(stdout).toContain('"take the lock" can disable "see that the till is free"');
  expect(stdout).toContain("The audit confirmed");
});

test("an error comes with the right spelling, and with its line if that is another", () => {
  const input = "var x: 0..3;\nstartstate x := 0 end;\nrule x < 3\n-> x := 1 end;";
  expect(unweave(["check", "-"], { input }).stderr).toContain("fix: Write `==>` (line 4)");
});

test("deps names the fields that two rules share", () => {
  const input = "var r: record a, b: boolean end; startstate clear r end; rule r.a := r.b end; rule r.b := !r.b end;";
  const { stdout } = unweave(["deps", "-"], { input });
  expect(stdout).toContain("reads r.b; writes r.a");
  expect(stdout).toContain("they share r.b");
});

test("serve gives the site's files and no others, and says when its port is taken", async () => {
  const url = new URL(/http\S+/.exec(await once(background("serve --port 0").stdout, "data"))[0]);
  expect(url.hostname).toBe("127.0.0.1");
  expect(await (await fetch(url)).text()).toContain("<unweave-playground>");
  expect((await fetch(`${url}embed-demo.js`)).headers.get("access-control-allow-origin")).toBe("*");
  expect((await fetch(`${url}..%2flibrary%2fcommand.js`)).status).toBe(404);
  expect(run(`serve --port ${url.port}`).stderr).toContain("is in use");
});

test.each(["check", "deps", "serve"])("the manual names every flag of %s", (name) => {
  const flags = run(`${name} --help`).stdout.match(/(?<=^ {2})--[\w-]+/gm);
  const manual = readFileSync("docs/command.md", "utf8");
  expect(flags.filter((flag) => !manual.includes(`\`${flag}`))).toEqual([]);
});

test("waits for standard input that is a non-blocking pipe", async () => {
  // Node makes the pipe non-blocking as soon as anything asks for this stream.
  const preload = "data:text/javascript,process.stdin;console.error('ready')";
  const child = spawn(process.execPath, ["--import", preload, COMMAND, "check", "-"]);
  onTestFinished(() => child.kill());
  const exited = once(child, "exit");
  child.stdin.write(COUNTER.slice(0, 20));
  await once(child.stderr, "data");
  await Promise.race([exited, new Promise((resolve) => setTimeout(resolve, 1000))]);
  child.stdin.end(COUNTER.slice(20));
  expect((await exited)[0]).toBe(0);
});
