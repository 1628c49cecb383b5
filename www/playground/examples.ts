// The example models, which are part of the page.

import index from "../../models/index.json";
import type { Options } from "../generated/types";
import { languageOf } from "../library/describe";
import type { Work } from "./formats/work";

export interface Example {
  file: string;
  title: string;
  group: string;
  summary: string;
  /** The constant that sets its size. */
  size?: string;
  options?: Partial<Options>;
}

const sources = import.meta.glob<string>(["../../models/*.{m,pml}", "../../models/promela/*.pml"], {
  query: "?raw",
  import: "default",
  eager: true,
});

/** The page opens on the first. */
export const EXAMPLES = index as unknown as [Example, ...Example[]];

export function workOf({ file, options }: Example): Work {
  const source = sources[`../../models/${file}`] ?? "";
  return { name: file.replace(/.*\//, ""), source, options: { ...options, language: languageOf(file) }, watches: [] };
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
