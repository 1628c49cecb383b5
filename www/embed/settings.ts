// What a demo's attributes mean.

import type { Language, Options } from "../generated/types";
import { parseConstants } from "../text/constants";
import { languageOf } from "../text/describe";
import { suggestion } from "../text/suggestion";
import { type Attributes, OPTION_ATTRIBUTES } from "./attributes";

const PANELS = ["model", "constants", "options", "trace", "graph", "dependence"] as const;
export type Panel = (typeof PANELS)[number];

/** A reader's tab is not ours to fill. */
const DEFAULT_MEMORY = "256M";

export interface Settings {
  options: Partial<Options> & { language: Language };
  panels: Set<string>;
  /** The most lines that the editor shows without scrolling. */
  lines: number;
  /** The author's mistakes. */
  problems: string[];
}

/** The last part of an address's path. */
export function fileNameIn(address = ""): string {
  return (
    address
      .replace(/[?#].*/s, "")
      .split("/")
      .at(-1) ?? ""
  );
}

export function readSettings(attributes: Attributes): Settings {
  const problems: string[] = [];
  function allow(what: string, value: string | undefined, choices: readonly string[]) {
    if (value === undefined || choices.includes(value)) return;
    problems.push(
      `There is no ${what} "${value}".${suggestion(value, [...choices]) || ` Choose from ${choices.join(", ")}.`}`,
    );
  }
  const panels = new Set((attributes.panels ?? "model constants trace").split(/[\s,]+/).filter(Boolean));
  for (const panel of panels) allow("panel", panel, PANELS);
  allow("theme", attributes.theme, ["auto", "light", "dark"]);
  allow("language", attributes.language, ["murphi", "promela"]);
  const constants = parseConstants(attributes.const ?? "");
  if (!constants) problems.push(`Write const as "N=3 M=2", not "${attributes.const}".`);

  const chosen = OPTION_ATTRIBUTES.filter((name) => attributes[name]).map((name) => [name, attributes[name]]);
  const options: Settings["options"] = {
    memory: DEFAULT_MEMORY,
    ...Object.fromEntries(chosen),
    language: (attributes.language ?? languageOf(fileNameIn(attributes.src))) === "promela" ? "promela" : "murphi",
    constants: constants ?? {},
    properties: (attributes.property ?? "")
      .split(";")
      .map((name) => name.trim())
      .filter(Boolean),
  };
  return { options, panels, lines: Number(attributes.lines) > 0 ? Number(attributes.lines) : 20, problems };
}

/** The attributes that give these options. */
export function attributesFor(options: Partial<Options>): Attributes {
  const chosen = OPTION_ATTRIBUTES.filter((name) => options[name]).map((name) => [name, String(options[name])]);
  const constants = Object.entries(options.constants ?? {}).map(([name, value]) =>
    `${name}=${value}`.replace(/\s/g, ""),
  );
  return {
    ...Object.fromEntries(chosen),
    language: options.language ?? "murphi",
    const: constants.join(" "),
    property: options.properties?.join(";") ?? "",
  };
}
