// The package's interface, as a Node program uses it. test_package.py writes the models, and runs this.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { close, compare, encode, explain, load, render, SheerError, UsageError } from "sheer";
import { fromWindowsPath, toWindowsPath } from "./node_modules/sheer/paths.js";

const FLOWER = "examples/models/flower.glb";
const CROSSING = "examples/scenes/crossing.json";
/** card.gltf is a red unit square of alpha 0.5, which this camera sees from 2 away, and which fills its picture. */
const HEAD_ON = { size: 8, position: [0.5, 0.5, 2], target: [0.5, 0.5, 0], fov: 10 };
const LONG_FRAME = { size: 3000, technique: "sorted", aa: "ssaa256" };

const firstPixel = ({ data }) => [...data.slice(0, 4)];
const rejects = (promise, kind, message) =>
  assert.rejects(promise, (error) => error.constructor === kind && message.test(error.message));
const nextRenderWorks = async () => assert.deepEqual(firstPixel(await render("card.gltf", HEAD_ON)), [255, 0, 0, 128]);

test("pixels have the colour on paper, at each depth", async () => {
  await nextRenderWorks();
  assert.deepEqual(firstPixel(await render("card.gltf", { ...HEAD_ON, bitDepth: 16 })), [65535, 0, 0, 32768]);
  const floats = await render("card.gltf", { ...HEAD_ON, size: [6, 4], bitDepth: 32, background: [0, 0, 1] });
  assert.deepEqual([floats.width, floats.height, floats.data.length], [6, 4, 96]);
  firstPixel(floats).forEach((value, i) => assert.ok(Math.abs(value - [0.5, 0, 0.5, 1][i]) < 1e-3));
});

test("a path, a URL and each kind of bytes give one picture", async () => {
  const bytes = fs.readFileSync(FLOWER);
  const expected = await render(FLOWER, { size: 24 });
  const padded = new Uint8Array([0, ...bytes, 0]);
  const parts = [padded.subarray(1, -1), padded.buffer.slice(1, -1)];
  for (const input of [pathToFileURL(FLOWER), bytes, new Blob([bytes]), ...parts]) {
    assert.deepEqual(await render(input, { size: 24 }), expected);
  }
  const pending = render(bytes, { size: 24 });
  bytes.fill(0);
  assert.deepEqual(await pending, expected);
});

test("a model from bytes reads the files that it is given, and none from the disk", async () => {
  const [model, library, texture] = ["card.obj", "card.mtl", "noise.png"].map((name) => fs.readFileSync(name));
  const files = { "a/card.mtl": library, "a/noise.png": texture };
  assert.deepEqual(await render(model, { name: "a/card.obj", files, size: 24, strict: true }),
    await render("card.obj", { size: 24 }));
  const warnings = [];
  await render(model, { name: "card.obj", size: 8, onWarning: (line) => warnings.push(line) });
  assert.match(warnings.join(), /card\.mtl/);
  await rejects(load(model, { name: "card.obj", files: { "../card.mtl": library } }), UsageError, /cannot be the name/);
});

test("a file that has changed is read again", async () => {
  fs.copyFileSync("card.gltf", "changing.gltf");
  await render("changing.gltf", HEAD_ON);
  fs.rmSync("changing.gltf");
  await rejects(render("changing.gltf"), SheerError, /^changing\.gltf: .*No such file/);
});

test("a scene gives its counts, maps, cameras, sheets and files", async () => {
  const scene = await load("card.gltf");
  assert.deepEqual([scene.info.triangles, scene.info.blendMaterials, scene.info.animations],
    [2, 1, [{ name: "slide", seconds: 2 }]]);
  const { maps } = await scene.render({ ...HEAD_ON, maps: ["depth", "normal", "deep"] });
  assert.ok(maps.depth.data.length === 64 && maps.depth.data.every((depth) => Math.abs(depth - 2) < 1e-5));
  assert.deepEqual([maps.normal.channels, Math.round(maps.normal.data[2])], [3, 1]);
  assert.equal(maps.deep.sampleCounts.reduce((a, b) => a + b) * maps.deep.channels, maps.deep.data.length);
  assert.deepEqual((await scene.camera(HEAD_ON)).position, HEAD_ON.position);
  assert.equal((await scene.render({ size: 8, turntable: 4, spriteSheet: true, columns: 4, padding: 0 })).width, 32);
  const signatures = { png: "\x89PNG", jpeg: "\xff\xd8\xff", webp: "RIFF", exr: "v/1" };
  for (const [format, signature] of Object.entries(signatures)) {
    assert.ok(Buffer.from(await scene.encode({ size: 8, format })).toString("latin1").startsWith(signature), format);
  }
  const last = scene.render(HEAD_ON);
  scene.dispose();
  assert.deepEqual(firstPixel(await last), [255, 0, 0, 128]);
  await rejects(scene.render(), UsageError, /disposed/);
});

test("a background may be a path or the bytes of a file", async () => {
  const over = (background) => render("card.gltf", { size: 24, background });
  assert.deepEqual(await over(fs.readFileSync("noise.png")), await over("noise.png"));
  const blue = await encode("card.gltf", { size: 4, background: "#0000ff", position: [0, 0, -9], target: [0, 0, -10],
    onWarning: () => {} });
  assert.deepEqual(firstPixel(await over(blue)), [0, 0, 255, 255]);
});

