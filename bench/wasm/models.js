// Measures the npm package on glTF models: a frame beside the native sheer's, and from file to PNG beside three.js in
// headless Chromium. Run it as ./dev wasm --bench MODEL...

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

import { encode } from "../../build/wasm/package/index.js";

const inCheckout = (name) => fileURLToPath(new URL(`../../${name}`, import.meta.url));
const NATIVE = path.join(process.env.SHEER_BUILD ?? inCheckout("build/release"), "sheer");
const COMMAND = inCheckout("build/wasm/package/command.js");
const SIZE = 1024;
const RUNS = Number(process.env.RUNS ?? 3);

async function medianTime(work) {
  const times = [];
  for (let run = 0; run < RUNS; ++run) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b)[Math.floor(RUNS / 2)];
}

function frameTime(program, model) {
  const words = ["bench", model, "--size", SIZE, "--light", "fast", "--frames", 15, "--json"];
  return JSON.parse(execFileSync(program, words, { stdio: ["ignore", "pipe", "ignore"] })).median_ms;
}

/** A new Chromium on three.html, with a server that has only that page, three.js and the model's folder. */
async function startThree(model) {
  const roots = { three: inCheckout("build/wasm/three/node_modules/three"), model: path.dirname(model) };
  const server = http.createServer(async (request, response) => {
    const [, root, ...rest] = decodeURIComponent(request.url).split("/");
    if (root === "next") return server.emit("ready", response, Buffer.concat(await request.toArray()));
    const file = root in roots ? path.join(roots[root], path.join("/", ...rest)) : inCheckout("bench/wasm/three.html");
    if (file.endsWith(".js")) response.setHeader("Content-Type", "text/javascript");
    fs.createReadStream(file).on("error", () => response.writeHead(404).end()).pipe(response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const profile = fs.mkdtempSync(path.join(os.tmpdir(), "sheer-bench-"));
  const browser = spawn("chromium", [
    "--headless", "--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-quic", "--no-first-run",
    "--disable-background-networking", "--disable-component-update", "--disable-sync", `--user-data-dir=${profile}`,
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--remote-debugging-pipe",
    ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []), `http://127.0.0.1:${server.address().port}/`,
  ], { detached: true, stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"] });
  let [waiting] = await once(server, "ready");
  return {
    async draw() {
      let png;
      waiting.end(JSON.stringify({ url: `/model/${encodeURIComponent(path.basename(model))}`, size: SIZE }));
      [waiting, png] = await once(server, "ready");
      if (png.length === 0) throw new Error(`three.js could not draw ${model}`);
      fs.writeFileSync(inCheckout("build/wasm/three/three.png"), png);
    },
    async stop() {
      process.kill(-browser.pid, "SIGKILL");
      await once(browser, "exit");
      server.close().closeAllConnections();
      await fs.promises.rm(profile, { recursive: true, force: true, maxRetries: 9 });
    },
  };
}

async function raceFromNothing(model) {
  const words = ["render", model, "--size", SIZE, "--light", "fast", "-o", inCheckout("build/wasm/three/sheer.png")];
  const ours = await medianTime(() => execFileSync(COMMAND, words, { stdio: "ignore" }));
  const start = performance.now();
  const three = await startThree(model);
  await three.draw();
  return { times: [ours, performance.now() - start], three };
}

/** In programs that are running, and have drawn the model before. Both read the file again. */
async function raceWhenRunning(model, three) {
  const draw = () => encode(model, { size: SIZE, light: "fast", onWarning: () => {} });
  await draw();
  return [await medianTime(draw), await medianTime(three.draw)];
}

const row = (name, cells) =>
  console.log(name.slice(0, 29).padEnd(30) + cells.map((cell) => cell.padStart(27)).join(""));
const ratios = [[], [], []];
row("Milliseconds", ["a frame", "file to PNG, new process", "the same, running"]);
row("", ["native, Node", "Node, three.js", "Node, three.js"]);
for (const model of process.argv.slice(2).map((name) => path.resolve(name))) {
  const frames = [frameTime(NATIVE, model), frameTime(COMMAND, model)];
  const { times, three } = await raceFromNothing(model);
  const races = [frames, times, await raceWhenRunning(model, three)];
  await three.stop();
  races.forEach(([first, second], i) => ratios[i].push(second / first));
  row(path.basename(model), races.map(([a, b]) => `${a.toFixed(0)}, ${b.toFixed(0)}: ${(b / a).toFixed(1)}x`));
}
row("geometric mean", ratios.map((all) => `${(all.reduce((a, b) => a * b) ** (1 / all.length)).toFixed(1)}x`));
