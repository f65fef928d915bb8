// Puts the npm package and the page together, around the module that CMake has built: node assemble.js build/wasm

import fs from "node:fs";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

import { optionTypes } from "./option_types.js";

const checkout = fileURLToPath(new URL("../..", import.meta.url));
const out = path.resolve(process.argv[2]);
const [packageFolder, pageFolder] = [`${out}/package`, `${out}/page`];
const EXAMPLES = ["models/demo.glb", "models/flower.glb", "scenes/crossing.json", "scenes/knot.json"];

const read = (name) => fs.readFileSync(path.resolve(checkout, name), "utf8");
const copy = (from, to) => fs.cpSync(path.resolve(checkout, from), to, { recursive: true });

/** The module's own table of options for each call, which is that of the command's flags. */
async function readTables() {
  const { startModule } = await import(pathToFileURL(`${packageFolder}/module.js`));
  let answer;
  const takeArray = (address, size) => { answer = Buffer.from(memory.buffer, address, size).toString(); };
  const { module, memory } = await startModule({ takeArray });
  return Object.fromEntries(["load", "render", "encode", "compare", "explain"].map((name) => {
    const request = JSON.stringify({ call: "describe", of: name });
    const address = module._malloc(request.length);
    Buffer.from(memory.buffer).write(request, address);
    module._sheer_call(address, request.length);
    return [name, JSON.parse(answer)];
  }));
}

function tablesModule(tables, version) {
  const names = (options) => [...new Set(options.map((option) => option.name))];
  const all = [...tables.load, ...tables.render];
  const constants = {
    VERSION: version,
    LOAD_OPTIONS: names(tables.load),
    PICTURE_OPTIONS: names(all.filter((option) => option.takes_picture)),
    PATH_OPTIONS: names(all.filter((option) => option.takes_picture || /FILE|DIR/.test(option.value))),
    CHOICES: Object.fromEntries(all.filter((option) => option.choices.length).map((one) => [one.name, one.choices])),
  };
  const line = ([name, value]) => `export const ${name} = ${JSON.stringify(value)};\n`;
  return Object.entries(constants).map(line).join("");
}

/** Of all that is compiled into the module. */
function copyLicences(folder) {
  for (const library of fs.readdirSync(`${out}/libraries`)) {
    copy(`${out}/libraries/${library}/debian/copyright`, `${folder}/${library}.txt`);
  }
  for (const name of ["cli11", "glm", "highway", "rapidjson", "stb"]) {
    copy(`packaging/licences/${name}.txt`, `${folder}/${name}.txt`);
  }
  copy("/usr/share/doc/libfast-float-dev/copyright", `${folder}/fast_float.txt`);
  const runtime =
    { emscripten: "LICENSE", musl: "system/lib/libc/musl/COPYRIGHT", llvm: "system/lib/libcxx/LICENSE.TXT" };
  for (const [name, file] of Object.entries(runtime)) {
    copy(`${process.env.EMSCRIPTEN}/${file}`, `${folder}/${name}.txt`);
  }
}

async function assemblePackage() {
  const version = read("CMakeLists.txt").match(/project\(sheer VERSION ([\d.]+)/)[1];
  const { name, ...manifest } = JSON.parse(read("js/package.json"));
  copy("js/src", packageFolder);
  for (const file of ["js/README.md", "LICENSE", `${out}/module/sheer.mjs`, `${out}/module/sheer.wasm`]) {
    copy(file, `${packageFolder}/${path.basename(file)}`);
  }
  fs.writeFileSync(`${packageFolder}/package.json`, `${JSON.stringify({ name, version, ...manifest }, null, 2)}\n`);
  const tables = await readTables();
  fs.writeFileSync(`${packageFolder}/tables.js`, tablesModule(tables, version));
  fs.writeFileSync(`${packageFolder}/options.d.ts`, optionTypes(tables));
  copyLicences(`${packageFolder}/licences`);
}

function assemblePage() {
  copy("js/page", pageFolder);
  const isForBrowsers = (file) => !/(\.d\.ts|\/command\.js|\/README\.md|\/package\.json)$/.test(file);
  fs.cpSync(packageFolder, `${pageFolder}/sheer`, { recursive: true, filter: isForBrowsers });
  for (const example of EXAMPLES) copy(`examples/${example}`, `${pageFolder}/examples/${path.basename(example)}`);
}

for (const folder of [packageFolder, pageFolder]) fs.rmSync(folder, { recursive: true, force: true });
await assemblePackage();
assemblePage();
