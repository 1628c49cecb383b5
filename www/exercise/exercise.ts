// What an exercise is made of. `file.ts` reads and writes it, and `judge.ts` checks answers to it.

import type { Language } from "../generated/types";

export interface Exercise {
  title: string;
  /** In Markdown. */
  task: string;
  language: Language;
  /** The starting model, with the marker lines that lock parts of it. */
  model: string;
  goals: Goal[];
  /** In Markdown, to be shown one after another. */
  hints: string[];
  variants: Variant[];
}

export interface Goal {
  kind: GoalKind;
  /** What follows the kind's colon, such as the name of a property. */
  subject: string;
  settings: Partial<Record<Setting, string>>;
}

/** A faulty version of the model, which the student's property should catch. */
export interface Variant {
  name: string;
  /** Lines that start with `-` are taken out of a locked part, and lines that start with `+` are put in. */
  diff: string;
}

interface GoalForm {
  /** What it asks, for the teacher who picks one. */
  purpose: string;
  /** What its subject is, if it takes one. */
  subject?: string;
  settings: Setting[];
}

const SEARCH: Setting[] = ["label", "const", "reduce", "symmetry"];
const WHOLE_CHECK: Setting[] = [...SEARCH, "property", "deadlock"];

const KINDS = {
  verified: { purpose: "Nothing is wrong with the model", settings: WHOLE_CHECK },
  holds: { purpose: "A property holds", subject: "the name of a property", settings: SEARCH },
  violated: { purpose: "A property is violated", subject: "the name of a property", settings: SEARCH },
  "no-deadlock": { purpose: "There is no deadlock", settings: [...SEARCH, "deadlock"] },
  reachable: { purpose: "A state stays reachable", subject: "a condition on the state", settings: SEARCH },
  catches: {
    purpose: "A property catches a faulty variant",
    subject: "the name of a variant",
    settings: [...SEARCH, "property"],
  },
  states: { purpose: "At most so many states", subject: "the most states allowed", settings: WHOLE_CHECK },
  independent: {
    purpose: "Two rules are independent",
    subject: 'two rules, as "one" and "other"',
    settings: ["label", "const"],
  },
  reversible: { purpose: "A rule is reversible", subject: "the name of a rule", settings: ["label", "const"] },
  proved: {
    purpose: "The invariants are proved for every size",
    subject: "the name of a constant",
    settings: ["label", "const", "property"],
  },
  avoids: { purpose: "The answer avoids some words", subject: "words, with commas between them", settings: ["label"] },
} satisfies Record<string, GoalForm>;

export type GoalKind = keyof typeof KINDS;
export const GOAL_KINDS: Record<GoalKind, GoalForm> = KINDS;

/** What a goal can set, with the values allowed where they are few. */
export const SETTINGS = {
  label: [],
  const: [],
  property: [],
  reduce: [
    "auto",
    "none",
    "static",
    "ample",
    "stubborn",
    "twophase",
    "twophase-selective",
    "reversible",
    "dead-variables",
  ],
  symmetry: ["auto", "off"],
  deadlock: ["stuttering", "stuck", "off"],
} satisfies Record<string, string[]>;

export type Setting = keyof typeof SETTINGS;

/** The names in `"one" and "other"`. */
export function rulePair(subject: string): [string, string] | undefined {
  const [, first, second] = /^["“”]([^"“”]+)["“”] ?(?:and|,) ?["“”]([^"“”]+)["“”]$/.exec(subject) ?? [];
  return first && second ? [first, second] : undefined;
}

export function listedWords(subject: string): string[] {
  return subject.split(/[\s,`]+/).filter(Boolean);
}

/** The goal as the student reads it. */
export function describeGoal({ kind, subject, settings }: Goal): string {
  const sentences: Record<GoalKind, string> = {
    verified: "The model is verified",
    holds: `“${subject}” holds`,
    violated: `“${subject}” is violated`,
    "no-deadlock": "There is no deadlock",
    reachable: `A state with ${subject} is reachable`,
    catches: `The variant “${subject}” is caught`,
    states: `The search stores at most ${subject} states`,
    independent: `The rules ${subject} are independent`,
    reversible: `The rule “${subject}” is reversible`,
    proved: `The invariants are proved for every ${subject}`,
    avoids: `Your part does not use ${listedWords(subject).join(", ")}`,
  };
  return settings.label ?? sentences[kind] + (settings.const ? `, with ${settings.const}` : "");
}

/** A file name that every system accepts. */
export function fileNameFor(title: string, extension: string): string {
  const words = title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["exercise"];
  return `${words.join("-").slice(0, 100)}.${extension}`;
}
