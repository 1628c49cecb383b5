// Turns the code blocks that documentation generators make of fenced models into demos.

import { setAttributes } from "./attributes";

/** A block without one of these is a fragment, which could not be checked. */
const WHOLE_MODEL = { murphi: /\bstartstate\b/i, promela: /\bactive\b|\binit\s*\{/ };

/** Such as `-- unweave: autorun const="N=2"`, as a block's first line. */
const SETTINGS_LINE = /^\s*(?:--|\/\/)[^\S\n]*unweave:(.*)\n/;

/** Generators put the language on the `code`, on the `pre`, or on a wrapper around it. */
function selectorFor(language: string): string {
  const marked = `.language-${language}, .highlight-${language}, pre.${language}, code.${language}, div.sourceCode:has(.${language})`;
  return `:is(${marked}):not(unweave-model *)`;
}

function upgrade(marked: Element, language: keyof typeof WHOLE_MODEL, defaults: DOMStringMap) {
  const block = marked.closest("pre") ?? marked;
  // The last `pre` is the code where another holds the line numbers.
  const pre = block.matches("pre") ? block : [...block.querySelectorAll("pre")].at(-1);
  if (!pre || block.closest("unweave-model")) return;
  const code = (pre.querySelector("code") ?? pre).cloneNode(true) as Element;
  for (const number of code.querySelectorAll(".linenos, .lineno")) number.remove();
  const text = code.textContent ?? "";
  const [line = "", settings = ""] = SETTINGS_LINE.exec(text) ?? [];
  if (settings.trim() === "off" || !(line || WHOLE_MODEL[language].test(text))) return;

  const element = document.createElement("unweave-model");
  const written = [...settings.matchAll(/([\w-]+)(?:=(?:["“„]([^"“”]*)["“”]|(\S*)))?/g)];
  setAttributes(element, Object.entries({ ...defaults, language }));
  setAttributes(
    element,
    written.map(([, name = "", quoted, bare]) => [name, quoted ?? bare]),
  );
  if (!element.hasAttribute("src")) element.source = text.slice(line.length);
  // The block stays inside, and is what the reader sees until the demo has loaded.
  block.replaceWith(element);
  element.append(block);
}

/** Upgrades the page's blocks, and those that sites which navigate without reloading add later. */
export function upgradeFencedBlocks(defaults: DOMStringMap): void {
  let isDue = false;
  function upgradeAll() {
    isDue = false;
    for (const language of ["murphi", "promela"] as const) {
      for (const marked of document.querySelectorAll(selectorFor(language))) upgrade(marked, language, defaults);
    }
  }
  upgradeAll();
  new MutationObserver(() => {
    if (!isDue) setTimeout(upgradeAll, 100);
    isDue = true;
  }).observe(document.documentElement, { childList: true, subtree: true });
}
