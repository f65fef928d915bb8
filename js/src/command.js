#!/usr/bin/env node
// The command `sheer`: the native command's own code, on this process's files.

import fs from "node:fs";
import tty from "node:tty";

import { useDisk } from "./files.js";
import { startModule } from "./module.js";
import { modulePath } from "./paths.js";

/** These work by starting other programs, which WebAssembly cannot do. */
const LEFT_OUT = ["batch", "view"];

/** Emscripten would take the bytes for lines of text, and spoil a PNG. */
function writeRawBytes({ FS, NODEFS }, descriptor) {
  const stream = FS.streams[descriptor];
  if (!tty.isatty(descriptor)) stream.tty = null;
  const write = (_, heap, offset, length) => NODEFS.tryFSOperation(() => {
    const bytes = new Uint8Array(heap.buffer, offset, length);
    for (let done = 0; done < length;) {
      try {
        done += fs.writeSync(descriptor, bytes, done);
      } catch (error) {
        if (error.code !== "EAGAIN") throw error;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);  // The pipe is full.
      }
    }
    return length;
  });
  stream.stream_ops = { write };
}

function stop(message, code) {
  fs.writeSync(2, `sheer: ${message}\n`);
  process.exit(code);
}

const words = process.argv.slice(2).map(modulePath);
if (LEFT_OUT.includes(words[0])) stop(`'${words[0]}' is not in the WebAssembly build: use the native sheer`, 2);
process.on("uncaughtException", (error) => stop(`the work stopped: ${error.message}`, 1));

const { module } = await startModule({ thisProgram: "sheer", onExit: process.exit });
useDisk(module, process.cwd());
writeRawBytes(module, 1);
writeRawBytes(module, 2);
// So that `onExit` is called, also when the thread of --timeout ends the program.
module.__emscripten_runtime_keepalive_clear();
process.exit(module.callMain(words));
