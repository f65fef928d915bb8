// The files that the module sees. Each call gets a new root, so that it sees nothing of the call before it.

import { UsageError } from "./errors.js";
import { modulePath, toWindowsPath } from "./paths.js";

function replaceRoot(FS, type, options) {
  FS.root = null;
  FS.nameTable.fill(undefined);
  FS.mount(type, options, "/");
  FS.currentPath = "/";
}

/** Shows the module only these files: pairs of a relative name and bytes. */
export function useMemory({ FS, MEMFS }, files = []) {
  replaceRoot(FS, MEMFS, {});
  for (const [name, bytes] of files) {
    const path = `/${name}`;
    try {
      FS.mkdirTree(path.slice(0, path.lastIndexOf("/")));
      FS.writeFile(path, bytes, { canOwn: true });
    } catch (error) {
      if (!(error instanceof FS.ErrnoError)) throw error;
      throw new UsageError(`"${name}" cannot be the name of a file here`);
    }
  }
}

/** Shows the module the computer's own files, from that working folder. Only for Node. */
export function useDisk({ FS, NODEFS }, folder) {
  replaceRoot(FS, NODEFS, { root: "/" });
  FS.currentPath = modulePath(folder);
}

/** Mends what Emscripten's view of the disk does otherwise than a native program. Once for each module. */
export function adaptDisk({ FS, NODEFS }, fs) {
  if (process.platform === "win32") {
    const { realPath, getMode } = NODEFS;
    NODEFS.realPath = (node) => toWindowsPath(realPath(node));
    NODEFS.getMode = (path) => getMode(toWindowsPath(path));
  }
  // Emscripten deletes the old file first, and then a failure would leave neither.
  NODEFS.node_ops.rename = (node, folder, name) => {
    NODEFS.tryFSOperation(() => fs.renameSync(NODEFS.realPath(node), `${NODEFS.realPath(folder)}/${name}`));
    node.name = name;
  };
  const open = FS.open;
  FS.open = (path, flags, mode = 0o666) => {
    // A movie is written to a file with no name yet, through the name that Linux gives to an open descriptor.
    const descriptor = typeof path === "string" && /^\/proc\/(?:\d+\/)?fd\/(\d+)$/.exec(path)?.[1];
    if (descriptor) {
      const shared = { flags, position: 0, refcount: Infinity };
      return Object.assign(FS.createStream(FS.getStreamChecked(Number(descriptor))), { shared });
    }
    // Emscripten sets a new file's permissions itself, and forgets the user's mask.
    const creates = typeof flags === "number" && (flags & 0o100) !== 0;
    return open(path, flags, creates ? mode & ~process.umask() : mode);
  };
}
