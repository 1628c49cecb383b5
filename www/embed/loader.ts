// embed.js, the one script that an author adds. It is a classic script, since some generators allow no other kind.

import { upgradeFencedBlocks } from "./fenced-blocks";
import { defineModelElement, whenParsed } from "./model-element";

const script = document.currentScript ?? document.querySelector('script[type="module"][src*="embed.js"]');
if (!(script instanceof HTMLScriptElement) || !script.src) throw new Error("Load embed.js with a script tag.");

const beside = (name: string) => new URL(name, script.src).href;

defineModelElement({
  load: () => import(/* @vite-ignore */ beside("embed-demo.js")),
  playground: beside("index.html"),
});
if (script.dataset.blocks !== "off") whenParsed(() => upgradeFencedBlocks(script.dataset));
