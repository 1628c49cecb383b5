// The files that the attribute `files` lists.

import { pathsIn } from "../formats/demo/inline-model";
import { fetchText } from "../formats/read-text";
import { browserHost } from "../library/browser-host";
import { messageOf } from "../text/errors";

/** The text of each, by its path. Paths start from the model's address, or else from the page's. */
export async function fetchIncluded(list: string, src = ""): Promise<Record<string, string>> {
  const fetchOne = async (path: string) => {
    try {
      const model = new URL(src, document.baseURI);
      const url = new URL(path, model);
      // Otherwise a stranger's model could include a private file of this site, and its report would quote it.
      if (url.origin !== model.origin) throw new Error("it is not on the same site as the model");
      return [path, await fetchText(browserHost, url)];
    } catch (error) {
      throw new Error(`The file ${path} cannot be loaded: ${messageOf(error)}.`, { cause: error });
    }
  };
  return Object.fromEntries(await Promise.all(pathsIn(list).map(fetchOne)));
}
