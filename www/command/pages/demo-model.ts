// The model and the options with which a reader's browser would check a demo.

import { dirname, join } from "node:path";
import { pathsIn } from "../../formats/demo/inline-model";
import { attributesFor, fileNameIn, misspellings, readSettings } from "../../formats/demo/settings";
import { isOurs } from "../../formats/demo/attributes";
import { isShareLink, unpackLink } from "../../formats/link";
import { decodeText } from "../../formats/read-text";
import { fileOptions } from "../../formats/work";
import { nodeHost } from "../../library/node-host";
import type { CheckInput } from "../../library/check-input";
import { languageOf, nameInLanguage } from "../../text/language";
import { readRegularFile } from "../includes";
import type { Demo } from "./demos";

/** The file that an address in `from` names. The site's root is taken to be the working folder. */
function pathOf(address: string, from: string): string {
  if (/^([a-z][\w+.-]*:|\/\/)/i.test(address)) throw new Error(`${address} is on another site, and is not fetched.`);
  const path = decodeURIComponent(address.replace(/[?#].*/s, ""));
  return join(path.startsWith("/") ? "." : dirname(from), path);
}

const textAt = (path: string) => decodeText(nodeHost, readRegularFile(path));

/** A frame may hold its model in a share link. */
async function unpacked(demo: Demo): Promise<Demo> {
  const fragment = /#.*/s.exec(demo.frame ?? "")?.[0] ?? "";
  if (!isShareLink(fragment)) return demo;
  const { work } = await unpackLink(fragment);
  const attributes = { "file-name": work.name, ...attributesFor(work.options), ...demo.attributes };
  return { line: demo.line, attributes, source: work.source, files: work.files ?? {} };
}

/** Throws if the demo's attributes are wrong, or its files cannot be read. */
export async function questionOf(demo: Demo, page: string): Promise<CheckInput> {
  const { attributes, source: inline = "", files: given, frame } = await unpacked(demo);
  const { options, problems } = readSettings(attributes);
  // Attributes of HTML may resemble ours too.
  const unknown = Object.keys(attributes).filter(
    (name) => !isOurs(name) && !/^(id|class|style|title|lang|dir|role|slot|hidden)$/.test(name),
  );
  const mistakes = [...misspellings(unknown), ...problems];
  if (mistakes.length > 0) throw new Error(mistakes.join(" "));

  const { src } = attributes;
  const base = frame === undefined ? page : pathOf(frame, page);
  const main = src === undefined ? base : pathOf(src, base);
  const source = src === undefined ? inline : await textAt(main);
  const listed = pathsIn(attributes.files).map(async (path) => [path, await textAt(pathOf(path, main))]);
  const all: Record<string, string> = { ...Object.fromEntries(await Promise.all(listed)), ...given };
  const language = options.language ?? languageOf(attributes["file-name"] ?? "", source);
  const name = attributes["file-name"] || fileNameIn(src) || nameInLanguage("model.m", language);
  const files = Object.fromEntries(Object.entries(all).filter(([path]) => path !== name));
  return { source, options: { ...options, language, ...fileOptions({ name, files }) } };
}
