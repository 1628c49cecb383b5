// The ways into and out of the page: files, links and addresses.

import { download } from "../components/download";
import { normaliseFiles } from "../components/editor/editor";
import { fetchBeside } from "../formats/includes";
import { isShareLink, packLink, type Showing, unpackLink } from "../formats/link";
import { LARGEST_UNPACKED } from "../formats/packing";
import { fetchText, readText } from "../formats/read-text";
import { FormatError } from "../formats/reading";
import { readTraceFile, writeTraceFile } from "../formats/trace-file";
import type { Work } from "../formats/work";
import type { Path } from "../generated/types";
import { browserHost } from "../library/browser-host";
import { WorkerError } from "../library/connection";
import { isSameInput, type CheckInput } from "../library/check-input";
import { messageOf } from "../text/errors";
import { baseName } from "../text/format";
import { suggestion } from "../text/suggestion";
import { completedWith, workFrom } from "./arrange-files";
import { type Example, EXAMPLES, loadExample, openingWork } from "./examples";
import { topicIn } from "./help/topics";
import { forgetAddress, type ShownTrace, TABS, type Workspace } from "./workspace";

const LARGEST_TRACE_FILE = 256 << 20;

async function attempt(workspace: Workspace, failure: string, action: () => Promise<void>) {
  try {
    await action();
  } catch (error) {
    workspace.notify(
      error instanceof FormatError ? `${failure}, because ${error.message}.` : `${failure}. ${messageOf(error)}`,
    );
  }
}

/** Opens the last draft or the first example, and then whatever the address names. */
export function openAtStart(workspace: Workspace): void {
  const draft = workspace.autosave.lastDraft();
  workspace.open(draft?.work ?? openingWork(), draft);
  addEventListener("hashchange", () => topicIn(location.hash) === undefined && void openAddress(workspace));
  void openAddress(workspace);
}

async function openAddress(workspace: Workspace) {
  const query = new URLSearchParams(location.search);
  const address = query.get("model");
  const example = query.get("example");
  if (isShareLink(location.hash)) {
    await attempt(workspace, "This link cannot be opened", async () => {
      const { work, path, showing } = await unpackLink(location.hash);
      workspace.open(work);
      const { opened } = workspace;
      if (path) await attempt(workspace, "The link's trace cannot be shown", () => workspace.showPath(path, showing));
      const tab = TABS.find((each) => each === showing?.tab);
      if (tab && opened === workspace.opened) workspace.set({ tab, explored: showing?.explored ?? {} });
    });
  } else if (address !== null) {
    await attempt(workspace, `The model at ${address} cannot be opened`, () =>
      openModelAt(workspace, new URL(address, location.href)),
    );
  } else if (example !== null) {
    const files = EXAMPLES.map(({ file }) => file);
    const found = EXAMPLES.find(({ file }) => file === example);
    if (found) await openExample(workspace, found);
    else workspace.notify(`There is no example ${example}.${suggestion(example, files)}`);
  }
}

async function openModelAt(workspace: Workspace, url: URL) {
  const source = await fetchText(browserHost, url);
  const name = baseName(url.pathname).slice(0, 200) || "model";
  const work = workFrom(new Map([[name, source]]));
  // Most models include nothing, and need not wait for the checker to say so.
  if (!source.includes("include")) return workspace.open(work);
  const { files, failure } = await fetchBeside(browserHost, url, source, { ...work.options, fileName: name });
  workspace.open({ ...work, files });
  if (failure) workspace.notify(failure);
}

export function openExample(workspace: Workspace, example: Example): Promise<void> {
  return attempt(workspace, `${example.title} could not be downloaded`, async () =>
    workspace.open(await loadExample(example)),
  );
}

/** Opens a model of one file or more, adds to the open one what it includes, or replays an exported trace. */
export function openFiles(workspace: Workspace, files: File[]): Promise<void> {
  const [first] = files;
  if (first && files.length === 1 && /\.json$/i.test(first.name)) return importTrace(workspace, first);
  return attempt(workspace, `${files.length === 1 ? first?.name : "These files"} cannot be opened`, async () => {
    const texts = await readTexts(files);
    const completed = completedWith(workspace.work, texts, workspace.freshAnalysis?.outline.missingFile);
    if (completed) return addTo(workspace, completed);
    forgetAddress();
    workspace.open(workFrom(texts));
    workspace.autosave.schedule(workspace.work);
  });
}

