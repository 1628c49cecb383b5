// The built checker, called in this thread: thousands of small checks would spend their time starting workers.

import { readFileSync } from "node:fs";
import { Assistant, Check, initSync, Mailbox, Options } from "../../www/generated/unweave.js";

initSync({ module: readFileSync(new URL("../../www/generated/unweave_bg.wasm", import.meta.url)) });

/** The report of a check, which advances by `step` states at a time and is stopped after about `most`. */
export function check(source, options, most = 1 << 21, step = Math.min(most, 1024)) {
  const { workers = 1 } = options;
  const readOptions = () => new Options({ memory: "16M", ...options });
  const mailboxes = Array.from({ length: workers }, (_, worker) => new Mailbox(worker, workers));
  const running = new Check(source, readOptions(), mailboxes[0], 1);
  const assistants = mailboxes.slice(1).map((mailbox) => new Assistant(source, readOptions(), mailbox));
  const carryFrom = (sender) =>
    mailboxes.forEach((mailbox, receiver) => {
      const words = mailboxes[sender].collect(receiver);
      if (words) mailbox.deliver(sender, words);
    });
  while (running.advance(step)) {
    carryFrom(0);
    assistants.forEach((assistant, index) => {
      assistant.advance(step);
      carryFrom(index + 1);
    });
    const { examined, states } = running.progress();
    if (Math.max(examined, states) > most) running.stop("user");
  }
  const report = running.report();
  [running, ...assistants, ...mailboxes].forEach((each) => each.free());
  return report;
}
