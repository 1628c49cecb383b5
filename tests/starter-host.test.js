// The move from the starter module to the whole one.

import { expect, test } from "vitest";
import { Connection } from "../www/library/connection";
import { startingWith } from "../www/library/starter-host";

test("an open call is repeated on the whole module, whatever the worker that it leaves still reports", async () => {
  const workers = [];
  const spawn = (receive, crashed) => {
    const messages = [];
    workers.push({ receive, crashed, messages });
    return { post: (message) => messages.push(message), terminate() {} };
  };
  const connection = new Connection(startingWith(async () => "starter", { module: async () => "whole", spawn }));
  const answer = connection.call("decode", "bytes");
  const heardBy = (index) => workers[index]?.messages.map(({ module, request }) => module ?? request);
  await expect.poll(() => heardBy(0)).toEqual(["starter", "bytes"]);

  workers[0].receive({ kind: "crashed", reason: "a trap", lacksCode: true });
  workers[0].crashed("its worker was ended");
  await expect.poll(() => heardBy(1)).toEqual(["whole", "bytes"]);
  workers[1].receive({ kind: "result", id: 0, result: "text" });
  expect(await answer).toBe("text");

  workers[1].crashed("its worker was ended");
  await expect(connection.call("decode", "bytes")).rejects.toThrow("its worker was ended");
});
