// Reads from the disk what a model's file includes. Nothing else ever does.

import { statSync } from "node:fs";
import type { ModelOptions } from "../library/library";
import { nodeHost } from "../library/node-host";
import { Service } from "../library/service";
import { messageOf } from "../text/errors";
import { readFile } from "./files";

export interface Included {
  files: Record<string, Uint8Array>;
  /** Why the first file that is missing could not be read. */
  failure?: string;
}

/** Asks the front end which file it lacks, until it lacks none. So it alone decides which `#include` counts. */
export async function readIncluded(source: Uint8Array, options: ModelOptions): Promise<Included> {
  const frontEnd = new Service(nodeHost);
  let files: Included["files"] = {};
  try {
    for (;;) {
      // If the front end fails, so will the check, which then says why.
      const outline = await frontEnd.call("outline", { source, options: { ...options, files } }).catch(() => undefined);
      const path = outline?.missingFile;
      if (path == null) return { files };
      files = { ...files, [path]: readRegularFile(path) };
    }
  } catch (error) {
    return { files, failure: messageOf(error) };
  } finally {
    frontEnd.close();
  }
}

/** A pipe or a device might never end. */
export function readRegularFile(path: string): Uint8Array {
  if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) throw new Error(`${path} is not a regular file.`);
  return readFile(path);
}
