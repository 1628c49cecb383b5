// The files that a subcommand is given.

import { closeSync, openSync, readdirSync, readSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { suggestion } from "../text/suggestion";
import { UsageError } from "./arguments";

/** More than any source that the checker takes, in any encoding. It keeps a wrong file from filling the memory. */
const LARGEST_FILE = 32 << 20;

const WAIT_MS = 5;

/** The bytes of a file, or of standard input for `-`. */
export function readInput(path: string): Uint8Array {
  return path === "-" ? readToEnd(path, () => 0) : readFile(path);
}

export function readFile(path: string): Uint8Array {
  return readToEnd(path, () => openSync(path, "r"));
}

function readToEnd(path: string, open: () => number): Uint8Array {
  const buffer = Buffer.allocUnsafe(LARGEST_FILE + 1);
  let length = 0;
  let file;
  try {
    file = open();
    for (let read; (read = readWhenReady(file, buffer.subarray(length))) > 0;) length += read;
  } catch (error) {
    throw new UsageError(whyUnreadable(path, error as NodeJS.ErrnoException));
  } finally {
    if (file) closeSync(file);
  }
  if (length > LARGEST_FILE) throw new UsageError(`${path} is larger than ${LARGEST_FILE >> 20} MiB.`);
  return new Uint8Array(buffer.subarray(0, length));
}

/** Waits for bytes even on a pipe that its owner has made non-blocking. */
function readWhenReady(file: number, into: Buffer): number {
  for (;;) {
    try {
      return readSync(file, into, 0, into.length, null);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // This is how a pipe ends on Windows.
      if (code === "EOF") return 0;
      if (code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, WAIT_MS);
    }
  }
}

function whyUnreadable(path: string, error: NodeJS.ErrnoException): string {
  if (error.code === "EISDIR") return `${path} is a folder, not a file.`;
  if (error.code !== "ENOENT") return `${path} cannot be read (${error.message}).`;
  try {
    return `There is no file ${path}.${suggestion(basename(path), readdirSync(dirname(path)))}`;
  } catch {
    return `There is no file ${path}.`;
  }
}

/** The files in a folder and below it, less the hidden ones. Any other path, and a folder with none, stands for itself. */
export function filesAt(path: string): string[] {
  try {
    if (!statSync(path).isDirectory()) return [path];
    const entries = readdirSync(path, { withFileTypes: true }).filter(({ name }) => !name.startsWith("."));
    const files = entries.flatMap((entry) =>
      entry.isDirectory() ? filesAt(join(path, entry.name)) : join(path, entry.name),
    );
    return files.length > 0 ? files.sort() : [path];
  } catch {
    // Reading it will say what is wrong.
    return [path];
  }
}
