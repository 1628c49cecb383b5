// Text packed for a URL: compressed with zlib, in base64url.

import { FormatError } from "./reading";

/** The most bytes that a link may unpack to. */
export const LARGEST_UNPACKED = 16 << 20;

/** Firefox opens no address above 1,048,576 characters. This leaves room for what stands before the `#`. */
const LONGEST_FRAGMENT = 1_040_000;

/** The fragment of a new link, if every browser can open it. Longer links are still read. */
export function openable(fragment: string): string {
  if (fragment.length > LONGEST_FRAGMENT) throw new FormatError("it is too large for a link");
  return fragment;
}

export async function pack(text: string): Promise<string> {
  const bytes = new Blob([text]);
  if (bytes.size > LARGEST_UNPACKED) throw new FormatError("it is too large for a link");
  const packed = await new Response(bytes.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const binary = Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join("");
  return btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export async function unpack(base64url: string): Promise<string> {
  try {
    const binary = atob(base64url.replaceAll("-", "+").replaceAll("_", "/"));
    const packed = new Blob([Uint8Array.from(binary, (character) => character.charCodeAt(0))]);
    const unpacked = packed.stream().pipeThrough(new DecompressionStream("deflate"));
    return await (await readAtMost(unpacked, LARGEST_UNPACKED)).text();
  } catch (error) {
    // zlib's checksum catches what a mail program or a slip of the hand does to a link.
    throw error instanceof FormatError ? error : new FormatError("it is damaged or cut short");
  }
}

/** A stream's bytes. It gives up as soon as there are too many. */
export async function readAtMost(stream: ReadableStream<Uint8Array<ArrayBuffer>>, limit: number): Promise<Blob> {
  const reader = stream.getReader();
  const chunks = [];
  let size = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    chunks.push(next.value);
    size += next.value.length;
    if (size > limit) {
      await reader.cancel();
      throw new FormatError(`it holds more than ${limit >> 20} MiB`);
    }
  }
  return new Blob(chunks);
}
