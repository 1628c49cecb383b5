// Reports for checks whose worker gave none.

import type { Dependence, Diagnostic, Progress, Report, StopReason } from "../generated/types";
import { plural } from "../text/format";

/** The report of a check that never began. */
function blankReport(): Report {
  return {
    verdict: "incomplete",
    summary: "",
    states: 0,
    examined: 0,
    transitions: 0,
    depth: 0,
    violation: null,
    trace: null,
    stopped: null,
    properties: [],
    rules: [],
    wrongHints: [],
    used: {
      reduce: "none",
      symmetry: [],
      search: "auto",
      store: "exact",
      engine: "compiled",
      reversibleRules: [],
      facts: [],
    },
    memory: {
      budget: 0,
      peak: 0,
      stateBits: 0,
      omissionProbability: null,
      coverage: null,
      evictions: null,
      repeated: null,
    },
    diagnostics: [],
    notes: [],
    seconds: { total: 0, analysis: 0, search: 0 },
  };
}

/** The report of a check that was refused before a worker saw it. */
export function rejection(message: string): Report {
  const diagnostics = [placelessError(message)];
  return { ...blankReport(), verdict: "rejected", summary: "Rejected: nothing was checked.", diagnostics };
}

/** What the host knows of a check whose worker is gone. */
export interface Remains {
  outline?: Report;
  progress?: Progress;
  seconds: number;
  stopped: StopReason;
  /** What ended the worker. */
  cause: string;
}

/** An incomplete report with the last counts that came. */
export function interruption({ outline = blankReport(), progress, seconds, stopped, cause }: Remains): Report {
  const { states = 0, examined = 0, transitions = 0, depth = 0, memory = 0, firings = [] } = progress ?? {};
  const why = {
    user: "the check was stopped",
    time: "the time limit ran out",
    memory: "memory ran out",
    failure: `the checker failed (${cause})`,
  }[stopped];
  const advice =
    stopped === "failure"
      ? "The next check starts afresh. If memory ran out, give it a smaller budget."
      : "The check was ended in the middle of a step. The counts are the last that it gave.";
  return {
    ...outline,
    verdict: "incomplete",
    summary: `Incomplete: ${why} after ${plural(states, "state")}, which proves nothing about the rest.`,
    states,
    examined,
    transitions,
    depth,
    stopped,
    rules: outline.rules.map((rule, index) => ({ ...rule, firings: firings[index] ?? 0 })),
    memory: { ...outline.memory, peak: memory },
    notes: [advice],
    seconds: { total: seconds, analysis: 0, search: seconds },
  };
}

function placelessError(message: string): Diagnostic {
  return { severity: "error", message, help: null, location: null, excerpt: null };
}

/** The result of an analysis that found out nothing. */
export function blankDependence(): Dependence {
  return {
    version: 1,
    rejected: false,
    complete: false,
    rules: [],
    pairs: [],
    facts: [],
    sampled: 0,
    carriedOver: null,
    audit: null,
    diagnostics: [],
    notes: [],
    seconds: 0,
  };
}

export function rejectedDependence(message: string): Dependence {
  return { ...blankDependence(), rejected: true, diagnostics: [placelessError(message)] };
}
