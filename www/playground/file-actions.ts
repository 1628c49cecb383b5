// Adds, renames and removes the files of the model on the page.

import { languageOf } from "../text/language";
import type { Workspace } from "./workspace";

const isTaken = ({ work }: Workspace, name: string) => name === work.name || Object.hasOwn(work.files ?? {}, name);

const otherFiles = ({ work, shownFile }: Workspace) =>
  Object.entries(work.files ?? {}).filter(([name]) => name !== shownFile);

/** Adds an empty file, with the name that an `#include` is waiting for if there is one. */
export function addFile(workspace: Workspace): void {
  let name = workspace.analysis?.outline.missingFile ?? "part.h";
  for (let number = 2; isTaken(workspace, name); number++) name = `part${number}.h`;
  workspace.edit({ files: { ...workspace.work.files, [name]: "" } });
  workspace.showFile(name);
}

/** Tells whether the name was free. The main file alone may have none. */
export function renameShownFile(workspace: Workspace, name: string): boolean {
  const { work, shownFile } = workspace;
  if (name === (shownFile ?? work.name)) return true;
  if (isTaken(workspace, name) || (name === "" && shownFile !== undefined)) return false;
  if (shownFile === undefined) {
    workspace.edit({ name });
  } else {
    const files = Object.entries(work.files ?? {}).map(([each, text]) => [each === shownFile ? name : each, text]);
    workspace.edit({ files: Object.fromEntries(files) });
    workspace.showFile(name);
  }
  return true;
}

export function removeShownFile(workspace: Workspace): void {
  const { shownFile, work } = workspace;
  workspace.keepAsDraft();
  workspace.edit({ files: Object.fromEntries(otherFiles(workspace)) });
  workspace.showFile(work.name);
  workspace.set({ marks: [] });
  workspace.notify(`Removed ${shownFile}. The model as it was is under Examples and drafts.`, { isGood: true });
}

/** For files that hold several models. This is another model, so it starts with no options. */
export function makeShownFileMain(workspace: Workspace): void {
  const { work, shownFile: name, shownText: source } = workspace;
  if (name === undefined) return;
  const files = Object.fromEntries([[work.name || "untitled", work.source], ...otherFiles(workspace)]);
  workspace.open({ name, source, files, options: { language: languageOf(name, source) }, watches: [] });
  workspace.autosave.schedule(workspace.work);
}
