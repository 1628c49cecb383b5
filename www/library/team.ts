// The further workers of one check. They are started when its first worker asks for them, and end with it.

import type { Control, ModelRequest, Ports } from "../worker/protocol";
import { messageOf } from "../text/errors";
import { Connection, WorkerError } from "./connection";
import type { Host } from "./host";

/** For each of so many workers, its ends of the channels to all others. */
function connectAll(workers: number): Ports[] {
  const ports = Array.from({ length: workers }, (): Ports => Array.from({ length: workers }, () => undefined));
  ports.forEach((own, worker) => {
    ports.slice(0, worker).forEach((theirs, other) => {
      const channel = new MessageChannel();
      own[other] = channel.port1;
      theirs[worker] = channel.port2;
    });
  });
  return ports;
}

export class Team {
  readonly #assistants: Connection[] = [];

  /** If any worker fails, so does `coordinator`: a search that lacks a part of its states must not go on. */
  constructor(host: Host, coordinator: Connection, request: ModelRequest, workers: number) {
    const [first = [], ...others] = connectAll(workers);
    coordinator.connect(first);
    others.forEach((ports, index) => {
      const assistant = new Connection(host);
      const worker = index + 1;
      this.#assistants.push(assistant);
      const fail = (error: unknown) => {
        const reason = error instanceof WorkerError ? error.reason : messageOf(error);
        coordinator.close(`worker ${worker + 1} of ${workers}: ${reason}`);
      };
      assistant.call("assist", { ...request, worker, workers }, () => assistant.connect(ports)).catch(fail);
    });
  }

  control(control: Control): void {
    this.#assistants.forEach((assistant) => assistant.control(control));
  }

  close(): void {
    this.#assistants.forEach((assistant) => assistant.close());
  }
}
