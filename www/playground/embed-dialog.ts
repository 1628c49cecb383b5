// Share's "Embed": the text to paste into another page, with a preview.

import { css, html, LitElement, nothing } from "lit";
import { customElement, query, state } from "lit/decorators.js";
import { guard } from "lit/directives/guard.js";
import { keyed } from "lit/directives/keyed.js";
import { base } from "../components/styles";
import { type Attributes, setAttributes } from "../formats/demo/attributes";
import {
  elementAttributesFor,
  elementFor,
  fencedBlockFor,
  frameAddressFor,
  frameFor,
  optionsLeftOut,
} from "../formats/demo/snippets";
import { packLink } from "../formats/link";
import type { Work } from "../formats/work";
import { formatList } from "../text/format";
import { dialogStyles } from "./dialog-styles";
import { isTicked } from "./view";
import type { Workspace } from "./workspace";

const FORMS = ["HTML", "Markdown", "Iframe"] as const;

const PANELS = {
  model: "Model",
  constants: "Constants",
  options: "Options",
  trace: "Trace",
  explore: "Explore",
  graph: "Graph",
  dependence: "Dependence",
};

const SWITCHES = { autorun: "Check at once", readonly: "Read-only" };

const USUAL_PANELS = "model constants trace";

/** A page that is one file has no site to point to. Its build adds the element, for the preview. */
const IS_SINGLE_FILE = import.meta.env.MODE === "single-file";
const SITE = IS_SINGLE_FILE ? "unweave/" : new URL(".", location.href).href;

/** What the demo takes over from the page, beside the work. */
function attributesShown(workspace: Workspace, work: Work): Attributes {
  const { freshReport, place, shown, tab } = workspace;
  const verdict = optionsLeftOut(work).length === 0 ? freshReport?.verdict : undefined;
  const { view, step } = (shown && shown.trace === freshReport?.trace && place) || {};
  return {
    panels: tab === "Explore" || tab === "Dependence" ? `${USUAL_PANELS} ${tab.toLowerCase()}` : undefined,
    autorun: "",
    view: view === "steps" ? undefined : view,
    step: step === shown?.trace.steps.length ? undefined : step?.toString(),
    expect: verdict === "verified" || verdict === "violated" ? verdict : undefined,
  };
}

function demoOf(work: Work, chosen: Attributes): HTMLElement {
  const element = document.createElement("unweave-model");
  setAttributes(element, elementAttributesFor(work, chosen));
  return Object.assign(element, { source: work.source, files: work.files ?? {} });
}

@customElement("unweave-embed-dialog")
export class EmbedDialog extends LitElement {
  @state() private shown?: { work: Work; fragment: string };
  @state() private chosen: Attributes = {};
  @state() private form: (typeof FORMS)[number] = "HTML";
  @state() private copied?: { text: string; message: string };
  @query("dialog") private dialog!: HTMLDialogElement;

  static override styles = [
    base,
    dialogStyles,
    css`
      fieldset.row {
        gap: 2px 14px;
        margin: 0;
        padding: 0;
        border: 0;
      }
      textarea {
        padding: 6px 10px;
        border: 1px solid var(--edge);
        border-radius: 6px;
        background: var(--page);
        color: inherit;
        resize: vertical;
      }
      iframe {
        height: 420px;
        border: 0;
      }
    `,
  ];

  async show(workspace: Workspace, work: Work): Promise<void> {
    this.shown = { work, fragment: await packLink({ work }) };
    this.chosen = attributesShown(workspace, work);
    await this.updateComplete;
    this.dialog.showModal();
  }

  async #copy(text: string) {
    try {
      await navigator.clipboard.writeText(text);
      this.copied = { text, message: "Copied." };
    } catch {
      this.copied = { text, message: "Copy it from the box." };
    }
  }

  override render() {
    if (!this.shown) return nothing;
    const { work, fragment } = this.shown;
    const address = frameAddressFor(fragment, this.chosen, SITE);
    const texts = {
      HTML: elementFor(work, this.chosen, SITE),
      Markdown: fencedBlockFor(work, this.chosen),
      Iframe: frameFor(work, address),
    };
    const form = texts[this.form] === undefined ? "HTML" : this.form;
    const text = texts[form] ?? "";
    const formButton = (each: typeof form) =>
      html`<button aria-pressed=${each === form} ?disabled=${!texts[each]} @click=${() => (this.form = each)}>
        ${each}
      </button>`;
    const leftOut = optionsLeftOut(work);
    return html`<dialog aria-labelledby="heading" @close=${() => this.remove()}>
      <div class="stack">
        <div class="row">
          <h2 id="heading" class="grow">Embed this model in a page</h2>
          <button @click=${() => this.dialog.close()}>Close</button>
        </div>
        ${this.#choices()}
        <div class="row">
          <div class="segments">${FORMS.map(formButton)}</div>
          <span class="grow small muted" aria-live="polite"
            >${this.copied?.text === text ? this.copied.message : ""}</span
          >
          <button class="primary" @click=${() => this.#copy(text)}>Copy</button>
        </div>
        <textarea class="mono" aria-label="Text to paste" readonly rows="6" .value=${text}></textarea>
        ${form === "Markdown" ? html`<p class="small">The page must also load <code>${SITE}embed.js</code>.</p>` : nothing}
        ${leftOut.length > 0 ? html`<p class="callout small">A demo cannot set ${formatList(leftOut)}, and goes without.</p>` : nothing}
        <p class="small" ?hidden=${!IS_SINGLE_FILE}>
          Copy Unweave's site beside your page, as the folder <code>unweave</code>.
        </p>
        <h3>Preview</h3>
        ${
          IS_SINGLE_FILE
            ? guard([address], () => demoOf(work, this.chosen))
            : keyed(address, html`<iframe title="Preview" src=${address}></iframe>`)
        }
      </div>
    </dialog>`;
  }

  #choices() {
    const { chosen } = this;
    const panels = (chosen.panels ?? USUAL_PANELS).split(" ");
    const box = (label: string, isOn: boolean, set: (isOn: boolean) => Attributes) =>
      html`<label>
        <input
          type="checkbox"
          .checked=${isOn}
          @change=${(event: Event) => (this.chosen = { ...chosen, ...set(isTicked(event)) })}
        />
        ${label}
      </label>`;
    const withPanel = (panel: string, isOn: boolean) => {
      const list = Object.keys(PANELS).filter((each) => (each === panel ? isOn : panels.includes(each)));
      // An empty list would count as none given.
      return { panels: list.join(" ") === USUAL_PANELS ? undefined : list.join(" ") || " " };
    };
    return html`<fieldset class="row" aria-label="What the demo shows">
        ${Object.entries(PANELS).map(([panel, label]) => box(label, panels.includes(panel), (isOn) => withPanel(panel, isOn)))}
      </fieldset>
      <fieldset class="row" aria-label="How it behaves">
        ${Object.entries(SWITCHES).map(([name, label]) =>
          box(label, chosen[name as keyof typeof SWITCHES] !== undefined, (isOn) => ({
            [name]: isOn ? "" : undefined,
          })),
        )}
      </fieldset>`;
  }
}
