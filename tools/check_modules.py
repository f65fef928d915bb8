"""Holds every #include to the graph of modules: a folder may include only itself and the modules that it USES."""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

INCLUDE = re.compile(r'^\s*#\s*(?:include|define\s+HWY_TARGET_INCLUDE)\s*([<"])([^>"]+)[>"]', re.MULTILINE)
DECLARATION = re.compile(r"^sheer_(module|client)\(\w+(?:\s+USES([\sa-z_]+))?", re.MULTILINE)
# For each folder of src/, the other folders and the single modules that its modules may use.
MAY_USE: dict[str, set[str]] = {
    "base": set(),
    "renderer": {"base"},
    "formats": {"base", "scene"},
    "realtime": {"base", "renderer", "images"},
    "api": {"base", "renderer", "formats", "realtime"},
    "apps": {"api", "base", "json", "os"},
}
# These folders are one module each. The others hold several.
SINGLE_MODULES = {"base", "api"}
# These folders build with no operating system, so they may not include its headers.
PORTABLE = {"base", "renderer"}
SYSTEM_HEADER = re.compile(r"sys/.*|(unistd|fcntl|dlfcn|poll|pthread|spawn)\.h")
# This file asks for huge pages, but only where the system has them.
OPTIONAL_SYSTEM_CALLS = "src/base/memory.cpp"


@dataclass
class Folder:
    path: Path
    group: str  # the folder of src/ that it lies in, or counts as lying in
    kind: str  # "module", "client", or empty if its CMakeLists.txt declares neither
    uses: set[str]


def declared(path: Path, group: str) -> Folder:
    lists = path / "CMakeLists.txt"
    found = DECLARATION.search(lists.read_text() if lists.exists() else "")
    return Folder(path, group, found[1] if found else "", set((found and found[2] or "").split()))


def folders_of(root: Path) -> dict[str, Folder]:
    folders = [declared(root / "python", "apps")]
    folders += [declared(path, "apps") for path in root.glob("js/native")]
    for group in sorted(path for path in (root / "src").iterdir() if path.is_dir()):
        holds_several = group.name in MAY_USE and group.name not in SINGLE_MODULES
        paths = sorted(group.iterdir()) if holds_several else [group]
        folders += [declared(path, group.name) for path in paths if path.is_dir()]
    return {folder.path.name: folder for folder in folders}


def graph_faults(folders: dict[str, Folder]) -> Iterator[str]:
    try:
        TopologicalSorter({name: folder.uses for name, folder in folders.items()}).prepare()
    except CycleError as error:
        yield f"these modules use each other: {' '.join(error.args[1])}"
    for name, folder in folders.items():
        if not folder.kind:
            yield f"{name}: its CMakeLists.txt calls neither sheer_module nor sheer_client"
        allowed = MAY_USE.get(folder.group, set()) | {folder.group}
        for used in sorted(folder.uses):
            if used not in folders or folders[used].kind != "module" or not {used, folders[used].group} & allowed:
                yield f"{name}: may not use {used}"


def include_fault(name: str, folder: Folder, file: str) -> str | None:
    parts = name.split("/")
    if ".." in parts:
        return "climbs out of its folder; name it from src/ or include/"
    if parts[0] in MAY_USE and len(parts) > 1:
        module = parts[0] if parts[0] in SINGLE_MODULES else parts[1]
        if module not in folder.uses | {folder.path.name}:
            return f"is in {module}, which {folder.path.name} does not list among the modules that it USES"
    if folder.group == "include" and parts[0] != "sheer" and not re.fullmatch(r"[a-z_]+", name):
        return "is neither sheer's nor the standard library's, and this header is public"
    if folder.group in PORTABLE and SYSTEM_HEADER.fullmatch(name) and file != OPTIONAL_SYSTEM_CALLS:
        return "is the operating system's, and this module is part of the renderer"
    return None


def faults(root: Path) -> Iterator[str]:
    folders = folders_of(root)
    yield from graph_faults(folders)
    for folder in [*folders.values(), *(Folder(root / name, name, "", set()) for name in ("examples", "include"))]:
        for path in sorted(path for path in folder.path.rglob("*") if path.suffix in (".h", ".cpp")):
            text, file = path.read_text("utf-8"), path.relative_to(root).as_posix()
            for include in INCLUDE.finditer(text):
                if fault := include_fault(include[2], folder, file):
                    line = text.count("\n", 0, include.end()) + 1
                    yield f"{file}:{line}: {include[2]} {fault}"


def main() -> int:
    found = list(faults(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parent.parent))
    print("\n".join(found) or "Each module includes only those that it uses.")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
