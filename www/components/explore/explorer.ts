// Explore: fire the rules by hand.

import { css, html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { readPath } from "../../formats/work";
import type { Choice, Path, Position, Reduce, Step } from "../../generated/types";
import { isSameInput, type CheckInput } from "../../library/check-input";
import { describeChoices, describeEffects, describeFiring } from "../../text/describe";
import { clip, formatCount, plural } from "../../text/format";
import { plainChanges } from "../../text/steps";
import type { Analysis } from "../editor/analysis";
import { optionsOf, valueOf } from "../fields";
import { locate, type Mark } from "../locate";
import { base } from "../styles";
import { culpritStyles, renderCulprit } from "../trace/culprit";
import { outputStyles } from "../trace/output";
import { brief, renderDetails, stepStyles } from "../trace/step";
import { type Column, columnsOf } from "../trace/timeline";
import "../trace/variables";
import { REDUCTION_NAMES } from "../vocabulary";
import { Exploration, type Services } from "./exploration";
import "./state-graph";

const REDUCTIONS = Object.fromEntries(Object.entries(REDUCTION_NAMES).filter(([value]) => value !== "auto"));
const LONG_WALK = 100;

/** Fires `go` with each new path, `locate`, and `show-trace` with the run so far. */
@customElement("unweave-explorer")
export class Explorer extends LitElement {
  @property({ attribute: false }) input!: CheckInput;
  /** Missing while it is not of the text as it stands. */
  @property({ attribute: false }) analysis?: Analysis;
  @property({ attribute: false }) path: Partial<Path> = {};
  @property({ attribute: false }) services!: Services;
  @property({ type: Boolean }) override hidden = false;
  @state() private reduce: Reduce = "stubborn";
  @state() private showsGraph = false;
  readonly #exploration: Exploration = new Exploration(this);
  #columns?: { position: Position; columns: Column[] };

  static override styles = [
    base,
    outputStyles,
    stepStyles,
    culpritStyles,
    css`
      .panes {
        display: grid;
        grid-template-columns: repeat(auto-fit, minmax(280px, 1fr));
        gap: 16px;
        align-items: start;
      }
      section.stack,
      ul.stack {
        gap: 6px;
      }
      section {
        min-width: 0;
      }
      ul {
        margin: 0;
        padding: 0;
        list-style: none;
        overflow-wrap: anywhere;
      }
      .choice {
        width: 100%;
        padding: 5px 10px;
        text-align: start;
      }
      .choice.picked {
        border-color: var(--accent);
        box-shadow: inset 3px 0 var(--accent);
      }
      .effect {
        display: block;
        overflow: hidden;
        text-overflow: ellipsis;
        white-space: nowrap;
      }
      details li {
        margin-top: 4px;
      }
      .history {
        overflow-wrap: anywhere;
      }
    `,
  ];

  override willUpdate(): void {
    if (this.hidden) this.#exploration.rest();
    else this.#exploration.follow(this.reduce, this.showsGraph);
  }

  override update(changed: PropertyValues): void {
    const focused = this.shadowRoot?.activeElement;
    super.update(changed);
    // A step may take away the very button that fired it.
    if (focused && !focused.isConnected) this.#firstOf(".choice", "button")?.focus({ preventScroll: true });
  }

  #firstOf(...selectors: string[]) {
    return selectors.map((selector) => this.renderRoot.querySelector<HTMLElement>(selector)).find(Boolean);
  }

  go(path: Partial<Path>): void {
    this.path = path;
    this.dispatchEvent(new CustomEvent("go", { detail: path }));
  }

  override render() {
    const exploration = this.#exploration;
    if (!exploration.position) return html`<p class="empty">${exploration.problem ?? "Working…"}</p>`;
    const { position, problem, graph } = exploration;
    const { trace, violation, starts } = position;
    const { startRule, steps } = trace;
    if (this.#columns?.position !== position) this.#columns = { position, columns: columnsOf(trace) };
    const back = (length: number) => this.go(readPath({ startRule, steps: steps.slice(0, length) }));
    const setStart = (event: Event) => this.go(readPath({ startRule: starts[Number(valueOf(event))], steps: [] }));
    const startNames = Object.fromEntries(starts.map((start, index) => [index, describeFiring(start)]));
    const chosenStart = String(starts.findIndex(({ instance }) => instance === startRule.instance));
    const showTrace = () =>
      this.dispatchEvent(new CustomEvent("show-trace", { detail: { trace, violation, input: exploration.input } }));
    return html`<div class="stack">
      <div class="row">
        <div class="segments">
          <button aria-disabled=${steps.length === 0} @click=${() => back(-1)}>Undo</button>
          <button aria-disabled=${steps.length === 0} @click=${() => back(0)}>Restart</button>
        </div>
        <div class="segments">
          <button @click=${() => exploration.walk(1)}>Random step</button>
          <button @click=${() => exploration.walk(LONG_WALK)}>Random walk</button>
        </div>
        ${
          starts.length > 1
            ? html`<select aria-label="Start state" @change=${setStart}>
                ${optionsOf(startNames, chosenStart)}
              </select>`
            : nothing
        }
        <span class="grow"></span>
        <button aria-pressed=${this.showsGraph} @click=${() => (this.showsGraph = !this.showsGraph)}>
          State graph
        </button>
      </div>
      <label class="small">
        Show the choices of
        <select @change=${(event: Event) => (this.reduce = valueOf(event) as Reduce)}>
          ${optionsOf(REDUCTIONS, this.reduce)}
        </select>
      </label>
      ${problem ? html`<p class="callout small">${problem}</p>` : nothing}
      ${
        this.showsGraph
          ? html`<unweave-state-graph
              .graph=${graph}
              .current=${position.key}
              @go=${({ detail }: CustomEvent<Path>) => this.go(detail)}
            ></unweave-state-graph>`
          : nothing
      }
      <p class="history small" aria-live="polite">
        ${steps.length === 0 ? "At the start." : `After ${plural(steps.length, "step")}:`}
        <span class="muted">${steps.length > 3 ? "… → " : ""}${steps.slice(-3).map(describeFiring).join(" → ")}</span>
        <button class="link" ?hidden=${steps.length === 0} @click=${showTrace}>Open as a trace</button>
      </p>
      ${renderDetails(steps.at(-1) ?? startRule)} ${violation ? renderCulprit(this, violation) : nothing}
      <div class="panes">
        ${this.#choices(position, exploration.picks)}
        <section class="stack">
          <h2>State</h2>
          <unweave-variables
            .columns=${this.#columns.columns}
            .step=${steps.length}
            .firing=${steps.at(-1)}
          ></unweave-variables>
        </section>
      </div>
    </div>`;
  }

  #choices({ choices, trace, unlisted }: Position, picks?: Set<number>) {
    const hasFailed = trace.steps.at(-1)?.fails;
    const enabled = hasFailed ? [] : choices.filter(({ standing }) => standing === "enabled" || standing === "fails");
    const disabled = choices.filter(({ standing }) => standing === "disabled" || standing === "discarded");
    const isPicked = ({ step }: Choice) => this.reduce !== "none" && Boolean(picks?.has(step.instance));
    const picked = enabled.filter(isPicked).length;
    const isReduced = picked > 0 && picked < enabled.length;
    const remark = !picks
      ? "Asking the reduction…"
      : isReduced
        ? `The reduction fires only ${picked} of these here, unless that closes a cycle. The rest can wait.`
        : "Here the search has to fire them all.";
    const fire = (step: Step) => this.go(readPath({ ...trace, steps: [...trace.steps, step], loopStart: null }));
    const button = (choice: Choice) => {
      const { step, standing, reason } = choice;
      const sent = step.contents?.flatMap(({ path, removed, added }) => [
        ...removed.map((element) => `− ${path} ${brief(element)}`),
        ...added.map((element) => `+ ${path} ${brief(element)}`),
      ]);
      const effect = [describeEffects(plainChanges(step).slice(0, 8)), ...(sent ?? [])].filter(Boolean).join(", ");
      const point = () => this.#point(choice);
      const isMarked = isReduced && isPicked(choice);
      return html`<li>
        <button
          class="choice ${isMarked ? "picked" : ""}"
          @click=${() => fire(step)}
          @focus=${point}
          @pointerenter=${point}
        >
          <b>${clip(step.rule)}</b> <span class="muted mono">${brief(describeChoices(step))}</span>
          ${isMarked ? html`<span class="tag">picked</span>` : nothing}
          <code class="effect ${standing === "fails" ? "bad" : "muted"}"
            >${standing === "fails" ? `fails: ${reason}` : effect || "changes nothing"}</code
          >
          ${step.output ? html`<code class="effect">prints ${clip(step.output, 200)}</code>` : nothing}
        </button>
      </li>`;
    };
    const excuse = (choice: Choice) =>
      html`<li class="small">
        <button class="link" @click=${() => this.#point(choice)}>${clip(describeFiring(choice.step))}</button>
        <span class="muted"
          >${choice.reason ? html`needs <code>${clip(choice.reason, 200)}</code>` : "is ruled out by an assumption"}</span
        >
      </li>`;
    return html`<section class="stack">
      <h2>${plural(enabled.length, "rule")} can fire (enabled)</h2>
      <p class="muted small" ?hidden=${enabled.length < 2 || this.reduce === "none"}>${remark}</p>
      <ul class="stack" aria-label="Enabled rules">
        ${enabled.map(button)}
      </ul>
      <details ?hidden=${disabled.length === 0}>
        <summary>Why ${formatCount(disabled.length)} cannot (disabled)</summary>
        <ul aria-label="Disabled rules">
          ${disabled.map(excuse)}
        </ul>
      </details>
      <p class="muted small" ?hidden=${unlisted === 0}>${formatCount(unlisted)} more are not listed.</p>
    </section>`;
  }

  #point({ step, location }: Choice) {
    const marks: Mark[] = [{ location: step.location, look: "first" }];
    if (!isSameInput(this.#exploration.input, this.input)) return;
    locate(this, location ? [...marks, { location, look: "fault" }] : marks);
  }
}
