// Makes the calls of generated code that standard input describes, and prints the memory that each asks for.
import { Buffer } from "node:buffer";
import process from "node:process";
import { json } from "node:stream/consumers";

const { Instance, Memory, Module } = globalThis.WebAssembly;
// Above 2 GB, where an address is negative if it is taken as signed.
const base = 2 ** 31 + 64;
const memory = new Memory({ initial: 2 ** 15 + 64 });
const bytes = Buffer.from(memory.buffer, base);
const results = [];
for (const { module, calls } of await json(process.stdin)) {
  const { exports } = new Instance(new Module(Uint8Array.from(module)), { env: { memory } });
  for (const { name, states, tables, from, length } of calls) {
    const size = bytes.write(states, "hex");
    bytes.fill(0xaa, size, 2 * size);
    bytes.write(tables, 2 * size, "hex");
    exports[name](base, base + size, base + 2 * size);
    results.push(bytes.toString("hex", from, from + length));
  }
}
process.stdout.write(results.join("\n"));
