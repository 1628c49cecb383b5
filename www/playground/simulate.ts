// The Simulate tab: one random run, with what the model prints and the steps that it took.

import { css, html, nothing } from "lit";
import { customElement, query, state } from "lit/decorators.js";
import { base } from "../components/styles";
import "../components/trace/trace";
import type { SimulationReport } from "../generated/types";
import { simulate } from "../library/browser";
import { isSameInput, type CheckInput } from "../library/check-input";
import { pickSeed } from "../library/simulation-run";
import { describeLine, joinSentences } from "../text/describe";
import { plural } from "../text/format";
import { staleWarning, View } from "./view";

const HIGHEST = 2 ** 32 - 1;
/** The page shows the last so many characters of the output. */
const SHOWN_OUTPUT = 50_000;

interface RandomRun {
  input: CheckInput;
  seed: number;
  steps: number;
  output: string;
  isCut: boolean;
  ending: AbortController;
  report?: SimulationReport;
}

@customElement("unweave-simulate")
export class SimulatePanel extends View {
  @query("pre") private outputBox?: HTMLElement;
  @query("[name=seed]") private seedBox!: HTMLInputElement;
  @state() private run?: RandomRun;
  #shownOutput?: string;

  static override styles = [
    base,
    css`
      :host {
        display: flex;
        flex-direction: column;
        gap: 10px;
      }
      input[type="number"] {
        width: 7.5em;
      }
      section.stack {
        gap: 6px;
      }
      pre {
        max-height: 132px;
        margin: 0;
        padding: 6px 10px;
        border: 1px solid var(--line);
        border-radius: 8px;
        white-space: pre-wrap;
        overflow-wrap: anywhere;
      }
      unweave-trace {
        --trace-height: 200px;
        flex: 1;
        display: grid;
        grid-template-columns: minmax(0, 1fr);
      }
    `,
  ];

  protected override modelOpened(): void {
    this.run?.ending.abort();
    this.run = undefined;
  }

  async #start(event: SubmitEvent) {
    event.preventDefault();
    this.run?.ending.abort();
    const form = new FormData(event.target as HTMLFormElement);
    const { input } = this.workspace;
    const seed = form.get("seed") ? Number(form.get("seed")) : pickSeed();
    const run: RandomRun = { input, seed, steps: 0, output: "", isCut: false, ending: new AbortController() };
    this.run = run;
    run.report = await simulate(input.source, {
      ...input.options,
      seed,
      steps: Number(form.get("steps")),
      signal: run.ending.signal,
      onOutput: (text) => {
        run.isCut ||= run.output.length + text.length > SHOWN_OUTPUT;
        run.output = (run.output + text).slice(-SHOWN_OUTPUT);
      },
      onProgress: (steps) => {
        run.steps = steps;
        this.requestUpdate();
      },
    });
    this.requestUpdate();
  }

  override updated(): void {
    if (this.#shownOutput === this.run?.output) return;
    this.#shownOutput = this.run?.output;
    this.outputBox?.scrollTo(0, this.outputBox.scrollHeight);
  }

  override render() {
    const { run } = this;
    const isStale = run !== undefined && !isSameInput(run.input, this.workspace.input);
    return html`
      <form class="row" @submit=${this.#start}>
        <button class="primary">Run</button>
        <label>Seed <input name="seed" type="number" min="0" max=${HIGHEST} placeholder="random" /></label>
        <label>Steps <input name="steps" type="number" min="0" max=${HIGHEST} required value="1000" /></label>
        <button type="button" ?hidden=${!run || Boolean(run.report)} @click=${() => run?.ending.abort()}>
          End the run
        </button>
      </form>
      ${isStale ? staleWarning : nothing}
      <div class="small" aria-live="polite" aria-busy=${Boolean(run && !run.report)}>${run && this.#status(run)}</div>
      ${
        run
          ? [this.#output(run), this.#steps(run, isStale)]
          : html`<p class="empty">
              A simulation fires rules at random, and shows what the model prints. It makes one run, and Check looks at
              all of them.
            </p>`
      }
    `;
  }

  #status({ report, steps, seed }: RandomRun) {
    if (!report) return html`<p>${plural(steps, "step")} so far…</p>`;
    const errors = report.diagnostics.filter(({ severity }) => severity === "error").slice(0, 3);
    if (errors.length > 0) {
      const lines = errors.map(({ message, help, location }) => {
        return html`<br />${joinSentences(location ? `${message} (${describeLine(location)})` : message, help)}`;
      });
      return html`<p class="callout bad">${report.summary}${lines}</p>`;
    }
    return html`<p>
      <span class=${report.violation ? "bad" : ""}>${report.summary}</span> ${report.notes.join(" ")}
      <button class="link" title="Repeats this run the next time" @click=${() => (this.seedBox.value = String(seed))}>
        Keep seed ${seed}
      </button>
    </p>`;
  }

  #output({ output, isCut }: RandomRun) {
    if (!output) return nothing;
    return html`<section class="stack">
      <h2>Output${isCut ? " (only its end)" : ""}</h2>
      <pre class="mono scrolls" role="group" aria-label="Output" tabindex="0">${output}</pre>
    </section>`;
  }

  #steps({ report, input }: RandomRun, isStale: boolean) {
    if (!report?.trace) return nothing;
    const { trace, violation } = report;
    const open = () => this.workspace.set({ shown: { trace, violation, input }, tab: "Trace" });
    return html`<unweave-trace
        .trace=${trace}
        .violation=${violation}
        @locate=${(event: Event) => isStale && event.stopPropagation()}
      ></unweave-trace>
      <div class="row"><button @click=${open}>Open as a trace</button></div>`;
  }
}
