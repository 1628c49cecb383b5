// The text that an author pastes into a page, to get a demo of some work.

import { hasFiles, type Work } from "../work";
import { type Attributes, OPTION_ATTRIBUTES } from "./attributes";
import { attributesFor } from "./settings";

const SWITCHES = ["autorun", "readonly"];

const escaped = (text: string) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
const quoted = (text: string) => `"${escaped(text).replaceAll('"', "&quot;")}"`;

/** The work's options that no attribute can give. */
export function optionsLeftOut({ options }: Work): string[] {
  const carried: string[] = [...OPTION_ATTRIBUTES, "language", "constants", "properties"];
  return Object.entries(options).flatMap(([name, value]) => (value == null || carried.includes(name) ? [] : name));
}

/** Those that say something. */
function entriesOf(attributes: Attributes): [string, string][] {
  return Object.entries(attributes).filter(([name, value]) => value || (value === "" && SWITCHES.includes(name)));
}

const written = (attributes: Attributes, quote: (value: string) => string) =>
  entriesOf(attributes)
    .map(([name, value]) => (value ? ` ${name}=${quote(value)}` : ` ${name}`))
    .join("");

/** Those of the element that shows a work. */
export function elementAttributesFor(work: Work, chosen: Attributes): [string, string][] {
  return entriesOf({ ...attributesFor(work.options), "file-name": hasFiles(work) ? work.name : undefined, ...chosen });
}

/** @param site The address of the folder that has `embed.js`, with its final slash. */
export function elementFor(work: Work, chosen: Attributes, site: string): string {
  const attributes = Object.fromEntries(elementAttributesFor(work, chosen));
  const files = Object.entries(work.files ?? {});
  return [
    `<script src=${quoted(`${site}embed.js`)} defer></script>`,
    `<unweave-model${written(attributes, quoted)}>`,
    `<pre><code>${escaped(work.source.trimEnd())}</code></pre>`,
    ...files.map(([path, text]) => `<pre data-file=${quoted(path)}>${escaped(text.trimEnd())}</pre>`),
    "</unweave-model>\n",
  ].join("\n");
}

/** Nothing if the work has more than a block can hold. */
export function fencedBlockFor(work: Work, chosen: Attributes): string | undefined {
  const { language, ...attributes } = { ...attributesFor(work.options), ...chosen };
  if (hasFiles(work) || entriesOf(attributes).some(([, value]) => /["“”\n]/.test(value))) return undefined;
  const fence = "`".repeat((work.source.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), 3));
  const settings = `${language === "promela" ? "//" : "--"} unweave:${written(attributes, (value) => `"${value}"`)}`;
  return `${fence}${language}\n${settings}\n${work.source.trimEnd()}\n${fence}\n`;
}

/** @param fragment That of the work's share link. */
export function frameAddressFor(fragment: string, chosen: Attributes, site: string): string {
  return `${site}embed.html?${new URLSearchParams(entriesOf(chosen))}${fragment}`;
}

export function frameFor({ name }: Work, address: string): string {
  return `<iframe src=${quoted(address)} title=${quoted(name)} width="100%" height="600"></iframe>\n`;
}
