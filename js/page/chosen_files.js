// What the user dropped or chose, as a map from each path to its `File`, and the models among those.

/** The earlier a format stands here, the likelier it is the one to show. sheer itself refuses those that it lacks. */
const MODEL_NAMES = [/\.(glb|gltf|vrm)$/i, /\.(obj|3mf|ply|stl|sog|spz|splat)$/i, /\.zip$/i, /\.json$/i,
  /\.(fbx|dae|zae|step|stp|iges|igs)$/i];

/** All that was chosen is read into memory, so a home folder has to be refused. */
const MOST_FILES = 10_000;
const MOST_BYTES = 2 ** 30;

function add(files, path, file) {
  if (path.split("/").some((part) => part.startsWith("."))) return;
  files.set(path, file);
  if (files.size > MOST_FILES) throw new Error(`That is more than ${MOST_FILES} files. Choose the model's own folder.`);
}

async function addEntry(files, entry) {
  if (entry.isFile) {
    add(files, entry.fullPath.slice(1), await new Promise((resolve, reject) => { entry.file(resolve, reject); }));
  } else if (!entry.name.startsWith(".")) {
    const reader = entry.createReader();
    const next = () => new Promise((resolve, reject) => { reader.readEntries(resolve, reject); });
    for (let some = await next(); some.length > 0; some = await next()) {
      for (const inner of some) await addEntry(files, inner);
    }
  }
}

export function filesOfInput(list) {
  const files = new Map();
  for (const file of list) add(files, file.webkitRelativePath || file.name, file);
  return files;
}

/** It must be called during the drop event, after which the browser takes the items away. */
export async function filesOfDrop(transfer) {
  const entries = [...transfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
  if (entries.length === 0) return filesOfInput(transfer.files);
  const files = new Map();
  for (const entry of entries) await addEntry(files, entry);
  return files;
}

/** The paths of the models, the likeliest first. Throws if there is none. */
export function modelsAmong(files) {
  if ([...files.values()].reduce((sum, file) => sum + file.size, 0) > MOST_BYTES) {
    throw new Error("That is more than 1 GB. Choose only the model and its textures.");
  }
  const paths = [...files.keys()].sort((a, b) => a.split("/").length - b.split("/").length || a.localeCompare(b));
  const models = MODEL_NAMES.flatMap((pattern) => paths.filter((path) => pattern.test(path)));
  if (models.length > 0) return models;
  const what = paths.length === 1 ? `${paths[0]} is not a model` : "There is no model among those files";
  throw new Error(`${what}. This page reads glTF, OBJ, STL, PLY, 3MF, splats, scene files, and zips of models.`);
}
