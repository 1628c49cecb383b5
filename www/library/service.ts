// A worker for quick questions, which is started when needed and replaced when it crashes or hangs.

import type { Operation, Operations } from "../worker/protocol";
import { Connection } from "./connection";
import type { Host } from "./host";

export class Service {
  #connection?: Connection;
  #unanswered = 0;

  /** @param patienceSeconds How long an answer may take. */
  constructor(
    private readonly host: Host,
    private readonly patienceSeconds = 30,
  ) {}

  async call<Name extends Operation>(
    operation: Name,
    request: Operations[Name]["request"],
  ): Promise<Operations[Name]["result"]> {
    if (!this.#connection || this.#connection.isClosed) this.#connection = new Connection(this.host);
    const connection = this.#connection;
    let timer;
    this.#unanswered++;
    try {
      // A slow download is no hang.
      await connection.ready;
      const giveUp = () => connection.close(`it gave no answer in ${this.patienceSeconds} seconds`);
      timer = setTimeout(giveUp, this.patienceSeconds * 1000);
      return await connection.call(operation, request);
    } finally {
      clearTimeout(timer);
      this.#unanswered--;
    }
  }

  /** Drops the questions that are waiting, so that the next need not wait for them. */
  abandon(): void {
    if (this.#unanswered > 0) this.close();
  }

  close(): void {
    this.#connection?.close();
  }
}
