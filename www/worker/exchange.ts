// Carries buffers between this worker's mailbox and the other workers of its check. It never looks into them.

import type { Mailbox } from "../generated/unweave";
import type { Ports } from "./protocol";

export class Exchange {
  #ports: Ports = [];
  #hasAsked = false;
  #onDelivery?: () => void;

  /**
   * @param connect Asks the host for a port to each of so many workers.
   * @param fail Ends the check with what went wrong outside a slice of work.
   */
  constructor(
    private readonly mailbox: Mailbox,
    private readonly connect: (workers: number) => Promise<Ports>,
    private readonly fail: (error: unknown) => void,
  ) {}

  /** Whether there are other workers, or soon will be. */
  get isShared(): boolean {
    return this.#hasAsked;
  }

  /** Whether there is nothing to do until the next delivery. */
  get isWaiting(): boolean {
    return this.#hasAsked && this.mailbox.isWaiting();
  }

  set onDelivery(listener: () => void) {
    this.#onDelivery = listener;
  }

  /** Sends all that the mailbox holds. Until the ports are there, it stays where it is. */
  send(): void {
    if (!this.#hasAsked && this.mailbox.workers() > 1) {
      this.#hasAsked = true;
      this.connect(this.mailbox.workers())
        .then((ports) => this.#listen(ports))
        .catch(this.fail);
    }
    this.#ports.forEach((port, worker) => {
      const words = port && this.mailbox.collect(worker);
      if (words) port.postMessage(words, [words.buffer]);
    });
  }

  #listen(ports: Ports) {
    this.#ports = ports;
    ports.forEach((port, worker) => {
      if (!port) return;
      port.onmessage = ({ data }: MessageEvent<BigUint64Array>) => this.#deliver(worker, data);
      // A search that went on without these states could be called verified.
      port.onmessageerror = () => this.fail(new Error("a buffer from another worker could not be read"));
    });
    this.send();
  }

  #deliver(sender: number, words: BigUint64Array) {
    try {
      this.mailbox.deliver(sender, words);
      this.#onDelivery?.();
    } catch (error) {
      this.fail(error);
    }
  }
}
