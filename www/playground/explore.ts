// The Explore tab.

import { html } from "lit";
import { customElement } from "lit/decorators.js";
import "../components/explore/explorer";
import { base } from "../components/styles";
import type { Path } from "../generated/types";
import { browserHost } from "../library/browser-host";
import { Service } from "../library/service";
import { View } from "./view";
import type { ShownTrace } from "./workspace";

@customElement("unweave-explore")
export class ExplorePanel extends View {
  readonly #reducer = new Service(browserHost, 60);

  static override styles = base;

  override render() {
    const { workspace } = this;
    return html`<unweave-explorer
      ?hidden=${this.hidden}
      .input=${workspace.input}
      .analysis=${workspace.freshAnalysis}
      .path=${workspace.explored}
      .services=${{ stepper: workspace.stepper, reducer: this.#reducer }}
      @go=${({ detail }: CustomEvent<Partial<Path>>) => workspace.set({ explored: detail })}
      @show-trace=${({ detail }: CustomEvent<ShownTrace>) => workspace.set({ shown: detail, tab: "Trace" })}
    ></unweave-explorer>`;
  }
}
