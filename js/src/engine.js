// The caller's side of the worker: a queue of jobs, cancelling, and a new worker when the old one has to go.

import { SheerError, UsageError } from "./errors.js";
import { isNode, nodeModule } from "./host.js";

/** How long a cancelled job may take to stop by itself. Then its worker is ended, and scenes are loaded again. */
const GRACE_MS = 1000;

/** One worker, from its start to its end. */
class Connection {
  /** The scenes that it holds. */
  scenes = new Set();
  hasEnded = false;
  #worker = null;
  #cancelFlag = null;
  #receive = () => {};
  #started = this.#start();

  async #start() {
    const crash = (error) => this.end(error.message ?? "its worker could not be loaded");
    const NodeWorker = isNode && (await nodeModule("worker_threads")).Worker;
    if (this.hasEnded) return { failure: "crash", message: "it was closed" };
    if (isNode) {
      // Some of the program's own flags, such as --input-type, would stop a worker from starting.
      this.#worker = new NodeWorker(new URL("./worker.js", import.meta.url), { execArgv: [] });
      this.#worker.on("message", (message) => this.#receive(message)).on("error", crash);
      this.#worker.on("exit", () => this.end("its worker ended"));
    } else {
      this.#worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
      this.#worker.addEventListener("message", ({ data }) => this.#receive(data));
      this.#worker.addEventListener("error", crash);
    }
    const greeting = await this.#nextMessage();
    this.#cancelFlag = greeting.cancelFlag;
    return greeting;
  }

  #nextMessage() {
    return new Promise((resolve) => { this.#receive = resolve; });
  }

  async ask(job, signal) {
    const greeting = await this.#started;
    if (greeting.failure) return { failure: "crash", message: `sheer could not start: ${greeting.message}` };
    let timer;
    const cancel = () => {
      if (this.#cancelFlag) Atomics.store(this.#cancelFlag, 0, 1);
      timer = setTimeout(() => this.end("it was cancelled"), this.#cancelFlag ? GRACE_MS : 0);
    };
    try {
      if (signal?.aborted) return { failure: "cancelled", isLoaded: this.scenes.has(job.scene) };
      if (this.hasEnded) return { failure: "crash", message: "it was closed" };
      if (this.#cancelFlag) Atomics.store(this.#cancelFlag, 0, 0);
      signal?.addEventListener("abort", cancel, { once: true });
      this.#worker.ref?.();
      this.#worker.postMessage(job);
      return await this.#nextMessage();
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", cancel);
      this.#worker.unref?.();  // An idle worker does not keep a Node program alive.
    }
  }

  end(message) {
    this.hasEnded = true;
    this.#receive({ failure: "crash", message });
    return this.#worker?.terminate();
  }
}

let connection = null;
let queue = Promise.resolve();

async function runNow({ source, ...job }, signal) {
  signal?.throwIfAborted();
  if (connection === null || connection.hasEnded) connection = new Connection();
  const used = connection;
  const reply = await used.ask({ ...job, source: used.scenes.has(job.scene) ? null : source }, signal);
  if (reply.isLoaded) used.scenes.add(job.scene);
  else used.scenes.delete(job.scene);
  if (reply.failure === "crash") {
    used.end();
    const hasStarted = !reply.message.startsWith("sheer could not start");
    throw new SheerError(hasStarted ? `${source?.path ?? "sheer"}: the work stopped: ${reply.message}` : reply.message);
  }
  if (reply.failure) throw new (reply.failure === "usage" ? UsageError : SheerError)(reply.message);
  return reply;
}

/** Runs a job of worker.js after those before it. Once `signal` is aborted, the promise is rejected at once. */
export function run(job, signal) {
  const done = queue.then(() => runNow(job, signal));
  queue = done.then(() => {}, () => {});
  if (!signal) return done;
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal.reason);
    if (signal.aborted) abort();
    else signal.addEventListener("abort", abort, { once: true });
    done.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

/** Frees a scene's memory, once the jobs before this are done. It starts no worker for that. */
export function free(scene) {
  const holdsIt = () => connection !== null && !connection.hasEnded && connection.scenes.has(scene);
  queue = queue.then(() => holdsIt() && runNow({ scene })).then(() => {}, () => {});
}

export function close() {
  queue = queue.then(() => connection?.end("it was closed")).then(() => {});
  return queue;
}
