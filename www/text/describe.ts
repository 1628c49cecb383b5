// Words for parts of reports, shared by the command and the page.

import type {
  CarriedOver,
  Change,
  Conjunct,
  Dependence,
  Fix,
  Location,
  NamedValue,
  Order,
  Relation,
} from "../generated/types";

/** Such as "i = 1, j = 2". */
export function describeValues(values: NamedValue[]): string {
  return values.map(({ name, value }) => `${name} = ${value}`).join(", ");
}

interface Firing {
  rule: string;
  parameters: NamedValue[];
  chosen?: NamedValue[];
}

/** The parameters, with the element that a `choose` took in place of its slot. */
export function describeChoices({ parameters, chosen = [] }: Firing): string {
  return describeValues([...parameters.filter(({ name }) => !chosen.some((it) => it.name === name)), ...chosen]);
}

/** Such as "Enter (i = 1)". */
export function describeFiring(firing: Firing): string {
  const choices = describeChoices(firing);
  return choices ? `${firing.rule} (${choices})` : firing.rule;
}

/** Such as "line 5", or "line 5 of latch.h" if the file has a name. */
export function describeLine({ file, line }: Location): string {
  return file ? `line ${line} of ${file}` : `line ${line}`;
}

/** A variable's value. A multiset's free slot has none. */
export const describeValue = (value: string | null): string => value ?? "(free)";

/** Such as "x = 1, y = 2", with the values after the changes. */
export function describeEffects(changes: Change[]): string {
  return changes.map(({ path, after }) => `${path} = ${describeValue(after)}`).join(", ");
}

/** The conjunct on one line, with the values of the quantifiers around it. */
export function describeConjunct({ text, bindings }: Conjunct): string {
  return text.replace(/\s+/g, " ") + (bindings.length > 0 ? `, with ${describeValues(bindings)}` : "");
}

/** A message and its advice on one line. */
export function joinSentences(message: string, help: string | null): string {
  if (!help) return message;
  return /[.?!]$/.test(message) ? `${message} ${help}` : `${message}; ${help}`;
}

export const RELATIONS: Record<Relation, string> = {
  syntax: "independent by syntax",
  sat: "independent thanks to SAT",
  unknown: "unknown",
  dependent: "dependent",
};

/** What comes of the later step in one order of a witness, unless it just fires. */
export function describeOutcome({ outcome, message }: Order): string | undefined {
  return {
    fires: undefined,
    disabled: "is disabled now",
    idle: "changes nothing now",
    discarded: "is ruled out by an assumption",
    fails: `fails: ${message}`,
  }[outcome];
}

export function describeCarryOver({ analysed, scalarset, actual }: CarriedOver): string {
  return `Analysed with ${analysed} of ${scalarset}; the answers hold for all ${actual}.`;
}

/** How many pairs of rules have each relation. A rule pairs with itself if it has several instances. */
export function countRelations({ rules, pairs }: Dependence): Record<Relation, number> {
  const all = (rules.length * (rules.length - 1)) / 2 + rules.filter(({ instances }) => instances.length > 1).length;
  const count = (wanted: Relation) => pairs.filter(({ relation }) => relation === wanted).length;
  const sat = count("sat");
  const unknown = count("unknown");
  const dependent = count("dependent");
  return { syntax: all - sat - unknown - dependent, sat, unknown, dependent };
}

/** What a fix does, and where if that is not the line of its error. */
export function describeFix({ label, edits }: Fix, error: Location | null): string {
  const first = edits[0]?.location;
  return !first || edits.some(({ location }) => location.line === error?.line)
    ? label
    : `${label} (${describeLine(first)})`;
}
