// What a demo's attributes mean.

import type { Options, Verdict } from "../../generated/types";
import { parseConstants } from "../../text/constants";
import { languageOfName } from "../../text/language";
import { suggestion, suggestionOrChoices } from "../../text/suggestion";
import { type Place, readPlace, TRACE_VIEWS } from "../place";
import { ATTRIBUTES, type Attributes, OPTION_ATTRIBUTES } from "./attributes";
import { LANGUAGES } from "./inline-model";

const PANELS = ["model", "constants", "options", "trace", "explore", "graph", "dependence"] as const;

const VERDICTS: Verdict[] = ["verified", "probable", "violated", "rejected", "incomplete"];

/** A reader's tab is not ours to fill. */
const DEFAULT_MEMORY = "256M";
const DEFAULT_LINES = 20;

export interface Settings {
  /** They have no `language` if only the text can tell it. */
  options: Partial<Options>;
  panels: Set<string>;
  /** Where a trace opens. */
  place: Place;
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

/** Pages have attributes of their own, so only those that resemble ours are mistakes. */
export function misspellings(unknown: string[]): string[] {
  return unknown.flatMap((name) => {
    const advice = suggestion(name, ATTRIBUTES);
    return advice ? `There is no attribute "${name}".${advice}` : [];
  });
}

export function readSettings(attributes: Attributes): Settings {
  const problems: string[] = [];
  function allow(what: string, value: string | undefined, choices: readonly string[]) {
    if (value === undefined || choices.includes(value)) return;
    problems.push(`There is no ${what} "${value}".${suggestionOrChoices(value, choices)}`);
  }
  const panels = new Set((attributes.panels ?? "model constants trace").split(/[\s,]+/).filter(Boolean));
  for (const panel of panels) allow("panel", panel, PANELS);
  allow("theme", attributes.theme, ["auto", "light", "dark"]);
  allow("language", attributes.language, LANGUAGES);
  allow("verdict", attributes.expect, VERDICTS);
  const constants = parseConstants(attributes.const ?? "");
  if (!constants) problems.push(`Write const as "N=3 M=2", not "${attributes.const}".`);
  const lines = Number(attributes.lines ?? DEFAULT_LINES);
  if (!(lines > 0)) problems.push(`Write lines as a number, not "${attributes.lines}".`);
  allow("view", attributes.view, TRACE_VIEWS);
  const place = readPlace({ view: attributes.view, step: Number(attributes.step || NaN) });
  if (attributes.step && place.step === undefined) problems.push(`Write step as a number, not "${attributes.step}".`);

  const language = LANGUAGES.find((each) => each === attributes.language);
  const chosen = OPTION_ATTRIBUTES.filter((name) => attributes[name]).map((name) => [name, attributes[name]]);
  const options: Settings["options"] = {
    memory: DEFAULT_MEMORY,
    ...Object.fromEntries(chosen),
    language: language ?? languageOfName(fileNameIn(attributes.src)),
    constants: constants ?? {},
    properties: (attributes.property ?? "")
      .split(";")
      .map((name) => name.trim())
      .filter(Boolean),
  };
  return { options, panels, place, lines: lines > 0 ? lines : DEFAULT_LINES, problems };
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
