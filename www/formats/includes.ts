// Gathers the files that a model includes, from wherever the caller may read them.

import type { Host } from "../library/host";
import type { ModelOptions } from "../library/library";
import { Service } from "../library/service";
import { messageOf } from "../text/errors";
import { LARGEST_UNPACKED } from "./packing";
import { fetchText } from "./read-text";
import { FormatError } from "./reading";

/** A server could go on naming further files for ever. */
const MOST_FETCHED = 100;

export interface Included<Text> {
  files: Record<string, Text>;
  /** Why the first file that is missing could not be read. */
  failure?: string;
}

/** Asks the front end which file it lacks, until it lacks none. So it alone decides which `#include` counts. */
export async function gatherIncluded<Text extends string | Uint8Array>(
  host: Host,
  source: Text,
  options: ModelOptions,
  read: (path: string) => Text | Promise<Text>,
): Promise<Included<Text>> {
  const frontEnd = new Service(host);
  let files: Record<string, Text> = {};
  try {
    for (;;) {
      // If the front end fails, so will the check, which then says why.
      const outline = await frontEnd.call("outline", { source, options: { ...options, files } }).catch(() => undefined);
      const path = outline?.missingFile;
      if (path == null) return { files };
      files = { ...files, [path]: await read(path) };
    }
  } catch (error) {
    return { files, failure: messageOf(error) };
  } finally {
    frontEnd.close();
  }
}

/** A stranger's model may include only what was published with it: the files in and below its folder on the web. */
function addressBeside(model: URL, path: string): URL {
  const parts = path.split("/");
  if (!/^https?:$/.test(model.protocol) || parts.some((part) => part === "" || part === "..")) {
    throw new FormatError("it is not in the model's folder on the web");
  }
  return new URL(parts.map(encodeURIComponent).join("/"), model);
}

/** What the model at an address includes. */
export function fetchBeside(host: Host, model: URL, source: string, options: ModelOptions): Promise<Included<string>> {
  let count = 0;
  let size = source.length;
  return gatherIncluded(host, source, options, async (path) => {
    try {
      if (++count > MOST_FETCHED) throw new FormatError(`the model has more than ${MOST_FETCHED} files`);
      const text = await fetchText(host, addressBeside(model, path));
      size += text.length;
      if (size > LARGEST_UNPACKED) throw new FormatError(`the files hold more than ${LARGEST_UNPACKED >> 20} MiB`);
      return text;
    } catch (error) {
      throw new FormatError(`The file ${path} cannot be loaded, because ${messageOf(error)}.`, { cause: error });
    }
  });
}
