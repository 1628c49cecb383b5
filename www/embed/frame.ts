// embed.html: one demo that fills an iframe. Its query holds attributes, and its fragment may be a share link's.

import { isShareLink, unpackLink } from "../formats/link";
import { hasFiles } from "../formats/work";
import { messageOf } from "../text/errors";
import { setAttributes } from "../formats/demo/attributes";
import { defineModelElement } from "./model-element";
import { attributesFor } from "../formats/demo/settings";

defineModelElement({ load: () => import("./demo"), playground: "index.html" });

async function makeElement(): Promise<HTMLElement> {
  const element = document.createElement("unweave-model");
  const query = new URLSearchParams(location.search);
  // Whoever writes this page's address must not choose where its links lead.
  query.delete("playground");
  if (isShareLink(location.hash)) {
    const { work, showing = {} } = await unpackLink(location.hash);
    element.source = work.source;
    if (hasFiles(work)) {
      element.setAttribute("file-name", work.name);
      element.files = work.files ?? {};
    }
    // The link's model is a stranger's, and must not include this site's files.
    query.delete("files");
    setAttributes(element, Object.entries(attributesFor(work.options)));
    if (showing.view) element.setAttribute("view", showing.view);
    if (showing.step !== undefined) element.setAttribute("step", String(showing.step));
    if (showing.tab === "Explore") element.setAttribute("panels", "model constants trace explore");
  } else if (!query.has("src")) {
    throw new Error("its address has neither ?src= nor the fragment of a share link");
  }
  setAttributes(element, query);
  document.documentElement.style.colorScheme = /^(light|dark)$/.exec(query.get("theme") ?? "")?.[0] ?? "";
  element.addEventListener("unweave-report", ({ detail: report }) => {
    // Diagnostics quote the text. Another site must not read this one's files by naming them as models.
    const isPrivate = query.has("src") && frameElement === null;
    parent.postMessage({ type: "unweave-report", report: isPrivate ? { ...report, diagnostics: [] } : report }, "*");
  });
  return element;
}

function showFailure(error: unknown) {
  const textContent = `This frame has no model to show: ${messageOf(error)}.`;
  return Object.assign(document.createElement("p"), { role: "alert", textContent });
}

void makeElement()
  .catch(showFailure)
  .then((element) => document.querySelector("main")?.append(element));
addEventListener("hashchange", () => location.reload());