test("compare ranks every technique, and explain says what the native command does", async () => {
  const { techniques, recommended } = await compare(CROSSING, { size: 32 });
  const row = (name) => techniques.find(({ technique }) => technique === name);
  assert.deepEqual([techniques[0].technique, techniques[0].rmsError], ["exact", 0]);
  assert.ok(row("sorted").orderError > 1 && row("peel").rank < row("sorted").rank && row(recommended).recommendation);
  assert.deepEqual(row("sorted").picture.data,
    (await render(CROSSING, { size: 32, technique: "sorted", aa: "msaa4" })).data);

  const native = JSON.parse(fs.readFileSync("native.json"));
  const explanation = await explain(CROSSING, 14, 16, { size: 32, technique: "sorted" });
  assert.ok(native.fragments.length > 1);
  assert.deepEqual(explanation.findings, native.findings);
  assert.deepEqual(explanation.fragments.map((one) => [one.object, one.backFacing]),
    native.fragments.map((one) => [one.object, one.back_facing]));
  assert.match(explanation.text, /sorted/);
});

test("a wrong option is named as JavaScript spells it", async () => {
  for (const [options, message] of [
    [{ tonemap: "aces" }, /no option "tonemap"; did you mean "toneMap"/], [{ toneMap: "acs" }, /^toneMap: .*"aces"/],
    [{ zoom: NaN }, /zoom cannot be NaN/], [{ ground: "yes" }, /ground must be true or false/],
    [{ size: {} }, /size cannot be/], [{ turntable: 4 }, /frame: N or spriteSheet/]]) {
    await rejects(render("card.gltf", options), UsageError, message);
  }
  await rejects(render("card.gltf", { light: "traced" }), SheerError, /light: "traced" is not in this build/);
  await rejects(render("https://example.invalid/a.glb"), UsageError, /fetches nothing/);
  await rejects(explain("card.gltf", 0.5, 1), UsageError, /whole numbers/);
});

test("a damaged file, or one past a limit, is rejected, and the next render works", async () => {
  const bytes = fs.readFileSync(FLOWER);
  for (const [input, options, message] of [
    [bytes.subarray(0, 5000), { name: "cut.glb" }, /^cut\.glb: /],
    [new Uint8Array(), {}, /^model\.glb: /],
    [bytes, { maxTriangles: 10 }, /maxTriangles/],
    [bytes, { size: 100, maxPixels: 9000 }, /maxPixels|limit/],
    [bytes, { size: 16000 }, /out of memory/]]) {
    await rejects(render(input, options), SheerError, message);
    await nextRenderWorks();
  }
});

test("the event loop runs during a frame, which can be cancelled", async () => {
  const scene = await load(FLOWER);
  const before = await scene.render({ size: 24 });
  const controller = new AbortController();
  const [running, waiting] = [1, 2].map(() => scene.render({ ...LONG_FRAME, signal: controller.signal }));
  const after = scene.render({ size: 24 });
  setTimeout(() => controller.abort(), 200);
  await Promise.all([running, waiting].map((call) => assert.rejects(call, { name: "AbortError" })));
  assert.deepEqual(await after, before);
  await assert.rejects(scene.render({ signal: AbortSignal.abort(new RangeError()) }), RangeError);
});

test("a scene outlives its worker", async () => {
  const scene = await load(fs.readFileSync(FLOWER));
  const before = await scene.render({ size: 24 });
  await close();
  assert.deepEqual(await scene.render({ size: 24 }), before);
});

test("a thousand renders keep the memory flat", async () => {
  await close();
  const bytes = fs.readFileSync("card.obj");
  const files = Object.fromEntries(["card.mtl", "noise.png"].map((name) => [name, fs.readFileSync(name)]));
  // A leak of this file, or of one float picture, for each render would come to 64 MB or more.
  files.unused = new Uint8Array(100_000);
  const megabytesAfter = async (count) => {
    for (let i = 0; i < count; ++i) {
      await encode(bytes, { name: "card.obj", files, size: 80, light: "fast", azimuth: i % 60 });
    }
    return process.memoryUsage.rss() / 1e6;
  };
  const settled = await megabytesAfter(300);
  const last = await megabytesAfter(700);
  assert.ok(last < settled + 30, `from ${settled} to ${last} MB`);
});

test("a program ends by itself once its last picture has come", () => {
  const program = 'import { render } from "sheer"; render("card.gltf", { size: 8 }).then((p) => console.log(p.width));';
  const output = execFileSync(process.execPath, ["--input-type=module", "-e", program], { timeout: 60_000 });
  assert.equal(output.toString(), "8\n");
});

test("the paths of Windows go into the module and back", () => {
  for (const [path, inside, back] of [["C:\\a\\b.glb", "/C:/a/b.glb", "C:/a/b.glb"], ["d:\\", "/d:/", "d:/"],
    ["\\\\nas\\art\\b.glb", "/UNC/nas/art/b.glb", "//nas/art/b.glb"]]) {
    assert.deepEqual([fromWindowsPath(path), toWindowsPath(inside)], [inside, back]);
  }
  assert.deepEqual([fromWindowsPath("a\\b.glb"), toWindowsPath("/C:")], ["a/b.glb", "C:/"]);
});
