// The places in the manual that the page links to. A topic is a page's name, and after `/` perhaps a heading's anchor.

import type { Options, Report, Verdict, Violation } from "../../generated/types";

export const CONTENTS = "contents";

export const OPTION_TOPICS = {
  reduce: "options/reduction",
  symmetry: "options/symmetry",
  properties: "options/properties",
  deadlock: "options/deadlock",
  search: "options/order-of-the-search",
  store: "options/store",
  engine: "options/engine",
  memory: "options/memory-budget",
  time: "options/time-limit",
  workers: "options/workers",
  seeds: "options/seeds",
  disabledDependents: "options/disabled-dependents",
  loopLimit: "options/loop-limit",
  language: "options/language",
} satisfies Partial<Record<keyof Options, string>>;

export const VERDICT_TOPICS: Record<Verdict, string> = {
  verified: "verdicts/verified",
  probable: "verdicts/probably-correct",
  violated: "verdicts/violated",
  rejected: "verdicts/rejected",
  incomplete: "verdicts/incomplete",
};

export const VIOLATION_TOPICS: Partial<Record<Violation["kind"], string>> = {
  invariant: "verdicts/an-invariant-is-false",
  deadlock: "verdicts/a-deadlock",
  error: "verdicts/an-error",
};

export const REFERENCE_TOPICS = { murphi: "murphi-reference", promela: "promela-reference" };

export function topicOf({ verdict, violation }: Report): string {
  return (violation && VIOLATION_TOPICS[violation.kind]) ?? VERDICT_TOPICS[verdict];
}

export const addressOf = (topic: string): string => `#help=${topic}`;

export const topicIn = (address: string): string | undefined => /^#help=([\w/-]*)$/.exec(address)?.[1];
