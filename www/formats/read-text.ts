// The text of a file or of an address, in any of the usual encodings.

import { Connection } from "../library/connection";
import type { Host } from "../library/host";
import { LARGEST_UNPACKED, readAtMost } from "./packing";
import { FormatError } from "./reading";

/** How the files start that people most often send in place of text. */
const PACKAGED = /^(%PDF-|PK\p{Cc}{2})/u;

/** Reads UTF-8 here. Anything else goes to the checker, so that every way in agrees on what a file says. */
export async function decodeText(host: Host, bytes: Uint8Array): Promise<string> {
  const utf8 = new TextDecoder().decode(bytes);
  if (!utf8.includes("\0") && !utf8.includes("\ufffd")) return utf8;
  if (PACKAGED.test(utf8)) throw new FormatError("it is a PDF, an archive or an office document, and not plain text");
  const connection = new Connection(host);
  return connection.call("decode", bytes).finally(() => connection.close());
}

export async function readText(
  host: Host,
  stream: ReadableStream<Uint8Array<ArrayBuffer>>,
  limit = LARGEST_UNPACKED,
): Promise<string> {
  return decodeText(host, new Uint8Array(await (await readAtMost(stream, limit)).arrayBuffer()));
}

export async function fetchText(host: Host, url: string | URL): Promise<string> {
  const response = await fetch(url).catch(() => {
    throw new FormatError("it could not be reached, or its server does not let other sites read it (CORS)");
  });
  if (!response.ok || !response.body) throw new FormatError(`its server answered ${response.status}`);
  return readText(host, response.body);
}
