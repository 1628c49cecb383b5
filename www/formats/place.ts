// Where the reader of a trace stands, as links and the attributes of a demo say it.

export const TRACE_VIEWS = ["steps", "table", "sequence"] as const;

export interface Place {
  view?: (typeof TRACE_VIEWS)[number];
  /** 0 is the start. Without one, the last. */
  step?: number;
}

/** Leaves out what makes no sense, since the trace can be shown without it. */
export function readPlace({ view, step }: { view?: unknown; step?: unknown }): Place {
  return {
    view: TRACE_VIEWS.find((each) => each === view),
    step: typeof step === "number" && Number.isInteger(step) && step >= 0 ? step : undefined,
  };
}
