// What differs between Node and a browser.

export const isNode = typeof process === "object" && typeof process.versions?.node === "string" &&
  process.type !== "renderer";

/** One of Node's modules. The name is built at run time, so that a bundler for browsers leaves it alone. */
export const nodeModule = (name) => import(/* webpackIgnore: true */ /* @vite-ignore */ `node:${name}`);

/** A browser shares memory between workers only on a page that is cross-origin isolated. */
export const canShareMemory = typeof SharedArrayBuffer === "function" && globalThis.crossOriginIsolated !== false;

/** Each thread is a worker, which costs time and memory to start. So more than this are used only when asked for. */
const MOST_THREADS = 16;

export async function coreCount() {
  const cores = isNode ? (await nodeModule("os")).availableParallelism() : navigator.hardwareConcurrency;
  return Math.min(cores ?? 1, MOST_THREADS);
}
