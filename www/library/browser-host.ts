// Workers and the module, in browsers.

import wasmUrl from "../generated/unweave_bg.wasm?url&no-inline";
import { messageOf } from "../text/errors";
// Started from a blob, a worker runs even when this script comes from another origin or from a file.
import InlineWorker from "../worker/browser?worker&inline";
import { type FromWorker, HOLDS_LOCK, transferredWith } from "../worker/protocol";
import { type Host, once } from "./host";
import { startingWith } from "./starter-host";

/** The checker's WebAssembly module: its address, its bytes, or the compiled module. */
export type WasmSource = string | URL | BufferSource | WebAssembly.Module;

async function compile(source: WasmSource): Promise<WebAssembly.Module> {
  if (source instanceof WebAssembly.Module) return source;
  if (typeof source !== "string" && !(source instanceof URL)) return WebAssembly.compile(source as BufferSource);
  try {
    const response = await fetch(source);
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    // Streaming insists on this type, which some static hosts do not send.
    const streams = response.headers.get("content-type") === "application/wasm";
    return await (streams ? WebAssembly.compileStreaming(response) : WebAssembly.compile(await response.arrayBuffer()));
  } catch (error) {
    throw new Error(`it could not be downloaded (${messageOf(error)})`, { cause: error });
  }
}

let module = once(() => compile(wasmUrl));

/** Takes the checker from `source`, and not from the file beside the script. */
export function useWasm(source: WasmSource): void {
  module = once(() => compile(source));
}

const withWholeModule: Host = {
  module: () => module(),

  spawn(receive, crashed) {
    const name = `unweave ${crypto.getRandomValues(new Uint32Array(2)).join("-")}`;
    const worker = new InlineWorker({ name });
    const ended = new AbortController();
    worker.onmessage = ({ data }: MessageEvent<FromWorker | typeof HOLDS_LOCK>) => {
      if (data !== HOLDS_LOCK) return receive(data);
      navigator.locks.request(name, { signal: ended.signal }, () => crashed("its worker was ended")).catch(() => {});
    };
    worker.onmessageerror = () => crashed("its answer could not be read");
    worker.onerror = (event) => {
      event.preventDefault();
      crashed(event.message || "its worker could not start");
    };
    const terminate = () => {
      ended.abort();
      worker.terminate();
    };
    return { post: (message) => worker.postMessage(message, transferredWith(message)), terminate };
  },
};

let host = withWholeModule;

/** Starts with the smaller module at `url`, and downloads the whole only when that lacks something. */
export function useStarterModule(url: string): void {
  host = startingWith(
    once(() => compile(url)),
    withWholeModule,
  );
}

export const browserHost: Host = {
  module: () => host.module(),
  spawn: (receive, crashed) => host.spawn(receive, crashed),
};
