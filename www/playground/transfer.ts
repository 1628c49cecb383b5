// The ways into and out of the page: files, links and addresses.

import { download } from "../components/download";
import { isShareLink, packLink, unpackLink } from "../formats/link";
import { fetchText, readText } from "../formats/read-text";
import { FormatError } from "../formats/reading";
import { readTraceFile, writeTraceFile } from "../formats/trace-file";
import type { Work } from "../formats/work";
import type { Path } from "../generated/types";
import { browserHost } from "../library/browser-host";
import { WorkerError } from "../library/connection";
import { isSameQuestion } from "../library/question";
import { messageOf } from "../text/errors";
import { languageOf } from "../text/language";
import { suggestion } from "../text/suggestion";
import { type Example, EXAMPLES, loadExample, openingWork } from "./examples";
import { forgetAddress, type ShownTrace, type Workspace } from "./workspace";

const LARGEST_TRACE_FILE = 256 << 20;
/** Chromium opens no longer address. */
const LONGEST_LINK = 2_000_000;

async function attempt(workspace: Workspace, failure: string, action: () => Promise<void>) {
  try {
    await action();
  } catch (error) {
    workspace.notify(
      error instanceof FormatError ? `${failure}, because ${error.message}.` : `${failure}. ${messageOf(error)}`,
    );
  }
}

const workFrom = (name: string, source: string): Work => ({
  name,
  source,
  options: { language: languageOf(name) },
  watches: [],
});

/** Opens the last draft or the first example, and then whatever the address names. */
export function openAtStart(workspace: Workspace): void {
  const draft = workspace.autosave.lastDraft();
  workspace.open(draft?.work ?? openingWork(), draft);
  addEventListener("hashchange", () => void openAddress(workspace));
  void openAddress(workspace);
}

async function openAddress(workspace: Workspace) {
  const query = new URLSearchParams(location.search);
  const address = query.get("model");
  const example = query.get("example");
  if (isShareLink(location.hash)) {
    await attempt(workspace, "This link cannot be opened", async () => {
      const { work, path } = await unpackLink(location.hash);
      workspace.open(work);
      if (path) await attempt(workspace, "The link's trace cannot be shown", () => workspace.showPath(path));
    });
  } else if (address !== null) {
    await attempt(workspace, `The model at ${address} cannot be opened`, async () => {
      const url = new URL(address, location.href);
      const source = await fetchText(browserHost, url);
      workspace.open(workFrom(url.pathname.replace(/.*\//s, "").slice(0, 200) || "model.m", source));
    });
  } else if (example !== null) {
    const files = EXAMPLES.map(({ file }) => file);
    const found = EXAMPLES.find(({ file }) => file === example);
    if (found) await openExample(workspace, found);
    else workspace.notify(`There is no example ${example}.${suggestion(example, files)}`);
  }
}

export function openExample(workspace: Workspace, example: Example): Promise<void> {
  return attempt(workspace, `${example.title} could not be downloaded`, async () =>
    workspace.open(await loadExample(example)),
  );
}

/** Opens a model, or replays an exported trace. */
export function openFile(workspace: Workspace, file: File): Promise<void> {
  if (/\.json$/i.test(file.name)) return importTrace(workspace, file);
  return attempt(workspace, `${file.name} cannot be opened`, async () => {
    const source = await readText(browserHost, file.stream());
    if (source.includes("\0")) throw new FormatError("it is not text");
    forgetAddress();
    workspace.open(workFrom(file.name, source));
    workspace.autosave.schedule(workspace.work);
  });
}

export function importTrace(workspace: Workspace, file: File): Promise<void> {
  return attempt(workspace, `${file.name} cannot be shown as a trace`, async () => {
    const { path, model } = readTraceFile(await readText(browserHost, file.stream(), LARGEST_TRACE_FILE));
    try {
      await workspace.showPath(path);
    } catch (error) {
      if (!model || error instanceof WorkerError) throw error;
      forgetAddress();
      workspace.open(model);
      await workspace.showPath(path);
      const text = `The trace is no run of the model that was open, so its own is open now. ${messageOf(error)}`;
      workspace.notify(text);
    }
  });
}

export function exportTrace({ work }: Workspace, { trace, violation, question }: ShownTrace): void {
  const text = writeTraceFile({ ...work, ...question }, trace, violation);
  download(`${work.name.replace(/\.\w+$/, "")}-trace.json`, text, "application/json");
}

export function share(workspace: Workspace): Promise<void> {
  const { work, question, shown } = workspace;
  const linkTo = async (path?: Path) =>
    location.href.replace(/[?#].*/s, "") + (await packLink({ work: { ...work, ...question }, path }));
  return attempt(workspace, "This model cannot be shared", async () => {
    const trace = isSameQuestion(shown?.question, question) ? shown?.trace : undefined;
    const whole = trace && (await linkTo(trace).catch(() => undefined));
    const hasTrace = whole !== undefined && whole.length <= LONGEST_LINK;
    const link = hasTrace ? whole : await linkTo();
    if (link.length > LONGEST_LINK) throw new FormatError("it is too large for a link");
    const isCopied = await navigator.clipboard?.writeText(link).then(
      () => true,
      () => false,
    );
    const contents = hasTrace ? "the model, its options and the trace" : "the model and its options";
    const caveat = trace && !hasTrace ? " The trace is too long for a link: export it." : "";
    workspace.notify(`${isCopied ? "Copied a" : "Here is a"} link that holds ${contents}.${caveat}`, {
      isGood: true,
      link,
    });
  });
}
