// The worker's entry in browsers.

import { HOLDS_LOCK, type ToWorker } from "./protocol";
import { serve } from "./serve";

// A message comes back at once, where a timer would take 4 ms, or a second in a hidden tab.
const echo = new MessageChannel();
const breathing: (() => void)[] = [];
echo.port1.onmessage = () => breathing.shift()?.();

function breathe(): Promise<void> {
  echo.port2.postMessage(null);
  return new Promise((resolve) => breathing.push(resolve));
}

const receive = serve({ post: (message) => postMessage(message), breathe, cores: navigator.hardwareConcurrency || 1 });
addEventListener("message", (event: MessageEvent<ToWorker>) => receive(event.data));

// There are no locks on a page that is not secure or whose storage is blocked. Stop still ends a check there.
navigator.locks?.request(self.name, () => new Promise(() => postMessage(HOLDS_LOCK))).catch(() => {});
