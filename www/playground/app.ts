// The page: the source on one side, and what is known about it on the other.

import { css, html, nothing, unsafeCSS } from "lit";
import { customElement, query, state } from "lit/decorators.js";
import type { Mark } from "../components/locate";
import { base, tokens } from "../components/styles";
import "../components/verdict";
import type { Location } from "../generated/types";
import { describeLine, joinSentences } from "../text/describe";
import { capitalised } from "../text/format";
import "./header";
import { followHelpLinks } from "./help/links";
import { addressOf, topicOf } from "./help/topics";
import { describeOptions } from "./options";
import "./search";
import type { SourcePane } from "./source-pane";
import "./source-pane";
import "./splitter";
import "./trace";
import { embed, openAtStart, openFiles } from "./transfer";
import { NARROW, View } from "./view";
import { type ShownTrace, type Tab, TABS, Workspace } from "./workspace";

/** These tabs are downloaded when they are first shown. */
const LATE_TABS: Partial<Record<Tab, () => Promise<unknown>>> = {
  Dependence: () => import("./dependence"),
  Explore: () => import("./explore"),
  Simulate: () => import("./simulate"),
  Compare: () => import("./compare/compare"),
  Scale: () => import("./compare/scale"),
};

const SHORTCUT = /Mac|iPhone|iPad/.test(navigator.userAgent) ? "⌘ Enter" : "Ctrl+Enter";

@customElement("unweave-playground")
export class Playground extends View {
  override workspace = new Workspace();
  @query("unweave-source") private source!: SourcePane;
  @query("unweave-verdict") private verdict!: HTMLElement;
  @state() private showsOptions = false;
  readonly #lateTabs = new Map<Tab, "loading" | "ready">();
  #revealed?: ShownTrace;

  static override styles = [
    base,
    tokens,
    css`
      :host {
        display: flex;
        flex-direction: column;
        height: 100%;
        background: var(--page);
      }
      main {
        flex: 1;
        display: grid;
        grid-template: minmax(0, 1fr) / var(--split, 44%) 1px minmax(0, 1fr);
        min-height: 0;
      }
      .results {
        display: flex;
        flex-direction: column;
        overflow-y: auto;
      }
      .run {
        flex: none;
        gap: 10px;
        padding: 12px 14px 6px;
      }
      .run .primary {
        min-height: 34px;
        padding-inline: 22px;
      }
      .chosen {
        justify-content: end;
        overflow: hidden;
      }
      .notice {
        flex-wrap: nowrap;
        padding: 4px 12px;
        border-radius: 0;
      }
      .notice input {
        width: min(40%, 420px);
      }
      unweave-verdict {
        scroll-margin-top: 8px;
      }
      .meaning {
        white-space: nowrap;
      }
      .rejection {
        margin: 4px 0 0;
        padding-left: 18px;
      }
      [role="tablist"] {
        flex: none;
        display: flex;
        padding: 0 8px;
        border-bottom: 1px solid var(--line);
        overflow-x: auto;
      }
      [role="tab"] {
        min-height: 38px;
        padding: 0 12px;
        border: 0;
        border-radius: 0;
        background: none;
        color: var(--muted);
      }
      [role="tab"][aria-selected="true"] {
        box-shadow: inset 0 -2px var(--accent);
        color: var(--text);
        font-weight: 600;
      }
      [role="tabpanel"] {
        flex: 1;
        min-height: 260px;
        background: var(--surface);
      }
      [role="tabpanel"] > * {
        min-height: 100%;
        padding: 14px;
      }
      @media ${unsafeCSS(NARROW)} {
        :host {
          height: auto;
        }
        main,
        .results {
          display: block;
          overflow: visible;
        }
        /* Its height is fixed, so that Check does not move under a finger as errors come and go. */
        unweave-source {
          height: max(54vh, 320px);
          border-bottom: 1px solid var(--line);
        }
        unweave-splitter {
          display: none;
        }
        [role="tablist"] {
          flex-wrap: wrap;
          padding: 0 4px;
        }
        [role="tab"] {
          flex: auto;
          min-width: 22%;
          padding: 0 2px;
          font-size: 12.5px;
        }
        [role="tabpanel"] > * {
          min-height: 60vh;
          padding: 12px 10px;
        }
        .run {
          padding-inline: 10px;
        }
      }
      @media (max-width: 480px) {
        .chosen.row {
          flex: 1 0 100%;
          justify-content: start;
          order: 1;
        }
        .chosen.row:not(:has(.tag)) {
          display: none;
        }
        .chosen + button {
          margin-left: auto;
        }
      }
    `,
  ];

