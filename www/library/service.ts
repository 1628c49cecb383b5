// A worker for quick questions, which is started when needed and replaced when it crashes or hangs.

import type { Operation, Operations } from "../worker/protocol";
import { Connection } from "./connection";
import type { Host } from "./host";

export class Service {
  #connection?: Connection;
  #unanswered = 0;
  #idleTimer?: ReturnType<typeof setTimeout>;

  /**
   * @param patienceSeconds How long an answer may take.
   * @param idleSeconds How long after its last answer the worker is ended. Without it, it stays until it is closed.
   */
  constructor(
    private readonly host: Host,
    private readonly patienceSeconds = 30,
    private readonly idleSeconds?: number,
  ) {}

  async call<Name extends Operation>(
    operation: Name,
    request: Operations[Name]["request"],
  ): Promise<Operations[Name]["result"]> {
    if (!this.#connection || this.#connection.isClosed) this.#connection = new Connection(this.host);
    const connection = this.#connection;
    let timer;
    this.#unanswered++;
    clearTimeout(this.#idleTimer);
    try {
      // A slow download is no hang.
      await connection.ready;
      const giveUp = () => connection.close(`it gave no answer in ${this.patienceSeconds} seconds`);
      timer = setTimeout(giveUp, this.patienceSeconds * 1000);
      return await connection.call(operation, request);
    } finally {
      clearTimeout(timer);
      if (--this.#unanswered === 0 && this.idleSeconds !== undefined) {
        this.#idleTimer = setTimeout(() => this.close(), this.idleSeconds * 1000);
      }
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
