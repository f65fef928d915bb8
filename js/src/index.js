// The package's interface. index.d.ts describes it.

import * as engine from "./engine.js";
import { UsageError } from "./errors.js";
import { readOptions, readSource, splitOptions, workingFolder } from "./inputs.js";

export { close } from "./engine.js";
export { SheerError, UsageError } from "./errors.js";
export { VERSION as version } from "./tables.js";

const SAMPLE_ARRAYS = { 8: Uint8ClampedArray, 16: Uint16Array, 32: Float32Array };

/** For each call, what the caller gets from the module's answer and its arrays. */
const RESULTS = {
  render({ width, height, bitDepth, maps }, [samples, ...rest]) {
    const entries = maps.map(({ kind, ...map }, i) => {
      const counts = kind === "deep" && { sampleCounts: new Uint32Array(rest[2 * i + 1]) };
      return [kind, { ...map, data: new Float32Array(rest[2 * i]), ...counts }];
    });
    return { width, height, data: new SAMPLE_ARRAYS[bitDepth](samples), maps: Object.fromEntries(entries) };
  },
  encode: (_, [bytes]) => new Uint8Array(bytes),
  compare(comparison, pictures) {
    const [width, height] = comparison.size;
    comparison.techniques.forEach((row, i) => {
      row.picture = { width, height, data: new Uint8ClampedArray(pictures[i]) };
    });
    return comparison;
  },
  explain: (explanation, [text]) => ({ ...explanation, text: new TextDecoder().decode(text) }),
  camera: (pose) => pose,
};

const warnOnConsole = (line) => console.warn(`sheer: warning: ${line}`);

let lastScene = 0;

/** `job` has the scene's number, a promise of its source, and whether the worker keeps the scene. */
async function draw(job, request, { signal, onWarning = warnOnConsole, ...given }) {
  const folder = workingFolder();
  const [source, { options, pictures }] = await Promise.all([job.source, readOptions(given)]);
  if (request.call === "explain" && !request.pixel.every(Number.isInteger)) {
    throw new UsageError("a pixel is two whole numbers, x and y");
  }
  const { loaded, answer, arrays } =
    await engine.run({ ...job, source, request: { ...request, options, path: source.path }, pictures, folder }, signal);
  for (const line of [...(job.keeps ? [] : loaded.warnings), ...(answer.warnings ?? [])]) onWarning(line);
  return RESULTS[request.call](answer, arrays);
}

const forgottenScenes = new FinalizationRegistry(engine.free);

class Scene {
  #job;
  #calls = new Set();

  constructor(job, info) {
    this.#job = job;
    this.info = info;
    forgottenScenes.register(this, job.scene, this);
  }

  render(options) { return this.#draw({ call: "render" }, options); }
  encode(options) { return this.#draw({ call: "encode" }, options); }
  compare(options) { return this.#draw({ call: "compare" }, options); }
  explain(x, y, options) { return this.#draw({ call: "explain", pixel: [x, y] }, options); }
  camera(options) { return this.#draw({ call: "camera" }, options); }

  async #draw(request, options = {}) {
    if (this.#job === null) throw new UsageError("this scene has been disposed of");
    const call = draw(this.#job, request, options);
    this.#calls.add(call);
    return call.finally(() => this.#calls.delete(call));
  }

  dispose() {
    if (this.#job === null) return;
    const { scene } = this.#job;
    this.#job = null;
    forgottenScenes.unregister(this);
    Promise.allSettled(this.#calls).then(() => engine.free(scene));
  }
}

if (Symbol.dispose) Scene.prototype[Symbol.dispose] = Scene.prototype.dispose;

export async function load(input, { signal, onWarning = warnOnConsole, ...options } = {}) {
  const job = { scene: ++lastScene, source: await readSource(input, options), keeps: true };
  try {
    const { loaded } = await engine.run(job, signal);
    for (const line of loaded.warnings) onWarning(line);
    return new Scene(job, loaded);
  } catch (error) {
    engine.free(job.scene);  // A load that is cancelled late still finishes.
    throw error;
  }
}

async function drawOnce(input, request, options = {}) {
  const split = splitOptions(options);
  return draw({ scene: ++lastScene, source: readSource(input, split.load), keeps: false }, request, split.draw);
}

export const render = (input, options) => drawOnce(input, { call: "render" }, options);
export const encode = (input, options) => drawOnce(input, { call: "encode" }, options);
export const compare = (input, options) => drawOnce(input, { call: "compare" }, options);
export const explain = (input, x, y, options) => drawOnce(input, { call: "explain", pixel: [x, y] }, options);
