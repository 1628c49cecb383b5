// The worker's entry in browsers.

import { HOLDS_LOCK, type ToWorker } from "./protocol";
import { serve } from "./serve";

// A message comes back at once, where a timer would take 4 ms, or a second in a hidden tab.
function breathe(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

const receive = serve({ post: (message) => postMessage(message), breathe });
addEventListener("message", (event: MessageEvent<ToWorker>) => receive(event.data));

// There are no locks on a page that is not secure or whose storage is blocked. Stop still ends a check there.
navigator.locks?.request(self.name, () => new Promise(() => postMessage(HOLDS_LOCK))).catch(() => {});
