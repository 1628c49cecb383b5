// The dialog that lists the examples and the user's drafts.

import { css, html, nothing } from "lit";
import { customElement, query, state } from "lit/decorators.js";
import { base } from "../components/styles";
import type { Draft } from "../formats/drafts";
import type { Work } from "../formats/work";
import { dialogStyles } from "./dialog-styles";
import { blankWork, type Example, EXAMPLES } from "./examples";
import { openExample } from "./transfer";
import { View } from "./view";
import { forgetAddress } from "./workspace";

const firstLine = ({ source }: Work) => /\w.*/.exec(source)?.[0].slice(0, 80) ?? "";

@customElement("unweave-gallery")
export class Gallery extends View {
  @query("dialog") private dialog!: HTMLDialogElement;
  @state() private drafts?: Draft[];
  /** The draft whose deletion waits for a second press. */
  @state() private doomed?: string;

  static override styles = [
    base,
    dialogStyles,
    css`
      h3 {
        margin-bottom: 6px;
      }
      ul {
        display: grid;
        grid-template-columns: repeat(auto-fill, minmax(260px, 1fr));
        gap: 8px;
        margin: 0;
        padding: 0;
      }
      li {
        position: relative;
        display: flex;
        min-width: 0;
      }
      .entry {
        display: flex;
        flex-direction: column;
        width: 100%;
        padding: 8px 12px;
        border-color: var(--line);
        text-align: start;
        overflow-wrap: anywhere;
      }
      .entry:not(:last-child) b {
        padding-right: 84px;
      }
      .delete {
        position: absolute;
        top: 6px;
        right: 10px;
      }
    `,
  ];

  async show(): Promise<void> {
    this.workspace.autosave.flush();
    this.drafts = this.workspace.autosave.drafts.list();
    await this.updateComplete;
    this.dialog.showModal();
  }

  #open(work: Work, draft?: Draft) {
    forgetAddress();
    this.workspace.open(work, draft);
    this.dialog.close();
  }

  async #openExample(example: Example) {
    forgetAddress();
    await openExample(this.workspace, example);
    this.dialog.close();
  }

  #reopen(work: Work) {
    const { autosave } = this.workspace;
    autosave.stranded.splice(autosave.stranded.indexOf(work), 1);
    this.#open(work);
    autosave.schedule(work);
  }

  #delete({ id }: Draft) {
    const { drafts } = this.workspace.autosave;
    if (this.doomed === id) drafts.remove(id);
    this.doomed = id;
    this.drafts = drafts.list();
  }

  override render() {
    const dismiss = (event: Event) => event.target === this.dialog && this.dialog.close();
    return html`<dialog
      aria-labelledby="title"
      @click=${dismiss}
      @close=${() => (this.drafts = this.doomed = undefined)}
    >
      ${this.drafts ? this.#contents(this.drafts) : nothing}
    </dialog>`;
  }

  #contents(drafts: Draft[]) {
    const { stranded, current } = this.workspace.autosave;
    const entry = (title: string, detail: string, open: () => void, extra: unknown = nothing) =>
      html`<li>
        <button class="entry" @click=${open}><b>${title}</b><span class="muted small">${detail}</span></button>${extra}
      </li>`;
    const section = (title: string, entries: unknown[]) =>
      entries.length === 0
        ? nothing
        : html`<section>
            <h3>${title}</h3>
            <ul>
              ${entries}
            </ul>
          </section>`;
    const draftEntry = (draft: Draft) => {
      const when = new Date(draft.savedAt).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
      const extra =
        draft.id === current?.id
          ? html`<span class="delete tag">open now</span>`
          : html`<button class="delete link small" @click=${() => this.#delete(draft)}>
              ${this.doomed === draft.id ? "Really delete" : "Delete"}
            </button>`;
      return entry(draft.work.name, `${when} · ${firstLine(draft.work)}`, () => this.#open(draft.work, draft), extra);
    };
    const groups = [...new Set(EXAMPLES.map(({ group }) => group))];
    return html`<div class="stack">
      <div class="row">
        <h2 id="title" class="grow">Examples and drafts</h2>
        <button @click=${() => this.#open(blankWork())}>New</button>
        <button @click=${() => this.dialog.close()}>Close</button>
      </div>
      ${section(
        "Not saved: kept until this tab closes",
        stranded.map((work) => entry(work.name, firstLine(work), () => this.#reopen(work))),
      )}
      ${section("Your drafts", drafts.map(draftEntry))}
      ${groups.map((name) =>
        section(
          name,
          EXAMPLES.filter(({ group }) => group === name).map((it) =>
            entry(it.title, it.summary, () => void this.#openExample(it)),
          ),
        ),
      )}
    </div>`;
  }
}
