"""Checks that each room includes only those above it, and that the clients use include/sheer/ alone."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

INCLUDE = re.compile(r'^\s*#\s*(?:include|define\s+HWY_TARGET_INCLUDE)\s*([<"])([^>"]+)[>"]', re.MULTILINE)
# Each client, and the folders of src/ that it may include: its own, and the command line's frame.
CLIENTS: dict[str, set[str]] = {"src/cli": {"cli"}, "src/viewer": {"cli", "viewer"}, "python": {"cli"},
                                "examples": set(), "include": set()}


def permissions(root: Path) -> dict[str, set[str]]:
    """For each folder of code, the folders of src/ that it may include."""
    match = re.search(r"set\(SHEER_ROOMS ([^)]+)\)", (root / "cmake/Rooms.cmake").read_text())
    assert match
    rooms = match[1].split()
    return {f"src/{room}": set(rooms[:place + 1]) for place, room in enumerate(rooms)} | CLIENTS


def fault_of(name: str, folder: str, allowed: set[str], in_src: set[str]) -> str | None:
    first = name.split("/")[0]
    if ".." in name.split("/"):
        return "climbs out of its folder; name it from src/ or include/"
    if first in in_src and first not in allowed:
        return f"is in src/{first}, which {folder} may not use"
    if folder == "include" and first != "sheer" and not re.fullmatch(r"[a-z_]+", name):
        return "is neither sheer's nor the standard library's, and this header is public"
    return None


def faults(root: Path) -> Iterator[str]:
    allowed = permissions(root)
    in_src = {path.name for path in (root / "src").iterdir() if path.is_dir()}
    for name in sorted(in_src):
        if f"src/{name}" not in allowed:
            yield f"src/{name}: is not among the rooms in cmake/Rooms.cmake"
    for folder in allowed:
        for path in sorted(path for path in (root / folder).rglob("*") if path.suffix in (".h", ".cpp")):
            text = path.read_text("utf-8")
            for include in INCLUDE.finditer(text):
                if fault := fault_of(include[2], folder, allowed[folder], in_src):
                    line = text.count("\n", 0, include.end()) + 1
                    yield f"{path.relative_to(root)}:{line}: {include[2]} {fault}"


def main() -> int:
    found = list(faults(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parent.parent))
    print("\n".join(found) or "Each room uses only those above it.")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
