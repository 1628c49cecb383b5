// `unweave check` on Markdown and HTML: checks each demo against the verdict that its author declared.

import { decodeText } from "../../formats/read-text";
import type { Report } from "../../generated/types";
import { check } from "../../library/node";
import { nodeHost } from "../../library/node-host";
import { describeLine } from "../../text/describe";
import { messageOf } from "../../text/errors";
import { plural } from "../../text/format";
import { type Arguments, UsageError } from "../arguments";
import { filesAt, readFile } from "../files";
import { inert, paint, printJson, StatusLine } from "../terminal";
import { questionOf } from "./demo-model";
import { type Demo, findDemos } from "./demos";
import { markdownAsHtml } from "./markdown";
import { isMarkdown, isPage } from "./page-names";

/** A demo's own attributes say how it is checked. */
const FLAGS = ["demos", "time", "json"];

/** For a demo that sets none, so that one that never ends cannot hold up a build. */
const DEFAULT_TIME = "1m";

interface Result {
  file: string;
  line: number;
  expected: string | null;
  passed: boolean;
  message: string;
  /** Missing if the demo could not be checked at all. */
  report?: Report;
}

function describe({ summary, diagnostics }: Report): string {
  const error = diagnostics.find(({ severity }) => severity === "error");
  if (!error) return summary;
  return `Rejected${error.location ? `, at ${describeLine(error.location)} of the model` : ""}: ${error.message}`;
}

async function checkDemo(file: string, demo: Demo, time: string): Promise<Result> {
  const expected = demo.attributes.expect ?? null;
  const place = { file, line: demo.line, expected };
  try {
    const { source, options } = await questionOf(demo, file);
    const report = await check(source, { time, ...options });
    const passed = expected === null ? report.verdict !== "rejected" : report.verdict === expected;
    const remark = expected === null ? " No verdict is declared." : passed ? "" : ` It should be ${expected}.`;
    return { ...place, passed, message: `${describe(report).replace(/\.$/, "")}.${remark}`, report };
  } catch (error) {
    return { ...place, passed: false, message: `It cannot be checked: ${messageOf(error)}` };
  }
}

async function demosIn(file: string): Promise<{ file: string; demo: Demo }[]> {
  const bytes = readFile(file);
  try {
    const text = await decodeText(nodeHost, bytes);
    return findDemos(isMarkdown(file) ? markdownAsHtml(text) : text).map((demo) => ({ file, demo }));
  } catch (error) {
    throw new UsageError(`${file} cannot be read: ${messageOf(error)}`);
  }
}

/** Gives the exit code. */
export async function checkPages(args: Arguments): Promise<number> {
  const stray = [...args.values.keys()].find((flag) => !FLAGS.includes(flag));
  if (stray) throw new UsageError(`--${stray} does not apply to a page. Its demos have their own attributes.`);
  if (args.operands.length === 0) throw new UsageError("Name the pages, or their folder.");
  const other = args.operands.find((path) => !filesAt(path).some(isPage));
  if (other) throw new UsageError(`${other} is neither a Markdown or HTML file nor a folder with one.`);
  const demos = [];
  for (const file of args.operands.flatMap(filesAt).filter(isPage)) demos.push(...(await demosIn(file)));
  if (demos.length === 0) throw new UsageError(`There is no demo in ${args.operands.join(", ")}.`);

  const status = new StatusLine();
  const results = [];
  for (const { file, demo } of demos) {
    status.show(inert(`Checking ${file}:${demo.line}`));
    const result = await checkDemo(file, demo, args.last("time") ?? DEFAULT_TIME);
    status.close();
    results.push(result);
    const mark = result.passed ? paint("green", "ok  ") : paint("red", "FAIL");
    if (!args.has("json")) console.log(`${mark} ${inert(`${file}:${demo.line}: ${result.message}`)}`);
  }
  const failures = results.filter(({ passed }) => !passed).length;
  if (args.has("json")) printJson({ format: "unweave-demos", version: 1, demos: results });
  else console.log(`\n${plural(results.length, "demo")} checked, ${failures} failed.`);
  return failures === 0 ? 0 : 1;
}
