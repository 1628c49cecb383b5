// The bar at the top: which model is open, and the ways in and out.

import { css, html, noChange } from "lit";
import { customElement, query, state } from "lit/decorators.js";
import { live } from "lit/directives/live.js";
import { chooseFiles, download } from "../components/download";
import { announceTheme } from "../components/palette";
import { recall, remember } from "../components/preferences";
import { base } from "../components/styles";
import logo from "../pages/logo.svg";
import { baseName } from "../text/format";
import { addFile, renameShownFile } from "./file-actions";
import type { Gallery } from "./gallery";
import "./gallery";
import { addressOf, CONTENTS } from "./help/topics";
import { openFiles, share } from "./transfer";
import { optionsOf, valueOf, View } from "./view";

const THEMES = { system: "System theme", light: "Light", dark: "Dark" };

@customElement("unweave-header")
export class Header extends View {
  @query("unweave-gallery") private gallery!: Gallery;
  @state() private theme = recall("theme") ?? "system";

  static override styles = [
    base,
    css`
      header {
        gap: 4px 10px;
        padding: 8px 12px;
        border-bottom: 1px solid var(--line);
      }
      h1 {
        display: flex;
        align-items: center;
        gap: 8px;
        font-size: 17px;
        font-weight: 650;
        letter-spacing: -0.2px;
      }
      header input.name:not(:hover, :focus),
      header select:not(:hover, :focus) {
        border-color: transparent;
        background: var(--page);
      }
      .purpose {
        margin: 2px 6px 0 -3px;
      }
      .file {
        flex: 1 1 220px;
        min-width: 0;
        flex-wrap: nowrap;
        white-space: nowrap;
      }
      .name {
        flex: 0 1 240px;
        width: 190px;
        min-width: 0;
      }
      .actions {
        gap: 0;
      }
      a {
        padding: 4px 10px;
        border-radius: 6px;
        color: inherit;
        text-decoration: none;
      }
      a:hover {
        background: var(--raised);
      }
      @media (max-width: 480px) {
        .actions {
          flex: 1 0 100%;
          flex-wrap: nowrap;
          justify-content: space-between;
          max-width: 100%;
          font-size: 13px;
        }
        header .row.actions > * {
          padding-inline: 4px;
        }
        .actions select {
          min-width: 0;
          text-overflow: ellipsis;
        }
        .purpose {
          flex: 1 0 55%;
        }
        .file {
          flex-basis: 150px;
        }
      }
    `,
  ];

  override willUpdate(): void {
    const scheme = this.theme === "light" || this.theme === "dark" ? this.theme : "";
    if (document.documentElement.style.colorScheme === scheme) return;
    document.documentElement.style.colorScheme = scheme;
    announceTheme();
  }

  #rename(event: Event) {
    const input = event.target as HTMLInputElement;
    const isFree = renameShownFile(this.workspace, input.value);
    input.setCustomValidity(isFree ? "" : "Each file needs a name of its own.");
    input.reportValidity();
  }

  #finishRenaming(event: Event) {
    (event.target as HTMLInputElement).setCustomValidity("");
    this.requestUpdate();
  }

  #download() {
    const { name, source, files = {} } = this.workspace.work;
    const type = "application/octet-stream";
    download(baseName(name) || "model.m", source, type);
    for (const [path, text] of Object.entries(files)) download(baseName(path), text, type);
  }

  override render() {
    const { workspace } = this;
    const { work, autosave } = workspace;
    // On the way to a new name, the text may be one that is taken. The file keeps its last free name meanwhile.
    const isRenaming = this.shadowRoot?.activeElement?.matches(".name:invalid");
    const setTheme = (event: Event) => remember("theme", (this.theme = valueOf(event)));
    return html`<header class="row">
        <h1><img src=${logo} alt="" width="24" height="24" />Unweave</h1>
        <p class="purpose muted small">checks Murphi and Promela models</p>
        <button aria-haspopup="dialog" @click=${() => this.gallery.show()}>Examples and drafts</button>
        <div class="file row">
          <input
            class="name mono"
            aria-label="File name"
            .value=${isRenaming ? noChange : live(workspace.shownFile ?? work.name)}
            maxlength="200"
            @input=${this.#rename}
            @blur=${this.#finishRenaming}
          />
          <button class="quiet" ?hidden=${work.options.language !== "promela"} @click=${() => addFile(workspace)}>
            Add file
          </button>
          <span class="small ${autosave.hasFailed ? "bad" : "muted"}">
            ${autosave.hasFailed ? "Not saved" : autosave.current ? "Saved in this browser" : ""}
          </span>
        </div>
        <div class="actions row">
          <button class="quiet" @click=${() => chooseFiles((files) => void openFiles(workspace, files))}>Open</button>
          <button class="quiet" @click=${() => this.#download()}>Download</button>
          <button class="quiet" @click=${() => share(workspace)}>Share</button>
          <a href="classroom.html">Course</a>
          <a href=${addressOf(CONTENTS)}>Help</a>
          <select aria-label="Theme" @change=${setTheme}>
            ${optionsOf(THEMES, this.theme)}
          </select>
        </div>
      </header>
      <unweave-gallery .workspace=${workspace}></unweave-gallery>`;
  }
}
