// The options of a check.

import { css, html, nothing, type TemplateResult } from "lit";
import { customElement } from "lit/decorators.js";
import { live } from "lit/directives/live.js";
import { base } from "../components/styles";
import {
  DEADLOCK,
  DISABLED_DEPENDENTS,
  ENGINE,
  REDUCTION_NAMES,
  REDUCTIONS,
  SEARCH,
  SEEDS,
  STORE,
  SYMMETRY,
} from "../components/vocabulary";
import type { Language, Options } from "../generated/types";
import { clip, formatCount } from "../text/format";
import { helpMark } from "./help/links";
import { OPTION_TOPICS } from "./help/topics";
import { isTicked, optionsOf, valueOf, View } from "./view";

const MOST_PROPERTIES = 100;

/** The options that differ from their defaults, in a few words each. */
export function describeOptions(options: Partial<Options>): string[] {
  return Object.entries(options).flatMap(([name, value]) => {
    if (name === "language" || name === "constants" || String(value ?? "") === "") return [];
    return [clip(`${name}: ${String(value)}`, 100)];
  });
}

type Explained = keyof typeof OPTION_TOPICS;

/** A control under its label, with a link to its paragraph of the manual. */
function field(option: Explained, label: string, control: TemplateResult) {
  return html`<div class="explained">
    <label class="field"><span>${label}</span>${control}</label>${helpMark(OPTION_TOPICS[option], `“${label}”`)}
  </div>`;
}

@customElement("unweave-options")
export class OptionsView extends View {
  static override styles = [
    base,
    css`
      .fields {
        display: grid;
        grid-template-columns: repeat(auto-fill, minmax(250px, 1fr));
        gap: 10px 14px;
      }
      .explained {
        position: relative;
        min-width: 0;
      }
      .help {
        position: absolute;
        top: -5px;
        right: 0;
        width: 24px;
        border-radius: 50%;
        font-weight: 600;
        line-height: 24px;
        text-align: center;
        text-decoration: none;
      }
      .help:hover {
        background: var(--accent-wash);
      }
      .field {
        display: flex;
        flex-direction: column;
        align-items: stretch;
        gap: 2px;
        min-width: 0;
      }
      .field > span:first-child,
      legend {
        font-size: 12.5px;
        font-weight: 600;
      }
      fieldset {
        min-width: 0;
        margin: 0;
        padding: 0;
        border: 0;
      }
      legend {
        padding: 0;
      }
      fieldset .row {
        gap: 0 14px;
        overflow-wrap: anywhere;
      }
      details[open] summary {
        margin-bottom: 8px;
      }
    `,
  ];

  override render() {
    const { language, constants, reduce = "auto" } = this.workspace.work.options;
    const setLanguage = (event: Event) => this.workspace.setLanguage(valueOf(event) as Language);
    const languages = optionsOf({ murphi: "Murphi", promela: "Promela" }, language);
    return html`<div class="card stack">
      <div class="fields">
        ${this.#choice("reduce", "Skip needless orders (reduction)", REDUCTION_NAMES)}
        ${this.#choice("symmetry", "Merge mirror-image states (symmetry)", SYMMETRY)}
      </div>
      <p class="muted small">${REDUCTIONS[reduce]?.explanation} A reduction never changes the verdict.</p>
      ${this.#properties()}
      <details>
        <summary>Advanced</summary>
        <div class="fields">
          ${this.#choice("deadlock", "What counts as a deadlock", DEADLOCK)}
          ${this.#choice("search", "Order of the search", SEARCH)}
          ${this.#choice("store", "How states are remembered", STORE)}
          ${this.#choice("engine", "How rules are run", ENGINE)} ${this.#text("memory", "Memory budget", "1G")}
          ${this.#text("time", "Time limit", "none, or such as 30s")}
          ${this.#text("workers", "Workers (cores to use)", "auto, or a number")}
          ${this.#choice("seeds", "Rules to try first (seeds)", SEEDS)}
          ${this.#choice("disabledDependents", "Disabled rivals of an ample set", DISABLED_DEPENDENTS)}
          ${this.#text("loopLimit", "Most turns of a while loop", "1000")}
          ${field(
            "language",
            "Language",
            html`<select @change=${setLanguage}>
              ${languages}
            </select>`,
          )}
        </div>
      </details>
      <button
        class="link small"
        ?hidden=${describeOptions(this.workspace.work.options).length === 0}
        @click=${() => this.workspace.edit({ options: { language, constants: constants ?? {} } })}
      >
        Back to the defaults
      </button>
    </div>`;
  }

  #choice(option: Explained, label: string, labels: Record<string, string>) {
    const [usual] = Object.keys(labels);
    const change = (event: Event) =>
      this.workspace.setOptions({ [option]: valueOf(event) === usual ? undefined : valueOf(event) });
    return field(
      option,
      label,
      html`<select name=${option} @change=${change}>
        ${optionsOf(labels, String(this.workspace.work.options[option] ?? usual))}
      </select>`,
    );
  }

  #text(option: "memory" | "time" | "workers" | "loopLimit", label: string, placeholder: string) {
    const isCount = option === "loopLimit";
    const change = (event: Event) => {
      const text = valueOf(event) || undefined;
      this.workspace.setOptions({ [option]: isCount && text ? Number(text) : text });
    };
    const value = String(this.workspace.work.options[option] ?? "");
    return field(
      option,
      label,
      html`<input
        name=${option}
        type=${isCount ? "number" : "text"}
        placeholder=${placeholder}
        .value=${value}
        @input=${change}
      />`,
    );
  }

  #properties() {
    const names = [...new Set(this.workspace.analysis?.outline.properties)];
    if (names.length === 0) return nothing;
    const chosen = this.workspace.work.options.properties ?? [];
    const ticked = new Set(chosen);
    const optional = new Set(this.workspace.analysis?.outline.optional);
    const isUsual = (name: string) => !optional.has(name);
    const isOn = (name: string) => (chosen.length === 0 ? isUsual(name) : ticked.has(name));
    const toggle = (toggled: string, on: boolean) => {
      const kept = names.filter((name) => (name === toggled ? on : isOn(name)));
      const isDefault = kept.every(isUsual) && kept.length === names.filter(isUsual).length;
      this.workspace.setOptions({ properties: isDefault ? [] : kept.length > 0 ? kept : ["none"] });
    };
    const box = (name: string) =>
      html`<label>
        <input
          type="checkbox"
          .checked=${live(isOn(name))}
          @change=${(event: Event) => toggle(name, isTicked(event))}
        />
        ${clip(name)}
      </label>`;
    return html`<div class="explained">
      <fieldset>
        <legend>Properties</legend>
        <div class="row">
          ${names.slice(0, MOST_PROPERTIES).map(box)}
          ${names.length > MOST_PROPERTIES ? `and ${formatCount(names.length - MOST_PROPERTIES)} more` : nothing}
        </div>
      </fieldset>
      ${helpMark(OPTION_TOPICS.properties, "properties")}
    </div>`;
  }
}