async function readTexts(files: File[]): Promise<Map<string, string>> {
  const texts = new Map<string, string>();
  const isOne = files.length === 1;
  if (!isOne && files.reduce((sum, { size }) => sum + size, 0) > LARGEST_UNPACKED) {
    throw new FormatError(`they hold more than ${LARGEST_UNPACKED >> 20} MiB`);
  }
  for (const file of files) {
    if (texts.has(file.name)) throw new FormatError(`two of them are called ${file.name}`);
    try {
      const text = await readText(browserHost, file.stream());
      if (text.includes("\0")) throw new FormatError("it is not text");
      texts.set(file.name, text);
    } catch (error) {
      throw isOne ? error : new FormatError(`of ${file.name}: ${messageOf(error)}`);
    }
  }
  return texts;
}

function addTo(workspace: Workspace, completed: Record<string, string>) {
  const files = normaliseFiles(completed);
  const replaced = Object.entries(workspace.work.files ?? {}).filter(([name, text]) => text && files[name] !== text);
  if (replaced.length > 0) {
    workspace.keepAsDraft();
    for (const [, text] of replaced) workspace.forget({ text, isWhole: false });
    const names = replaced.map(([name]) => name).join(", ");
    workspace.notify(`Replaced ${names}. The model as it was is under Examples and drafts.`, { isGood: true });
  }
  workspace.edit({ files });
  workspace.set({ marks: [] });
}

/** The work with the texts and options that gave a result. */
function workAsAsked(work: Work, { source, options: { fileName, files, ...options } }: CheckInput): Work {
  return { ...work, name: fileName ?? work.name, source, files, options };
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

export function exportTrace({ work }: Workspace, { trace, violation, input }: ShownTrace): void {
  const text = writeTraceFile(workAsAsked(work, input), trace, violation);
  download(`${work.name.replace(/\.\w+$/, "")}-trace.json`, text, "application/json");
}

/** A link opens on its trace if it has one, and otherwise on Search, so neither tab needs naming. */
function showingIn({ tab, place, explored }: Workspace, hasTrace: boolean): Showing {
  return {
    ...(hasTrace ? place : {}),
    tab: tab === "Search" || tab === "Trace" ? undefined : tab,
    explored: tab === "Explore" ? explored : undefined,
  };
}

/** Adds the dialog to `parent`, where it stays until it is closed. */
export function embed(workspace: Workspace, parent: ParentNode): Promise<void> {
  return attempt(workspace, "This model cannot be embedded", async () => {
    const { EmbedDialog } = await import("./embed-dialog");
    await parent.appendChild(new EmbedDialog()).show(workspace, workAsAsked(workspace.work, workspace.input));
  });
}

export function share(workspace: Workspace): Promise<void> {
  const { work, input, shown } = workspace;
  const linkTo = async (path?: Path) =>
    location.href.replace(/[?#].*/s, "") +
    (await packLink({ work: workAsAsked(work, input), path, showing: showingIn(workspace, Boolean(path)) }));
  return attempt(workspace, "This model cannot be shared", async () => {
    const trace = isSameInput(shown?.input, input) ? shown?.trace : undefined;
    const whole = trace && (await linkTo(trace).catch(() => undefined));
    const hasTrace = whole !== undefined;
    const link = hasTrace ? whole : await linkTo();
    const isCopied = await navigator.clipboard?.writeText(link).then(
      () => true,
      () => false,
    );
    if (workspace.work !== work) return;
    const contents = hasTrace ? "the model, its options and the trace" : "the model and its options";
    const caveat = trace && !hasTrace ? " The trace is too long for a link: export it." : "";
    workspace.notify(`${isCopied ? "Copied a" : "Here is a"} link that holds ${contents}.${caveat}`, {
      isGood: true,
      link,
    });
  });
}