  override connectedCallback(): void {
    super.connectedCallback();
    const { workspace } = this;
    openAtStart(workspace);
    followHelpLinks(this, () => workspace.notify("The help could not be downloaded. Reload the page to try again."));
    addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
      if (key === "Enter" && (ctrlKey || metaKey)) void workspace.startCheck();
    });
    addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
    addEventListener("drop", (event) => {
      const files = [...(event.dataTransfer?.files ?? [])];
      if (files.length === 0) return;
      event.preventDefault();
      void openFiles(workspace, files);
    });
  }

  override willUpdate(): void {
    const { workspace } = this;
    const { tab } = workspace;
    const load = LATE_TABS[tab];
    if (!load || this.#lateTabs.has(tab)) return;
    this.#lateTabs.set(tab, "loading");
    load().then(
      () => {
        this.#lateTabs.set(tab, "ready");
        this.requestUpdate();
      },
      () => workspace.notify(`The ${tab} tab could not be downloaded. Reload the page to try again.`),
    );
  }

  /** On a phone a new trace lies below the edge of the screen, so the page moves up to its verdict. */
  #revealTrace() {
    const { shown } = this.workspace;
    if (shown === this.#revealed) return;
    this.#revealed = shown;
    if (matchMedia(NARROW).matches) requestAnimationFrame(() => this.verdict.scrollIntoView());
  }

  override render() {
    const { workspace } = this;
    const { tab } = workspace;
    const late = (name: Tab, panel: unknown) => (this.#lateTabs.get(name) === "ready" ? panel : nothing);
    const insert = ({ detail }: CustomEvent<{ location: Location; text: string }>) =>
      this.source.editor.insertLineAbove(detail.location, detail.text);
    return html`
      <unweave-header .workspace=${workspace}></unweave-header>
      <div role="alert">${this.#notices()}</div>
      <main @locate=${({ detail }: CustomEvent<Mark[]>) => workspace.set({ marks: detail })} @insert=${insert}>
        <unweave-source .workspace=${workspace}></unweave-source>
        <unweave-splitter></unweave-splitter>
        <div class="results">
          ${this.#run()}
          <div role="tablist" aria-label="Views" @keydown=${this.#onTabKey}>${TABS.map((name) => this.#tab(name))}</div>
          <div id="panel" class="scrolls" role="tabpanel" aria-labelledby=${tab} tabindex="0">
            <unweave-search .workspace=${workspace} ?hidden=${tab !== "Search"}></unweave-search>
            <unweave-trace-panel
              .workspace=${workspace}
              ?hidden=${tab !== "Trace"}
              @drawn=${this.#revealTrace}
            ></unweave-trace-panel>
            ${late("Dependence", html`<unweave-dependence .workspace=${workspace} ?hidden=${tab !== "Dependence"}></unweave-dependence>`)}
            ${late("Explore", html`<unweave-explore .workspace=${workspace} ?hidden=${tab !== "Explore"}></unweave-explore>`)}
            ${late("Simulate", html`<unweave-simulate .workspace=${workspace} ?hidden=${tab !== "Simulate"}></unweave-simulate>`)}
            ${late("Compare", html`<unweave-compare .workspace=${workspace} ?hidden=${tab !== "Compare"}></unweave-compare>`)}
            ${late("Scale", html`<unweave-scale .workspace=${workspace} ?hidden=${tab !== "Scale"}></unweave-scale>`)}
          </div>
        </div>
      </main>
    `;
  }

  #notices() {
    const { notices } = this.workspace;
    const select = (event: Event) => (event.target as HTMLInputElement).select();
    return notices.map(
      (notice) =>
        html`<div class="notice callout row ${notice.isGood ? "good" : ""}">
          <span class="grow">${notice.text}</span>
          ${notice.link ? html`<input class="mono" aria-label="Link" readonly .value=${notice.link} @focus=${select} />` : nothing}
          ${notice.link ? html`<button aria-haspopup="dialog" @click=${() => embed(this.workspace, this.renderRoot)}>Embed</button>` : nothing}
          <button
            class="quiet"
            aria-label="Dismiss"
            @click=${() => this.workspace.set({ notices: notices.filter((it) => it !== notice) })}
          >
            ×
          </button>
        </div>`,
    );
  }

  #run() {
    const { workspace } = this;
    const { isChecking, check } = workspace;
    const { run, report, progress } = check?.recording ?? {};
    const togglePause = () => {
      if (run?.isPaused) run.resume();
      else run?.pause();
      workspace.changed();
    };
    const errors = report?.diagnostics.filter(({ severity }) => severity === "error").slice(0, 3) ?? [];
    return html`<div class="run stack">
      <div class="row">
        <button
          class="primary"
          title=${SHORTCUT}
          aria-keyshortcuts="Control+Enter Meta+Enter"
          @click=${() => workspace.startCheck()}
        >
          Check
        </button>
        <button aria-disabled=${!isChecking} @click=${togglePause}>
          ${isChecking && run?.isPaused ? "Resume" : "Pause"}
        </button>
        <button aria-disabled=${!isChecking} @click=${() => run?.stop()}>Stop</button>
        <span class="chosen row grow"
          >${describeOptions(workspace.work.options)
            .slice(0, 20)
            .map((text) => html`<span class="tag">${text}</span>`)}</span
        >
        <button aria-expanded=${this.showsOptions} @click=${() => (this.showsOptions = !this.showsOptions)}>
          Options <span aria-hidden="true">${this.showsOptions ? "▴" : "▾"}</span>
        </button>
      </div>
      <unweave-options .workspace=${workspace} ?hidden=${!this.showsOptions}></unweave-options>
      <unweave-verdict
        .report=${report}
        .progress=${progress}
        .running=${isChecking}
        .paused=${isChecking && Boolean(run?.isPaused)}
        .stale=${workspace.freshReport === undefined}
      >
        ${report && !isChecking ? html`<a class="meaning small" href=${addressOf(topicOf(report))}>What does this mean?</a>` : nothing}
        <ul class="rejection small" ?hidden=${errors.length === 0}>
          ${errors.map(({ message, help, location }) => html`<li>${location ? `${capitalised(describeLine(location))}: ` : ""}${joinSentences(message, help)}</li>`)}
        </ul>
      </unweave-verdict>
    </div>`;
  }

  #tab(name: Tab) {
    const isChosen = name === this.workspace.tab;
    const choose = () => isChosen || this.workspace.set({ tab: name, marks: [] });
    return html`<button
      id=${name}
      role="tab"
      aria-controls="panel"
      aria-selected=${isChosen}
      tabindex=${isChosen ? 0 : -1}
      @click=${choose}
    >
      ${name}
    </button>`;
  }

  #onTabKey(event: KeyboardEvent) {
    const at = TABS.indexOf(this.workspace.tab);
    const wanted = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key];
    if (wanted === undefined) return;
    event.preventDefault();
    const button = this.shadowRoot?.getElementById(TABS.at(wanted % TABS.length) ?? "");
    button?.click();
    button?.focus();
  }
}
