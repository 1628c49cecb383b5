// The manual. It lies over the results, so that the editor can be used while it is read. On a phone it fills the screen.

import { css, html, LitElement } from "lit";
import { customElement, query, state } from "lit/decorators.js";
import { unsafeHTML } from "lit/directives/unsafe-html.js";
import pages from "virtual:manual";
import { base } from "../../components/styles";
import { NARROW } from "../view";
import { addressOf, CONTENTS, REFERENCE_TOPICS } from "./topics";

export function showManual(parent: ParentNode, topic: string, opener?: HTMLElement): Promise<void> {
  const manual = parent.querySelector<Manual>("unweave-manual") ?? parent.appendChild(new Manual());
  return manual.show(topic, opener);
}

@customElement("unweave-manual")
export class Manual extends LitElement {
  @query("dialog") private dialog!: HTMLDialogElement;
  @query("article") private article!: HTMLElement;
  @state() private page = CONTENTS;
  /** The places that Back returns to. */
  @state() private earlier: { page: string; scrolled: number }[] = [];
  #opener?: HTMLElement;

  static override styles = [
    base,
    css`
      dialog[open] {
        position: fixed;
        inset: 0 0 0 auto;
        z-index: 10;
        display: flex;
        flex-direction: column;
        width: min(56%, 820px);
        max-width: none;
        height: 100%;
        max-height: none;
        margin: 0;
        padding: 0;
        border: 0;
        border-left: 1px solid var(--edge);
        background: var(--surface);
        box-shadow: -6px 0 24px #0002;
        color: inherit;
      }
      dialog:modal {
        width: 100%;
      }
      nav {
        padding: 8px 12px;
        border-bottom: 1px solid var(--line);
        background: var(--page);
      }
      nav.row {
        column-gap: 14px;
      }
      article {
        flex: 1;
        padding: 6px clamp(12px, 4%, 28px) 50vh;
        font-size: 14.5px;
        line-height: 1.55;
        overscroll-behavior: contain;
      }
      article > * {
        margin: 12px 0;
      }
      article :is(h2, h3, h4) {
        margin-top: 24px;
        scroll-margin-top: 12px;
        outline: none;
      }
      article h2 {
        font-size: 22px;
      }
      article h3 {
        font-size: 17px;
      }
      article :is(code, pre) {
        padding: 1px 4px;
        border-radius: 4px;
        background: var(--raised);
        font: 12.5px/1.55 var(--mono);
      }
      article pre {
        padding: 10px 12px;
        overflow-x: auto;
      }
      td {
        vertical-align: top;
      }
      td code {
        overflow-wrap: normal;
      }
    `,
  ];

  async show(topic: string, opener?: HTMLElement): Promise<void> {
    await this.updateComplete;
    const { dialog, article } = this;
    if (opener && !dialog.contains(opener)) this.#opener = opener;
    this.earlier = dialog.open ? [...this.earlier, { page: this.page, scrolled: article.scrollTop }] : [];
    if (!dialog.open) dialog[matchMedia(NARROW).matches ? "showModal" : "show"]();
    const [page = "", anchor] = topic.split("/");
    const heading = await this.#turnTo(Object.hasOwn(pages, page) ? page : CONTENTS, anchor);
    heading?.scrollIntoView();
  }

  /** Gives the heading, which now has the focus. */
  async #turnTo(page: string, anchor = "") {
    this.page = page;
    await this.updateComplete;
    const heading = this.shadowRoot?.getElementById(anchor) ?? this.article.querySelector("h2");
    heading?.setAttribute("tabindex", "-1");
    heading?.focus({ preventScroll: true });
    return heading;
  }

  async #back() {
    const last = this.earlier.at(-1);
    if (!last) return;
    this.earlier = this.earlier.slice(0, -1);
    await this.#turnTo(last.page);
    this.article.scrollTop = last.scrolled;
  }

  #close() {
    this.dialog.close();
    this.#opener?.focus();
  }

  override render() {
    const { title, html: text } = pages[this.page] ?? {};
    return html`<dialog aria-label="Help" @keydown=${({ key }: KeyboardEvent) => key === "Escape" && this.#close()}>
      <nav class="row" aria-label="Manual">
        <button aria-disabled=${this.earlier.length === 0} @click=${this.#back}>Back</button>
        <a href=${addressOf(CONTENTS)}>Contents</a>
        <a href=${addressOf(REFERENCE_TOPICS.murphi)}>Murphi</a>
        <a href=${addressOf(REFERENCE_TOPICS.promela)}>Promela</a>
        <span class="grow"></span>
        <button class="quiet" aria-label="Close the help" @click=${this.#close}>×</button>
      </nav>
      <article class="scrolls" tabindex="0" aria-label=${title ?? ""}>${unsafeHTML(text)}</article>
    </dialog>`;
  }
}
