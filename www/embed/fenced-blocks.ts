// Turns the code blocks that documentation generators make of fenced models into demos.

import { setAttributes } from "../formats/demo/attributes";
import { LANGUAGES, readBlock } from "../formats/demo/inline-model";
import type { Language } from "../generated/types";

/** Generators put the language on the `code`, on the `pre`, or on a wrapper around it. */
function selectorFor(language: string): string {
  const marked = `.language-${language}, .highlight-${language}, pre.${language}, code.${language}, div.sourceCode:has(.${language})`;
  return `:is(${marked}):not(unweave-model *)`;
}

function upgrade(marked: Element, language: Language, defaults: DOMStringMap) {
  const block = marked.closest("pre") ?? marked;
  // The last `pre` is the code where another holds the line numbers.
  const pre = block.matches("pre") ? block : [...block.querySelectorAll("pre")].at(-1);
  if (!pre || block.closest("unweave-model")) return;
  const code = (pre.querySelector("code") ?? pre).cloneNode(true) as Element;
  for (const number of code.querySelectorAll(".linenos, .lineno")) number.remove();
  const written = readBlock(code.textContent ?? "", language);
  if (!written) return;

  const element = document.createElement("unweave-model");
  setAttributes(element, [...Object.entries({ ...defaults, language }), ...written.attributes]);
  if (!element.hasAttribute("src")) element.source = written.source;
  // The block stays inside, and is what the reader sees until the demo has loaded.
  block.replaceWith(element);
  element.append(block);
}

/** Upgrades the page's blocks, and those that sites which navigate without reloading add later. */
export function upgradeFencedBlocks(defaults: DOMStringMap): void {
  let isDue = false;
  function upgradeAll() {
    isDue = false;
    for (const language of LANGUAGES) {
      for (const marked of document.querySelectorAll(selectorFor(language))) upgrade(marked, language, defaults);
    }
  }
  upgradeAll();
  new MutationObserver(() => {
    if (!isDue) setTimeout(upgradeAll, 100);
    isDue = true;
  }).observe(document.documentElement, { childList: true, subtree: true });
}
