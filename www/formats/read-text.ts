// The text of a file or of an address, in any of the usual encodings.

import { Connection } from "../library/connection";
import type { Host } from "../library/host";
import { LARGEST_UNPACKED, readAtMost } from "./packing";
import { FormatError } from "./reading";

/** Reads UTF-8 here. Anything else goes to the checker, so that every way in agrees on what a file says. */
export async function decodeText(host: Host, bytes: Uint8Array): Promise<string> {
  const text = new TextDecoder().decode(bytes);
  if (!text.includes("\0") && !text.includes("\ufffd")) return text;
  const connection = new Connection(host);
  return connection.call("decode", bytes).finally(() => connection.close());
}

export async function readText(host: Host, stream: ReadableStream<Uint8Array<ArrayBuffer>>): Promise<string> {
  return decodeText(host, new Uint8Array(await (await readAtMost(stream, LARGEST_UNPACKED)).arrayBuffer()));
}

export async function fetchText(host: Host, url: string | URL): Promise<string> {
  const response = await fetch(url).catch(() => {
    throw new FormatError("it could not be reached, or its server does not let other sites read it (CORS)");
  });
  if (!response.ok || !response.body) throw new FormatError(`its server answered ${response.status}`);
  return readText(host, response.body);
}
