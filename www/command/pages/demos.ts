// Finds the demos in a page's HTML, as `embed.js` would in a browser.

import { type DefaultTreeAdapterTypes as Tree, parse } from "parse5";
import { dedent, LANGUAGES, readBlock } from "../../formats/demo/inline-model";

export interface Demo {
  /** Where it starts in the page. */
  line: number;
  attributes: Record<string, string>;
  /** The model that is written in the page, if any. */
  source?: string;
  files: Record<string, string>;
  /** The address of `embed.html`, if the demo is in a frame. */
  frame?: string;
}

const childrenOf = (node: Tree.Node): Tree.ChildNode[] => ("childNodes" in node ? node.childNodes : []);
const attributesOf = ({ attrs }: Tree.Element) => Object.fromEntries(attrs.map(({ name, value }) => [name, value]));
const classesOf = (element?: Tree.Element) => (element && attributesOf(element).class?.split(/\s+/)) ?? [];
const lineOf = (element: Tree.Element) => element.sourceCodeLocation?.startLine ?? 1;
const fileOf = (element: Tree.Element) => attributesOf(element)["data-file"];
const isLineNumber = (element: Tree.Element) => classesOf(element).some((name) => /^linenos?$/.test(name));

/** In the order of the page. It does not look inside those that `isWhole` accepts. */
function elementsIn(root: Tree.Node, isWhole: (element: Tree.Element) => unknown = () => false): Tree.Element[] {
  const found = [];
  const waiting = childrenOf(root).toReversed();
  for (let node; (node = waiting.pop());) {
    if (!("tagName" in node)) continue;
    found.push(node);
    if (!isWhole(node)) for (const child of node.childNodes.toReversed()) waiting.push(child);
  }
  return found;
}

function ancestorsOf(element: Tree.Element): Tree.Element[] {
  const ancestors = [];
  for (let node = element.parentNode; node && "tagName" in node; node = node.parentNode) ancestors.push(node);
  return ancestors;
}

function textOf(root: Tree.Node, isLeftOut: (element: Tree.Element) => unknown = () => false): string {
  const textOfChild = (node: Tree.ChildNode) =>
    "value" in node ? node.value : "tagName" in node && !isLeftOut(node) ? textOf(node, isLeftOut) : "";
  return childrenOf(root).map(textOfChild).join("");
}

function fromElement(element: Tree.Element): Demo {
  const inside = elementsIn(element, fileOf);
  const marked = inside.find((each) => ["script", "code"].includes(each.tagName) && !fileOf(each));
  const files = inside.filter(fileOf).map((part) => [fileOf(part), dedent(textOf(part))]);
  const source = dedent(textOf(marked ?? element, fileOf));
  return { line: lineOf(element), attributes: attributesOf(element), source, files: Object.fromEntries(files) };
}

function fromBlock(pre: Tree.Element, defaults: Record<string, string>): Demo | undefined {
  const code = elementsIn(pre).find(({ tagName }) => tagName === "code");
  const ancestors = ancestorsOf(pre);
  if (ancestors.some(isLineNumber)) return undefined;
  const own = [...classesOf(pre), ...classesOf(code)];
  const all = [...own, ...ancestors.flatMap(classesOf)];
  const language = LANGUAGES.find(
    (each) => own.includes(each) || all.includes(`language-${each}`) || all.includes(`highlight-${each}`),
  );
  const block = language && readBlock(textOf(code ?? pre, isLineNumber), language);
  if (!block) return undefined;
  const written = Object.fromEntries(block.attributes.map(([name, value = ""]) => [name, value]));
  return { line: lineOf(pre), attributes: { ...defaults, language, ...written }, source: block.source, files: {} };
}

function fromFrame(iframe: Tree.Element): Demo | undefined {
  const frame = attributesOf(iframe).src ?? "";
  const match = /^(?:[^?#]*\/)?embed\.html(\?[^#]*)?(?:#|$)/.exec(frame);
  if (!match) return undefined;
  return { line: lineOf(iframe), attributes: Object.fromEntries(new URLSearchParams(match[1])), files: {}, frame };
}

export function findDemos(html: string): Demo[] {
  const page = parse(html, { sourceCodeLocationInfo: true });
  const elements = elementsIn(page, ({ tagName }) => tagName === "unweave-model" || tagName === "pre");
  const loader = elements
    .filter(({ tagName }) => tagName === "script")
    .map(attributesOf)
    .find(({ src = "" }) => /(^|\/)embed\.js(\?|$)/.test(src));
  const data = Object.entries(loader ?? {}).filter(([name]) => name.startsWith("data-"));
  const { blocks, ...defaults } = Object.fromEntries(data.map(([name, value]) => [name.slice("data-".length), value]));
  return elements.flatMap((element) => {
    if (element.tagName === "unweave-model") return fromElement(element);
    if (element.tagName === "iframe") return fromFrame(element) ?? [];
    return (element.tagName === "pre" && blocks !== "off" && fromBlock(element, defaults)) || [];
  });
}
