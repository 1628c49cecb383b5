// Looks up how two rules, or two of their instances, bear on each other.

import { css } from "lit";
import type { Dependence, PairCase, Relation, RulePair } from "../../generated/types";

/** A row or column of the matrix: a whole rule, or one of its instances. */
export interface Axis {
  rule: number;
  instance?: number;
}

export type Cell = [Axis, Axis];

/** Each relation has a sign as well as a colour. */
export const SIGNS: Record<Relation, string> = { syntax: "·", sat: "✓", unknown: "?", dependent: "✕" };

export const signStyles = css`
  .legend {
    column-gap: 16px;
  }
  .sign {
    display: inline-grid;
    place-content: center;
    width: 18px;
    height: 18px;
    border-radius: 3px;
    font-size: 11px;
    font-weight: 700;
    vertical-align: middle;
  }
  .sign.syntax {
    background: var(--raised);
    color: var(--muted);
  }
  .sign.sat {
    background: color-mix(in srgb, var(--good) 15%, var(--surface));
    color: var(--good);
  }
  .sign.unknown {
    background: var(--warn-wash);
    color: var(--warn);
  }
  .sign.dependent {
    background: var(--bad);
    color: var(--surface);
  }
`;

const FROM_WORST: Relation[] = ["dependent", "unknown", "sat"];

export function worst(cases: PairCase[]): Relation {
  return FROM_WORST.find((wanted) => cases.some(({ relation }) => relation === wanted)) ?? "syntax";
}

export const isSameAxis = (one?: Axis, other?: Axis): boolean =>
  one?.rule === other?.rule && one?.instance === other?.instance;

export class Relations {
  readonly #pairs: Map<string, RulePair>;

  constructor(readonly report: Dependence) {
    this.#pairs = new Map(report.pairs.map((pair) => [`${pair.first} ${pair.second}`, pair]));
  }

  name({ rule, instance }: Axis): string {
    const { name = "", instances = [] } = this.report.rules[rule] ?? {};
    return instance === undefined ? name : `${name} (${instances[instance]})`;
  }

  instanceCount(rule: number): number {
    return this.report.rules[rule]?.instances.length ?? 0;
  }

  /** Whether a cell is one instance with itself, which has no order to speak of. */
  isVoid([row, column]: Cell): boolean {
    return isSameAxis(row, column) && (row.instance !== undefined || this.instanceCount(row.rule) < 2);
  }

  /** The cases that a cell stands for. With none, it is independent by syntax. */
  cases([row, column]: Cell): PairCase[] {
    const [first, second] = row.rule <= column.rule ? [row, column] : [column, row];
    const cases = this.#pairs.get(`${first.rule} ${second.rule}`)?.cases ?? [];
    if (first.instance === undefined && second.instance === undefined) return cases;
    const fits = (a: number, b: number) => (first.instance ?? a) === a && (second.instance ?? b) === b;
    const listed = cases.filter(({ instances }) =>
      instances.some(([a, b]) => fits(a, b) || (first.rule === second.rule && fits(b, a))),
    );
    if (listed.length > 0 && first.instance !== undefined && second.instance !== undefined) return listed;
    // A long case lists only its first pairs, so any other pair may belong to it.
    return cases.filter((each) => listed.includes(each) || each.count > each.instances.length);
  }

  /** One relation, or two if it matters whether the parameters are the same (first) or different. */
  halves(cell: Cell): Relation[] {
    const cases = this.cases(cell);
    const different = cases.filter(({ pattern }) => pattern.includes("different"));
    const same = cases.filter((each) => !different.includes(each));
    return same.length > 0 && different.length > 0 && worst(same) !== worst(different)
      ? [worst(same), worst(different)]
      : [worst(cases)];
  }
}
