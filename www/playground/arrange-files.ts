// Makes a model of files that the user has chosen. A browser gives their names, and not their folders.

import type { Work } from "../formats/work";
import { baseName } from "../text/format";
import { guessLanguage, languageOf, languageOfName } from "../text/language";

type Texts = Map<string, string>;

/** The paths that a file seems to include. This only places files: the checker decides what is included. */
function pathsIncludedBy(name: string, text: string): string[] {
  const folder = name.slice(0, name.length - baseName(name).length);
  return Array.from(text.matchAll(/^[ \t]*#[ \t]*include[ \t]*["“]([^"”\r\n]+)["”]/gm), ([, written = ""]) =>
    withoutDots(/^[/\\]/.test(written) ? written : folder + written),
  );
}

function withoutDots(path: string): string {
  const parts: string[] = [];
  for (const part of path.split(/[/\\]/)) {
    if (part === ".." && parts.length > 0 && parts.at(-1) !== "..") parts.pop();
    else if (part !== ".") parts.push(part);
  }
  return parts.join("/");
}

/** Gives each chosen file the path by which it is first included, and tells which ones nothing includes. */
function place(work: Work, chosen: Texts, first: string[] = []): { files: Texts; unplaced: Texts } {
  const files = new Map(Object.entries(work.files ?? {}));
  const unplaced = new Map(chosen);
  const reached = new Set([...first, ...pathsIncludedBy(work.name, work.source)]);
  for (const path of reached) {
    if (path === work.name) continue;
    const text = unplaced.get(baseName(path)) ?? files.get(path);
    if (text === undefined) continue;
    unplaced.delete(baseName(path));
    files.set(path, text);
    for (const next of pathsIncludedBy(path, text)) reached.add(next);
  }
  return { files, unplaced };
}

/** The files of the open model with the chosen ones, if it includes them all. The `missing` one is served first. */
export function completedWith(work: Work, chosen: Texts, missing?: string | null) {
  const { files, unplaced } = place(work, chosen, missing ? [missing] : []);
  return unplaced.size === 0 ? Object.fromEntries(files) : undefined;
}

/** A new model. Its main file is one that no other includes, and that looks most like a model. */
export function workFrom(chosen: Texts): Work {
  const included = new Set([...chosen].flatMap(([name, text]) => pathsIncludedBy(name, text).map(baseName)));
  const rank = ([name, text]: [string, string]) =>
    (included.has(name) ? 0 : 8) +
    (languageOfName(name) ? 4 : 0) +
    (pathsIncludedBy(name, text).length > 0 ? 2 : 0) +
    (guessLanguage(text) ? 1 : 0);
  const [name, source] = [...chosen].reduce((best, each) => (rank(each) > rank(best) ? each : best));
  const work = { name, source, options: { language: languageOf(name, source) }, watches: [] };
  const { files, unplaced } = place(work, new Map([...chosen].filter(([other]) => other !== name)));
  return { ...work, files: Object.fromEntries([...unplaced, ...files]) };
}
