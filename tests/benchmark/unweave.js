// Unweave from source text to verdict, each time in a new process or a new page, so that nothing is warm.

import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { basename, join } from "node:path";
import { chromium } from "playwright-core";
import { ensureBrowser } from "../../scripts/setup.js";
import { root } from "../../scripts/shell.js";
import { measure, peakMemory } from "./peers.js";

const library = join(root, "dist/library");
const TYPES = { js: "text/javascript", wasm: "application/wasm" };

/** The released baseline reports no dead variables. */
const reductionsIn = ({ reduce, deadVariables = [] }) =>
  [...new Set([reduce, ...(deadVariables.length > 0 ? ["dead-variables"] : [])])].join(", ");

const resultOf = ({ verdict, states, transitions, seconds, memory, used }) => ({
  ...{ verdict, states, transitions, reduce: reductionsIn(used) },
  ...{ search: seconds.search, checking: seconds.total, stored: memory.peak },
  ...{ exchange: seconds.exchange, waiting: seconds.waiting },
});

/** The command of this build or of another. Its total includes starting Node. */
export async function runInNode({ file, constants }, options, program = join(library, "command.js")) {
  const flags = Object.entries(options).flatMap(([name, value]) => [`--${name}`, `${value}`]);
  const definitions = Object.entries(constants).flatMap(([name, value]) => ["--const", `${name}=${value}`]);
  const command = [program, "check", file, "--json", ...flags, ...definitions];
  const { output, seconds, memory } = await measure(process.execPath, command, { mayFail: true });
  return { ...resultOf(JSON.parse(output)), total: seconds, memory };
}

function serveLibrary() {
  const server = createServer(({ url }, response) => {
    const type = TYPES[url.split(".").pop()];
    response.writeHead(200, { "content-type": type ?? "text/html" });
    response.end(type ? readFileSync(join(library, basename(url))) : "<!doctype html><title>Benchmark</title>");
  });
  return new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(server)));
}

/** The library in a page. Its total includes fetching the module and starting the worker. */
export async function runInChromium({ file, constants }, { property, ...others }) {
  const server = await serveLibrary();
  const browser = await chromium.launch({ executablePath: ensureBrowser("chromium") });
  try {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
    // A browser that has only just started is still busy with itself.
    await page.waitForTimeout(1000);
    const language = file.endsWith(".pml") ? "promela" : "murphi";
    const { report, total } = await page.evaluate(
      async ([source, options]) => {
        const started = performance.now();
        const { check } = await import("/browser.js");
        return { report: await check(source, options), total: (performance.now() - started) / 1000 };
      },
      [readFileSync(file, "utf8"), { ...others, properties: property && [property], constants, language }],
    );
    const { processInfo } = await (await browser.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
    const renderers = processInfo.filter(({ type }) => type === "renderer").map(({ id }) => peakMemory(id) ?? 0);
    return { ...resultOf(report), total, memory: Math.max(...renderers) || undefined };
  } finally {
    await browser.close();
    server.close();
  }
}
