// Starts the WebAssembly module on the thread that calls this.

import { SheerError } from "./errors.js";
import { adaptDisk } from "./files.js";
import { canShareMemory, coreCount, isNode, nodeModule } from "./host.js";
import createModule from "./sheer.mjs";

const PAGES_IN_A_MEGABYTE = 16;

/** A shared memory reserves its greatest size at once, which a phone may refuse. */
function createMemory() {
  for (const megabytes of [4096, 2048, 1024, 512, 256]) {
    try {
      const [initial, maximum] = [64 * PAGES_IN_A_MEGABYTE, megabytes * PAGES_IN_A_MEGABYTE];
      return new WebAssembly.Memory({ initial, maximum, shared: true });
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }
  throw new SheerError("there is not enough memory to start sheer");
}

export async function startModule(settings) {
  const memory = createMemory();
  const module = await createModule({ wasmMemory: memory, canShareMemory, cores: await coreCount(), ...settings });
  if (isNode) adaptDisk(module, await nodeModule("fs"));
  return { module, memory };
}
