// Checks what the caller gave, and copies it into the form that worker.js takes.

import { UsageError } from "./errors.js";
import { isNode, nodeModule } from "./host.js";
import { modulePath } from "./paths.js";
import { LOAD_OPTIONS, PATH_OPTIONS, PICTURE_OPTIONS } from "./tables.js";

const isBytes = (value) => value instanceof ArrayBuffer || ArrayBuffer.isView(value) || value instanceof Blob;

/** A copy, so that the caller may reuse its buffer as soon as the call returns. */
async function copyOf(bytes) {
  if (bytes instanceof Blob) return new Uint8Array(await bytes.arrayBuffer());
  if (bytes instanceof ArrayBuffer) return new Uint8Array(bytes.slice(0));
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength).slice();
}

export const workingFolder = () => isNode ? process.cwd() : null;

function plainValue(value, name, depth = 0) {
  if (typeof value === "boolean" || typeof value === "string" || Number.isFinite(value)) return value;
  if (typeof value === "bigint") return String(value);
  const DEEPEST = 3;  // a list of matrices
  if (depth < DEEPEST && (Array.isArray(value) || ArrayBuffer.isView(value))) {
    return Array.from(value, (item) => plainValue(item, name, depth + 1));
  }
  const described = typeof value === "number" ? value : Object.prototype.toString.call(value);
  throw new UsageError(`${name} cannot be ${described}`);
}

/** Returns the options as JSON can hold them, and apart from those the pictures that were given as bytes. */
export async function readOptions(given) {
  const options = Object.create(null);
  const pictures = [];
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined || value === null) continue;
    const isFile = value instanceof Uint8Array || value instanceof ArrayBuffer || value instanceof Blob;
    if (isFile && PICTURE_OPTIONS.includes(name)) {
      options[name] = {};
      pictures.push(copyOf(value).then((bytes) => [name, bytes]));
    } else {
      const isPath = typeof value === "string" && PATH_OPTIONS.includes(name);
      options[name] = isPath ? modulePath(value) : plainValue(value, name);
    }
  }
  return { options, pictures: await Promise.all(pictures) };
}

/** Splits the options of a call that loads and draws. The limits hold for both. */
export function splitOptions(options) {
  const [load, draw] = [{}, {}];
  for (const [name, value] of Object.entries(options)) {
    const isForLoading = ["name", "files", ...LOAD_OPTIONS].includes(name);
    if (isForLoading) load[name] = value;
    if (!isForLoading || name.startsWith("max")) draw[name] = value;
  }
  return { load, draw };
}

function checkedName(name) {
  const parts = String(name).split(/[/\\]/).filter((part) => part !== "" && part !== ".");
  if (parts.length === 0 || parts.includes("..")) throw new UsageError(`"${name}" cannot be the name of a file here`);
  return parts.join("/");
}

async function readFile([name, bytes]) {
  if (!isBytes(bytes)) throw new UsageError(`files: "${name}" must be a Uint8Array, an ArrayBuffer or a Blob`);
  return [checkedName(name), await copyOf(bytes)];
}

/** All that a worker needs to load the scene, now or after a restart. */
export async function readSource(input, { name, files, ...given }) {
  if (isBytes(input)) {
    const path = name ?? input.name ?? "model.glb";
    const others = files instanceof Map ? [...files] : Object.entries(files ?? {});
    // The caller chose each of these files, so the model may read them all.
    const [read, { options }] = await Promise.all([
      Promise.all([...others, [path, input]].map(readFile)), readOptions({ root: "/", ...given })]);
    return { path: checkedName(path), files: read, options };
  }
  if (typeof input !== "string" && !(input instanceof URL)) {
    throw new UsageError("a model is a path, a Uint8Array, an ArrayBuffer or a Blob");
  }
  if (!isNode || /^(?!file:)[a-z]{2,}:\/\//i.test(input)) {
    throw new UsageError(`${input}: sheer fetches nothing; fetch the file yourself, and pass its bytes`);
  }
  if (name !== undefined || files !== undefined) throw new UsageError("name and files go with bytes, not with a path");
  const folder = workingFolder();
  const { options } = await readOptions(given);
  const isUrl = input instanceof URL || input.startsWith("file:");
  return { path: modulePath(isUrl ? (await nodeModule("url")).fileURLToPath(input) : input), folder, options };
}
