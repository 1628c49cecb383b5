// The Trace tab: a trace with its watches, and the ways to take it further.

import { css, html, nothing, type PropertyValues } from "lit";
import { customElement, query, state } from "lit/decorators.js";
import { chooseFile } from "../components/download";
import { base } from "../components/styles";
import type { Column } from "../components/trace/timeline";
import type { TraceView } from "../components/trace/trace";
import type { Place } from "../formats/place";
import { readPath } from "../formats/work";
import { isSameInput } from "../library/check-input";
import { messageOf } from "../text/errors";
import { exportTrace, importTrace } from "./transfer";
import { staleWarning, View } from "./view";
import type { ShownTrace } from "./workspace";

/** Fires `drawn` when a trace has come on show, and has its full height. */
@customElement("unweave-trace-panel")
export class TracePanel extends View {
  @query("unweave-trace") private view?: TraceView;
  @state() private watches: Column[] = [];
  /** The view is no part of the first load. It is fetched while the first check runs. */
  @state() private download: "none" | "running" | "done" | "failed" = "none";
  #watched?: { shown: ShownTrace; expressions: string[] };
  #marked?: ShownTrace;

  static override styles = [
    base,
    css`
      :host {
        display: flex;
        flex-direction: column;
        gap: 8px;
      }
      unweave-trace {
        flex: 1;
        display: grid;
        grid-template-columns: minmax(0, 1fr);
      }
      .empty {
        align-items: center;
      }
    `,
  ];

  get #isStale() {
    return !isSameInput(this.workspace.shown?.input, this.workspace.input);
  }

  override willUpdate(): void {
    const { shown, work, check } = this.workspace;
    if ((shown ?? check) && this.download === "none") {
      this.download = "running";
      import("../components/trace/trace").then(
        () => (this.download = "done"),
        () => (this.download = "failed"),
      );
    }
    if (!shown || (this.#watched?.shown === shown && this.#watched.expressions === work.watches)) return;
    if (this.#watched?.shown !== shown) this.watches = [];
    void this.#evaluate((this.#watched = { shown, expressions: work.watches }));
  }

  override updated(changed: PropertyValues): void {
    const { shown } = this.workspace;
    if (this.hidden || !this.view || (this.#marked === shown && !changed.has("hidden"))) return;
    this.#marked = shown;
    void this.view.updateComplete.then(() => {
      this.dispatchEvent(new Event("drawn"));
      if (!this.#isStale) this.workspace.set({ marks: this.view?.marks ?? [] });
    });
  }

  async #evaluate(watched: { shown: ShownTrace; expressions: string[] }) {
    const { shown, expressions } = watched;
    const ask = async () =>
      this.workspace.stepper.call("watch", { ...shown.input, path: readPath(shown.trace), expressions });
    const failure = (error: unknown) => expressions.map(() => ({ values: [], error: messageOf(error) }));
    const results = expressions.length > 0 ? await ask().catch(failure) : [];
    if (this.#watched !== watched) return;
    this.watches = results.map(({ values, error }, index) => ({
      name: expressions[index] ?? "",
      isWatch: true,
      isConstant: false,
      // A step that fails leaves the state as it was.
      at: (step) => values[step] ?? values.at(-1) ?? `error: ${error}`,
    }));
  }

  override render() {
    const { workspace } = this;
    const { shown, work } = workspace;
    const importButton = html`<button @click=${() => chooseFile(".json", (file) => void importTrace(workspace, file))}>
      Import
    </button>`;
    if (!shown) {
      return html`<div class="empty stack">
        <p>When a check finds a violation, the run that leads to it (a counterexample) is shown here.</p>
        ${importButton}
      </div>`;
    }
    if (this.download !== "done") {
      const failure = "The trace's view could not be downloaded. Check the connection, and reload the page.";
      return html`<p class="empty">${this.download === "failed" ? failure : "Loading…"}</p>`;
    }
    const { trace, violation } = shown;
    const isStale = this.#isStale;
    const mayBeShorter = violation && !trace.shortest && ["invariant", "deadlock", "error"].includes(violation.kind);
    const isWhole = !trace.steps.some(({ omitted }) => omitted);
    const shorten = () => workspace.startCheck({ reduce: "none", search: "bfs", store: "exact" });
    const unwatched = (expression: string) => work.watches.filter((other) => other !== expression);
    return html`
      ${isStale ? staleWarning : nothing}
      <unweave-trace
        ?watchable=${isWhole}
        .trace=${trace}
        .violation=${violation}
        .watches=${this.watches}
        .opening=${shown.opening}
        @place=${({ detail }: CustomEvent<Place>) => (workspace.place = detail)}
        @locate=${(event: Event) => isStale && event.stopPropagation()}
        @watch=${({ detail }: CustomEvent<string>) => workspace.edit({ watches: [...unwatched(detail), detail] })}
        @unwatch=${({ detail }: CustomEvent<string>) => workspace.edit({ watches: unwatched(detail) })}
      ></unweave-trace>
      <div class="row">
        <button ?hidden=${!isWhole} @click=${() => this.#explore(shown)}>Explore from this step</button>
        ${mayBeShorter && !isStale ? html`<button @click=${shorten}>Find the shortest trace</button>` : nothing}
        <span class="muted small grow">${trace.shortest ? "No shorter run goes wrong." : nothing}</span>
        <button @click=${() => exportTrace(workspace, shown)}>Export</button>
        ${importButton}
      </div>
    `;
  }

  #explore({ trace }: ShownTrace) {
    const steps = trace.steps.slice(0, this.view?.step).filter(({ fails }) => !fails);
    this.workspace.set({ explored: readPath({ startRule: trace.startRule, steps }), tab: "Explore", marks: [] });
  }
}
