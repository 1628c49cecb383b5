// Plain words for the checker's options, with the technical term beside them. The default comes first.

import type {
  Deadlock,
  DisabledDependents,
  Engine,
  Reduce,
  Search,
  Seeds,
  Store,
  Symmetry,
  Verdict,
} from "../generated/types";

export const REDUCTIONS: Record<Reduce, { name: string; explanation: string }> = {
  auto: { name: "Automatic", explanation: "Tries what is sound for your properties, and keeps what pays." },
  none: { name: "No reduction", explanation: "Tries every order of the rules. Gives the shortest traces." },
  static: { name: "Static ample sets", explanation: "Tries one order of rules that share no variable." },
  ample: { name: "Ample sets", explanation: "Tries one order of rules that SAT proves independent." },
  stubborn: { name: "Stubborn sets", explanation: "Like ample sets, and also asks what could wake a disabled rule." },
  twophase: { name: "Twophase", explanation: "Runs ahead while some rule has no rival, then tries everything." },
  "twophase-selective": {
    name: "Twophase, selective",
    explanation: "Twophase that stores only the states where it tries everything (selective caching).",
  },
  reversible: { name: "Reversible rules", explanation: "Stores no state that it can get back by undoing a rule." },
  "dead-variables": {
    name: "Dead variables",
    explanation: "Forgets each value as soon as no rule can read it any more.",
  },
};

export const REDUCTION_NAMES = Object.fromEntries(
  Object.entries(REDUCTIONS).map(([value, { name }]) => [value, name]),
) as Record<Reduce, string>;

export const SYMMETRY: Record<Symmetry, string> = {
  auto: "Where it is shown to be safe (auto)",
  declared: "Only scalarsets that are shown safe (declared)",
  on: "Always, on trust (on)",
  off: "Never (off)",
};

export const DEADLOCK: Record<Deadlock, string> = {
  stuttering: "No rule changes the state (stuttering)",
  stuck: "No rule is enabled (stuck)",
  off: "Do not look for it (off)",
};

export const SEARCH: Record<Search, string> = {
  auto: "Automatic",
  bfs: "Nearest states first (breadth-first)",
  dfs: "One run at a time (depth-first)",
};

export const STORE: Record<Store, string> = {
  exact: "Whole states (exact)",
  compact: "Fingerprints; may miss some (compact)",
  bitstate: "A few bits; may miss many (bitstate)",
  cache: "Forget some and redo them (cache)",
};

export const SEEDS: Record<Seeds, string> = {
  transactions: "Those late in a transaction",
  references: "Those that touch the least",
  source: "Those first in the text",
};

export const DISABLED_DEPENDENTS: Record<DisabledDependents, string> = {
  asleep: "Allow those that cannot wake (asleep)",
  forbid: "Allow none (forbid)",
};

export const ENGINE: Record<Engine, string> = {
  compiled: "Compiled to WebAssembly",
  interpreter: "Interpreted",
  both: "Both, and compare them",
};

export const VERDICT_TONES: Record<Verdict, string> = {
  verified: "good",
  probable: "",
  violated: "bad",
  rejected: "bad",
  incomplete: "muted",
};
