// A button that makes a link and copies it. The link is also shown, since the clipboard may be out of reach.

import { html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { base } from "../components/styles";
import { fragmentFor, type LinkKind } from "../exercise/submission";
import { messageOf } from "../text/errors";
import { linkTo } from "./addresses";

/** Its children stand beside the button. */
@customElement("unweave-link-box")
export class LinkBox extends LitElement {
  @property() kind: LinkKind = "exercise";
  /** The text of the file that the link is to hold. */
  @property({ attribute: false }) file = "";
  @property({ type: Boolean }) disabled = false;
  @state() private link = "";
  @state() private message = "";

  static override styles = base;

  override willUpdate(changed: PropertyValues<this>): void {
    if (changed.has("file")) this.link = this.message = "";
  }

  async #copy() {
    try {
      this.link = linkTo(await fragmentFor(this.kind, this.file));
      await navigator.clipboard.writeText(this.link);
      this.message = "Copied.";
    } catch (error) {
      this.message = this.link ? "Copy it from the box." : `There is no link: ${messageOf(error)}.`;
    }
  }

  override render() {
    const select = (event: Event) => (event.target as HTMLInputElement).select();
    return html`<div class="row">
      <slot></slot>
      <button ?disabled=${this.disabled} @click=${this.#copy}>Copy link</button>
      ${this.link ? html`<input class="grow" readonly aria-label="Link" .value=${this.link} @focus=${select} />` : nothing}
      <span class="small muted" aria-live="polite">${this.message}</span>
    </div>`;
  }
}
