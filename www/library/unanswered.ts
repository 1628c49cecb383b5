// Reports for checks whose worker gave none. Rust has worded them beforehand, and this fills in their gaps.

import { TEMPLATES } from "../generated/templates";
import type { Dependence, Diagnostic, Progress, Report, ReportTemplates, StopReason } from "../generated/types";
import { plural } from "../text/format";

/** What the host knows of a check whose worker is gone. */
export interface LastKnown {
  /** Those for the check's own options, if the worker came as far as reading them. */
  templates?: ReportTemplates;
  outline?: Report;
  progress?: Progress;
  seconds: number;
  stopped: StopReason;
  /** What ended the worker. */
  cause: string;
}

const fill = (text: string, gap: string, value: string) => text.replace(`{${gap}}`, () => value);

function withMessage<Result extends { diagnostics: Diagnostic[] }>(template: Result, message: string): Result {
  return { ...structuredClone(template), diagnostics: template.diagnostics.map((each) => ({ ...each, message })) };
}

/** The report of a check that was refused before it began. */
export const rejection = (message: string): Report => withMessage(TEMPLATES.rejected, message);

export const rejectedDependence = (message: string): Dependence => withMessage(TEMPLATES.rejectedDependence, message);

/** An incomplete report with the last counts that came. */
export function interruption({ templates = TEMPLATES, outline, progress, seconds, stopped, cause }: LastKnown): Report {
  const { interrupted } = structuredClone(templates);
  // A caller of `stop` may have given a reason that there is not.
  const template = (interrupted.find((each) => each.stopped === stopped) ?? interrupted[0]) as Report;
  const { states = 0, examined = 0, transitions = 0, depth = 0, memory: peak = 0, firings = [] } = progress ?? {};
  const { rules, properties, used, memory, diagnostics } = outline ?? template;
  const summary = fill(template.summary, "states", plural(states, "state"));
  return {
    ...template,
    summary: stopped === "failure" ? fill(summary, "cause", cause) : summary,
    states,
    examined,
    transitions,
    depth,
    properties,
    rules: rules.map((rule, index) => ({ ...rule, firings: firings[index] ?? 0 })),
    used,
    memory: { ...memory, peak },
    diagnostics,
    seconds: { ...template.seconds, total: seconds, search: seconds },
  };
}

/** The result of an analysis that found out nothing. */
export function interruptedDependence(wasStopped: boolean, cause: string): Dependence {
  const template = structuredClone(wasStopped ? TEMPLATES.stoppedDependence : TEMPLATES.failedDependence);
  return { ...template, notes: template.notes.map((note) => fill(note, "cause", cause)) };
}
