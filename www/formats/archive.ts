// Reads many files as text, and looks into the zip files among them.

import { unzipSync, type UnzipFileInfo } from "fflate";
import type { Host } from "../library/host";
import { messageOf } from "../text/errors";
import { LARGEST_UNPACKED } from "./packing";
import { decodeText } from "./read-text";
import { FormatError } from "./reading";

/** For all the archives of one reading together. */
export const ARCHIVE_LIMITS = { bytes: 256 << 20, files: 50_000, depth: 3 };

export interface InputFile {
  path: string;
  read(): Promise<Uint8Array>;
}

/** The path of a file from an archive starts with the archive's. */
export type TextFile = { path: string; text: string } | { path: string; failure: string };

/** What systems put into folders and archives unasked. */
export const isHidden = (path: string): boolean => /(^|[/\\])(\.[^./\\]|__MACOSX[/\\])/.test(path);

export const isArchive = (path: string): boolean => /\.zip$/i.test(path);

/** What may still be unpacked. */
type Allowance = Pick<typeof ARCHIVE_LIMITS, "bytes" | "files">;

function whyUnpackable({ originalSize, compression }: UnzipFileInfo): string | undefined {
  if (originalSize > LARGEST_UNPACKED) return `it holds more than ${LARGEST_UNPACKED >> 20} MiB`;
  return compression === 0 || compression === 8 ? undefined : "it is encrypted, or compressed in an unusual way";
}

/** An archive that is too large is refused before any of it is unpacked, and takes nothing from the allowance. */
function unpackArchive(path: string, bytes: Uint8Array, allowance: Allowance): InputFile[] {
  const entries = new Map<string, UnzipFileInfo>();
  const repeated: string[] = [];
  const left = { ...allowance };
  let packedBytes = 0;
  const list = (entry: UnzipFileInfo) => {
    if (--left.files < 0) throw new FormatError(`the archives hold more than ${ARCHIVE_LIMITS.files} files`);
    if (entry.name.endsWith("/") || isHidden(entry.name)) return false;
    if (entries.has(entry.name)) repeated.push(entry.name);
    entries.set(entry.name, entry);
    if (!whyUnpackable(entry)) left.bytes -= Math.max(entry.originalSize, entry.size);
    if (left.bytes < 0) throw new FormatError(`the archives hold more than ${ARCHIVE_LIMITS.bytes >> 20} MiB`);
    // Entries that share their bytes could make a small archive take for ever.
    if ((packedBytes += entry.size) > bytes.length) throw new Error("its entries overlap");
    return false;
  };
  let contents;
  try {
    unzipSync(bytes, { filter: list });
    contents = unzipSync(bytes, { filter: (entry) => entries.has(entry.name) && !whyUnpackable(entry) });
  } catch (error) {
    throw error instanceof FormatError ? error : new FormatError("it is a damaged or encrypted archive");
  }
  Object.assign(allowance, left);
  const file = (name: string, failure?: string): InputFile => ({
    path: `${path}/${name}`,
    async read() {
      const content = contents[name];
      if (failure || !(content instanceof Uint8Array)) throw new FormatError(failure ?? "it cannot be unpacked");
      return content;
    },
  });
  return [
    ...[...entries].map(([name, entry]) => file(name, whyUnpackable(entry))),
    ...repeated.map((name) => file(name, "a later file in the archive has the same name")),
  ];
}

/** A browser takes long to answer for each file, and little longer for many at once. */
const READ_AT_ONCE = 16;

/** Gives each file's text, or why it has none. */
export async function readTexts(host: Host, files: InputFile[]): Promise<TextFile[]> {
  const allowance = { ...ARCHIVE_LIMITS };
  const texts: TextFile[] = [];
  async function add(path: string, read: PromiseSettledResult<Uint8Array>, depth: number) {
    try {
      if (read.status === "rejected") throw read.reason;
      if (!isArchive(path)) return void texts.push({ path, text: await decodeText(host, read.value) });
      if (depth === ARCHIVE_LIMITS.depth) throw new FormatError(`it lies inside ${depth} other archives`);
      const inner = unpackArchive(path, read.value, allowance);
      if (inner.length === 0) throw new FormatError("it is an empty archive");
      await addAll(inner, depth + 1);
    } catch (error) {
      texts.push({ path, failure: messageOf(error) });
    }
  }
  async function addAll(all: InputFile[], depth: number) {
    for (let first = 0; first < all.length; first += READ_AT_ONCE) {
      const some = all.slice(first, first + READ_AT_ONCE);
      const reads = await Promise.allSettled(some.map((file) => file.read()));
      for (const [index, read] of reads.entries()) await add(some[index]?.path ?? "", read, depth);
    }
  }
  await addAll(files, 0);
  return texts;
}
