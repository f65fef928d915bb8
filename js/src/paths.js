// The module's C library knows only paths with one root and forward slashes. So C:\a\b.glb is /C:/a/b.glb inside it.

/** For a path on Windows, whether absolute or not. A share, \\server\models, is below /UNC. */
export function fromWindowsPath(path) {
  return path.replaceAll("\\", "/").replace(/^\/\/(?=[^/])/, "/UNC/").replace(/^[a-z]:(?=\/)/i, "/$&");
}

/** The way back, for an absolute path. A folder that only exists in the module is the current drive's root. */
export function toWindowsPath(path) {
  if (/^\/UNC(\/[^/]*)?$/.test(path)) return "/";
  return path.replace(/^\/UNC\//, "//").replace(/^\/([a-z]:)(\/|$)/i, "$1/");
}

export const modulePath = (path) => globalThis.process?.platform === "win32" ? fromWindowsPath(path) : path;
