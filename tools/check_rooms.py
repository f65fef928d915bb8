"""Holds every #include to the graph of rooms: a folder may include only itself and the rooms that it says it USES."""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

INCLUDE = re.compile(r'^\s*#\s*(?:include|define\s+HWY_TARGET_INCLUDE)\s*([<"])([^>"]+)[>"]', re.MULTILINE)
DECLARATION = re.compile(r"^sheer_(room|client)\(\w+(?:\s+USES([\sa-z_]+))?", re.MULTILINE)
# Headers of the operating system, which only some rooms may include.
SYSTEM_HEADER = re.compile(r"sys/.*|(unistd|fcntl|dlfcn|poll|pthread|spawn)\.h")
# The renderer, which needs no operating system, file format or OpenGL.
RENDERER = "render"
OUTSIDE_THE_RENDERER = {"os", "codecs", "import", "engine"}
# Asks for huge pages, only where the system has them.
OPTIONAL_SYSTEM_CALLS = "src/core/memory.cpp"
# What the clients may use besides include/sheer/.
FOR_CLIENTS = {"core", "jobs", "json", "options", "os"}
# A program that is part of a reader, and so no client of the library.
HELPER = "assimp_helper"


def declarations(root: Path) -> Iterator[tuple[Path, str, set[str]]]:
    """Each folder of code, whether it is a room or a client, and the rooms that it uses."""
    for folder in sorted([*(root / "src").iterdir(), root / "python"]):
        lists = folder / "CMakeLists.txt"
        if found := DECLARATION.search(lists.read_text() if lists.exists() else ""):
            yield folder, found[1], set((found[2] or "").split())
        elif folder.is_dir():
            yield folder, "", set()


def reached_from(room: str, graph: dict[str, set[str]]) -> set[str]:
    return {room}.union(*(reached_from(used, graph) for used in graph.get(room, ())))


def fault_of(name: str, folder: str, allowed: set[str], graph: dict[str, set[str]]) -> str | None:
    first = name.split("/")[0]
    if ".." in name.split("/"):
        return "climbs out of its folder; name it from src/ or include/"
    if first in graph and first != folder and first not in allowed:
        return f"is in src/{first}, which {folder} does not list among the rooms that it USES"
    if folder == "include" and first != "sheer" and not re.fullmatch(r"[a-z_]+", name):
        return "is neither sheer's nor the standard library's, and this header is public"
    return None


def faults(root: Path) -> Iterator[str]:
    folders = list(declarations(root))
    graph = {folder.name: uses for folder, _, uses in folders}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        yield f"these rooms use each other: {' '.join(error.args[1])}"
        return
    rooms = {folder.name for folder, kind, _ in folders if kind == "room"}
    renderer = reached_from(RENDERER, graph)
    for name in sorted(renderer & OUTSIDE_THE_RENDERER):
        yield f"the renderer uses {name}"
    for folder, kind, uses in folders:
        if not kind:
            yield f"{folder.name}: its CMakeLists.txt calls neither sheer_room nor sheer_client"
        for name in sorted(uses - (rooms & FOR_CLIENTS if kind == "client" and folder.name != HELPER else rooms)):
            yield f"{folder.name}: may not use {name}"
    for folder in [folder for folder, _, _ in folders] + [root / "examples", root / "include"]:
        for path in sorted(path for path in folder.rglob("*") if path.suffix in (".h", ".cpp")):
            text, file = path.read_text("utf-8"), path.relative_to(root).as_posix()
            for include in INCLUDE.finditer(text):
                fault = fault_of(include[2], folder.name, graph.get(folder.name, set()), graph)
                if folder.name in renderer and SYSTEM_HEADER.fullmatch(include[2]) and file != OPTIONAL_SYSTEM_CALLS:
                    fault = "is the operating system's, and this room is part of the renderer"
                if fault:
                    line = text.count("\n", 0, include.end()) + 1
                    yield f"{file}:{line}: {include[2]} {fault}"


def main() -> int:
    found = list(faults(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parent.parent))
    print("\n".join(found) or "Each room includes only those that it uses.")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
