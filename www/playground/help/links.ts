// Links into the manual, which is downloaded when the first is followed.

import { html, type TemplateResult } from "lit";
import { addressOf, topicIn } from "./topics";

/** A question mark beside a control. */
export function helpMark(topic: string, subject: string): TemplateResult {
  return html`<a class="help" href=${addressOf(topic)}
    ><span aria-hidden="true">?</span><span class="unseen">Help on ${subject}</span></a
  >`;
}

/** Follows every such link within the page, and its own address. The address stays, since it may hold a model. */
export function followHelpLinks(host: HTMLElement, onFailure: () => void): void {
  const show = (topic: string, opener?: HTMLElement) =>
    import("./manual").then(({ showManual }) => showManual(host.shadowRoot ?? host, topic, opener), onFailure);
  host.addEventListener("click", (event) => {
    const link = event.composedPath().find((target) => target instanceof HTMLAnchorElement);
    const topic = topicIn(link?.getAttribute("href") ?? "");
    if (topic === undefined || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    void show(topic, link);
  });
  const showAddressed = () => {
    const topic = topicIn(location.hash);
    if (topic !== undefined) void show(topic);
  };
  addEventListener("hashchange", showAddressed);
  showAddressed();
}
