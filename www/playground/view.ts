// What all parts of the page have in common.

import { html, nothing, LitElement, type PropertyValues } from "lit";
import { property } from "lit/decorators.js";
import type { Options } from "../generated/types";
import { clip } from "../text/format";
import type { Workspace } from "./workspace";

export { isTicked, optionsOf, valueOf } from "../components/fields";

/** An element that is redrawn whenever the workspace changes, unless it is hidden. */
export class View extends LitElement {
  @property({ attribute: false }) workspace!: Workspace;
  @property({ type: Boolean }) override hidden = false;
  #opened?: number;

  override connectedCallback(): void {
    super.connectedCallback();
    this.workspace.views.add(this);
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.workspace.views.delete(this);
  }

  override shouldUpdate(changed: PropertyValues): boolean {
    if (this.#opened !== this.workspace.opened) this.modelOpened?.();
    this.#opened = this.workspace.opened;
    return !this.hidden || (changed.has("hidden") && this.hasUpdated);
  }

  /** Called when another model has been opened, even while hidden. */
  protected modelOpened?(): void;
}

/** For a table of verdicts, which has no room for their summaries. */
export function renderReplaced({ constants = {} }: Partial<Options>, except?: string) {
  const definitions = Object.entries(constants).flatMap(([name, value]) =>
    name === except ? [] : `${name} = ${value}`,
  );
  return definitions.length > 0
    ? html`<p class="small">Replaced in every search: ${clip(definitions.join(", "))}.</p>`
    : nothing;
}

export const staleWarning = html`<p class="callout small">Stale: the model or its options have changed since.</p>`;

/** Where the results lie below the editor, and no longer beside it. */
export const NARROW = "(max-width: 860px)";
