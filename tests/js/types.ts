// test_package.py compiles this against the installed package. Each line that must not compile says so.
import { compare, encode, explain, load, render, SheerError, UsageError, type Scene } from "sheer";

const scene: Scene = await load(new Uint8Array(), { name: "a.obj", files: { "a.mtl": new Blob([]) }, strict: true });
const picture = await scene.render({ size: [64, 32], maps: ["depth"], hide: ["a*"], signal: AbortSignal.timeout(9) });
new ImageData(picture.data, picture.width);
const depth: Float32Array = picture.maps.depth.data;
const floats: Float32Array = (await render("a.glb", { bitDepth: 32, maxTriangles: "20M" })).data;
const file: Uint8Array = await encode("a.glb", { format: "webp", quality: 80, background: [0, 0, 0], lamps: false });
const rank: number = (await compare("a.glb", { aa: "none" })).techniques[0].rank;
const findings: string[] = (await explain("a.glb", 1, 2, { technique: "alpha-test" })).findings;
await scene.render({ ...await scene.camera(), environment: file });
const error: SheerError = new UsageError();

// @ts-expect-error There is no such technique.
await scene.render({ technique: "sortd" });
// @ts-expect-error There is no such option.
await scene.render({ max_pixels: 9 });
// @ts-expect-error Pixels have no quality.
await scene.render({ quality: 9 });
// @ts-expect-error They are bytes.
const wrong: Float32Array = (await scene.render()).data;
