// Has the site copied into the browser, so that it works without a network from then on.

/** The copy must not compete with what the visitor is waiting for. */
const DELAY_MS = 1500;

async function register() {
  try {
    const registration = await navigator.serviceWorker.register("service-worker.js");
    await registration.update();
  } catch {
    // The page is offline, insecure or barred from storage, and works as it did.
  }
}

/** Does nothing in a single-file page, or in a frame of someone else's page. */
export function keepOffline(): void {
  if (import.meta.env.MODE === "single-file" || window.top !== window) return;
  addEventListener("load", () => setTimeout(register, DELAY_MS));
}
