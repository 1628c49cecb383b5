// `unweave serve`.

import { once } from "node:events";
import { existsSync } from "node:fs";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Subcommand, UsageError } from "./arguments";
import { staticServer } from "./static-server";

const USUAL_PORT = 8080;

/** A page on another port may embed the site, whose files are all public. */
const FOR_EMBEDDING = { "access-control-allow-origin": "*", "cross-origin-resource-policy": "cross-origin" };

async function listen(server: Server, port: number) {
  try {
    await once(server.listen(port, "127.0.0.1"), "listening");
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const why = code === "EADDRINUSE" ? "is in use" : `cannot be used (${message})`;
    throw new UsageError(`Port ${port} ${why}. Choose another with --port.`);
  }
}

export default {
  usage: "serve [--port N]",
  purpose: "Serves the playground on this machine",
  flags: { port: { value: "N", help: `${USUAL_PORT} by default, or a free one if that is taken` } },

  async run(args) {
    if (args.operands.length > 0) throw new UsageError("serve takes no file. Open the model in the page.");
    const site = join(dirname(fileURLToPath(import.meta.url)), "../site");
    if (!existsSync(site)) throw new UsageError("The playground is not built. Run `npm run build`.");
    const server = staticServer(site, FOR_EMBEDDING);
    const port = args.wholeNumber("port", 65535);
    await (port === undefined ? listen(server, USUAL_PORT).catch(() => listen(server, 0)) : listen(server, port));
    console.log(`The playground is at http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
    await once(server, "close");
    return 0;
  },
} satisfies Subcommand;
