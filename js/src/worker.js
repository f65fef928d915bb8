// The worker in which the module runs. It answers one job at a time, from engine.js.

import { SheerError, UsageError } from "./errors.js";
import { useDisk, useMemory } from "./files.js";
import { canShareMemory, isNode, nodeModule } from "./host.js";
import { startModule } from "./module.js";

class Cancelled extends Error {}
const FAILURES = { usage: UsageError, input: SheerError, cancelled: Cancelled };

let module, memory;
let arrays = [];
const loadedScenes = new Set();
/** The bytes of the last environment and background. While they stay the same, so does what is derived from them. */
const keptPictures = new Map();

function takeArray(address, size) {
  arrays.push(new Uint8Array(memory.buffer, address, size).slice().buffer);
}

const camelCase = (key) => key.replace(/_([a-z])/g, (_, letter) => letter.toUpperCase());

function withCamelCaseKeys(_, value) {
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [camelCase(key), item]));
}

function call(request) {
  const bytes = new TextEncoder().encode(JSON.stringify(request));
  const address = module._malloc(bytes.length) >>> 0;
  if (address === 0) throw new RangeError("out of memory");
  new Uint8Array(memory.buffer).set(bytes, address);
  module._sheer_call(address, bytes.length);
  module._free(address);
  const sent = arrays;
  arrays = [];
  const answer = JSON.parse(new TextDecoder().decode(sent.pop()), withCamelCaseKeys);
  if (answer.failure) throw new FAILURES[answer.failure](answer.message);
  return { answer, arrays: sent };
}

function showFiles({ files, folder }) {
  if (files || !isNode) useMemory(module, files);
  else useDisk(module, folder);
}

function keepPicture(name, bytes) {
  const kept = keptPictures.get(name);
  if (kept?.length === bytes.length && kept.every((byte, i) => byte === bytes[i])) return;
  useMemory(module, [[name, bytes]]);
  call({ call: "keep_picture", name, path: name });
  keptPictures.set(name, bytes);
}

function load(scene, source, withInfo) {
  showFiles(source);
  const { answer } = call({ call: "load", scene, path: source.path, options: source.options, with_info: withInfo });
  loadedScenes.add(scene);
  return answer;
}

function free(scene) {
  if (loadedScenes.delete(scene)) call({ call: "free", scene });
}

/** A job loads a scene if it has a `source`, makes its `request` if it has one, and frees the scene unless `keeps`. */
function run({ scene, source, request, pictures = [], folder, keeps }) {
  try {
    const loaded = source && load(scene, source, request ? null : true);
    for (const [name, bytes] of pictures) keepPicture(name, bytes);
    showFiles({ folder });
    return { loaded, arrays: [], ...(request && call({ ...request, scene })) };
  } finally {
    useMemory(module);
    if (!keeps) free(scene);
  }
}

function reply(job) {
  try {
    return { ...run(job), isLoaded: loadedScenes.has(job.scene) };
  } catch (error) {
    // After anything else, such as a trap, the module's state cannot be trusted.
    const failure = Object.keys(FAILURES).find((kind) => error.constructor === FAILURES[kind]) ?? "crash";
    return { failure, message: error.message ?? String(error), isLoaded: loadedScenes.has(job.scene) };
  }
}

async function serve() {
  const port = isNode ? (await nodeModule("worker_threads")).parentPort : globalThis;
  try {
    ({ module, memory } = await startModule({ takeArray, printErr: () => {} }));
    if (isNode) useDisk(module, "/");  // A container's quota of cores is in a file.
    const address = module._sheer_start() >>> 0;
    port.addEventListener("message", ({ data }) => {
      const message = reply(data);
      port.postMessage(message, message.arrays ?? []);
    });
    port.postMessage({ cancelFlag: canShareMemory ? new Int32Array(memory.buffer, address, 1) : null });
  } catch (error) {
    port.postMessage({ failure: "crash", message: error.message });
  }
}

serve();
