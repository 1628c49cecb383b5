// The value of a name in the editor, at one step of a trace.

import type { Step } from "../../generated/types";
import { describeValue } from "../../text/describe";
import type { Hovered } from "../locate";
import { changesAt, type Column } from "./timeline";

const MOST_LINES = 12;
const INDEX = String.raw`\[(?:[^[\]]|\[[^[\]]*\])*\]`;
const DESIGNATOR = new RegExp(String.raw`\w+(?:${INDEX}|\.\w+)*$`);
const INDICES = new RegExp(`^(?:${INDEX})*`);
const SELECTOR = new RegExp(String.raw`${INDEX}|\.?\w+`, "g");

/** Lines such as `line[Cache_1].state = Invalid → Shared`. An index whose value is not known stands for all. */
export function inspect(hovered: Hovered, columns: Column[], firing: Step, step: number): string[] {
  const { file, start, end } = firing.location;
  const isInRule = hovered.file === file && start <= hovered.offset && hovered.offset <= end;
  const find = (name: string, values = firing.parameters) => values.find((it) => isInRule && it.name === name)?.value;
  let text = (DESIGNATOR.exec(hovered.before.slice(-200))?.[0] ?? "") + (INDICES.exec(hovered.after)?.[0] ?? "");
  // Aliases may be defined by others, or hide a name that they use.
  for (const seen = new Set<string>(); ;) {
    const root = /^\w*/.exec(text)?.[0] ?? "";
    const definition = !seen.has(root) && hovered.aliasOf(root);
    if (!definition) break;
    seen.add(root);
    text = definition + text.slice(root.length);
  }
  const [root = "", ...selectors] = text.match(SELECTOR) ?? [];
  const indexOf = (selector: string) => selector.slice(1, -1).trim();
  for (const name of [root, ...selectors.filter((it) => it.startsWith("[")).map(indexOf)]) {
    const element = find(name, firing.chosen ?? []);
    if (element) return [`${name} = ${element}`];
  }
  if (find(root)) return [`${root} = ${find(root)}`];

  const pattern = (selector: string) => {
    if (selector.startsWith(".")) return `\\${selector}`;
    const index = find(indexOf(selector)) ?? indexOf(selector);
    const isValue = /^-?\w+$/.test(index) && columns.some(({ name }) => name.includes(`[${index}]`));
    return isValue ? `\\[${index}\\]` : String.raw`[[{][^\]}]*[\]}]`;
  };
  // A Promela local has its process before it.
  const wanted = new RegExp(`^([^:]+:)?${root}${selectors.map(pattern).join("")}($|[.[{])`);
  const all = columns.filter((column) => wanted.test(column.name) && column.at(step) !== null);
  const own = all.filter(({ name }) => name.startsWith(`${firing.rule.split(":")[0]}:`));
  const found = own.length > 0 ? own : all;
  const lines = found.slice(0, MOST_LINES).map((column) => {
    const earlier =
      changesAt(column, step) && !column.name.includes("{") ? `${describeValue(column.at(step - 1))} → ` : "";
    return `${column.name} = ${earlier}${column.at(step)}`;
  });
  return found.length > MOST_LINES ? [...lines, `and ${found.length - MOST_LINES} more`] : lines;
}
