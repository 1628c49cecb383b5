// The variables of a state as a tree, made from their paths.

import type { Column } from "./timeline";

/** A variable or a part of one. A Promela process has both a value, which is its position, and parts. */
export interface Branch {
  path: string;
  column?: Column;
  parts: Branch[];
  /** Every scalar in it. */
  columns: Column[];
}

const SEGMENT = /[.[{:]?[^.[{:]+/g;
const MOST_FIELDS = 8;

/** The variables. A part that is the only one of its parent stands in for it. */
export function treeOf(columns: Column[]): Branch[] {
  const root: Branch = { path: "", parts: [], columns: [] };
  const byPath = new Map<string, Branch>();
  for (const column of columns) {
    let parent = root;
    for (const segment of column.name.match(SEGMENT) ?? []) {
      const path = parent.path + segment;
      const branch = byPath.get(path) ?? { path, parts: [], columns: [] };
      if (branch.columns.length === 0) parent.parts.push(branch);
      byPath.set(path, branch);
      branch.columns.push(column);
      parent = branch;
    }
    parent.column = column;
  }
  const shorten = (branch: Branch): Branch => {
    const [only, second] = branch.parts;
    const isPassage = only && !second && !branch.column && !only.path.endsWith("}");
    return isPassage ? shorten(only) : { ...branch, parts: branch.parts.map(shorten) };
  };
  return root.parts.map(shorten);
}

/** A branch's element, such as `[1]` or `{0}`, if it is one; and what follows that in a path. */
export function splitElement(parent: Branch, path: string): { element: string; field: string } | undefined {
  const [, element, field] = /^([[{][^\]}]*[\]}])(.*)$/.exec(path.slice(parent.path.length)) ?? [];
  return element === undefined || field === undefined ? undefined : { element, field };
}

/** The fields of an array or a multiset of small records, which reads best as a table. */
export function fieldsOf(branch: Branch): string[] | undefined {
  const fields = new Set<string>();
  for (const { name } of branch.columns) {
    const field = splitElement(branch, name)?.field;
    if (field === undefined || field.includes("{") || fields.add(field).size > MOST_FIELDS) return undefined;
  }
  return fields.size > 1 ? [...fields] : undefined;
}

/** Whether a path is a variable or a part of it. */
export function liesIn(path: string, variable: string): boolean {
  return path.startsWith(variable) && ".[{:".includes(path.charAt(variable.length));
}
