// The example models.

import openingText from "../../models/ticket-hall.m?raw";
import index from "../../models/index.json";
import type { Work } from "../formats/work";
import type { Options } from "../generated/types";
import { languageOf, nameInLanguage } from "../text/language";

export interface Example {
  file: string;
  title: string;
  group: string;
  summary: string;
  /** The constant that sets its size. */
  size?: string;
  options?: Partial<Options>;
}

/** The first is the one that the page opens on. */
export const EXAMPLES = index as unknown as [Example, ...Example[]];

function workOf({ file, options }: Example, source: string): Work {
  return { name: file, source, options: { ...options, language: languageOf(file, source) }, watches: [] };
}

export const openingWork = (): Work => workOf(EXAMPLES[0], openingText);

export async function loadExample(example: Example): Promise<Work> {
  const { TEXTS } = await import("./example-texts");
  return workOf(example, TEXTS[`../../models/${example.file}`] ?? "");
}

/** The work without the name and the options that it has from an example, if it is one. */
export function withoutExample(work: Work): Work {
  const example = EXAMPLES.find(({ file }) => file === work.name);
  if (!example) return work;
  const own = Object.entries(work.options).filter(([name]) => !Object.hasOwn(example.options ?? {}, name));
  const name = nameInLanguage(blankWork().name, work.options.language ?? "murphi");
  return { ...work, name, options: Object.fromEntries(own) };
}

export function blankWork(): Work {
  const source = `var
  count: 0..3;

startstate
  count := 0;
end;

rule "step"
  true
==>
  count := (count + 1) % 4;
end;

invariant "in range"
  count <= 3;
`;
  return { name: "untitled.m", source, options: { language: "murphi" }, watches: [] };
}
