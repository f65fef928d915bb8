"""Renders every model and scene file under some folders with two builds of sheer, and lists the pictures that differ.

The exit code is 1 if one differs by more than 1/255, or if only the newer build refuses a file. A file that the older
build refuses is only listed.
"""

import argparse
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image  # type: ignore[import]

MODELS = {".glb", ".gltf", ".obj", ".stl", ".ply", ".fbx", ".dae", ".3mf"}
TECHNIQUES = ["exact", "sorted"]


def command_for(file: Path) -> str | None:
    if file.suffix.lower() in MODELS:
        return "render"
    text = file.read_text("utf-8", "replace") if file.suffix == ".json" else ""
    return None if '"sheer"' not in text else "compose" if '"layers"' in text else "render"


def picture(program: Path, words: list[str], output: Path) -> NDArray[np.int16] | None:
    if subprocess.run([program, *words, "-o", output], capture_output=True, check=False).returncode != 0:
        return None
    return np.asarray(Image.open(output).convert("RGBA"), np.int16)


def verdict(old: Path, new: Path, words: list[str], keep: Path) -> tuple[bool, str]:
    """Whether the newer build holds, and what there is to say."""
    with tempfile.TemporaryDirectory() as scratch:
        outputs = [Path(scratch, "old.png"), Path(scratch, "new.png")]
        before, after = picture(old, words, outputs[0]), picture(new, words, outputs[1])
        if before is None:
            return True, "" if after is None else "only the older build refuses it"
        if after is None:
            return False, "only the newer build refuses it"
        worst = int(np.abs(before - after).max()) if before.shape == after.shape else 255
        if worst <= 1:
            return True, ""
        for output in outputs:
            (keep / f"{'-'.join(Path(words[1]).parts[-2:])}-{words[-1]}-{output.name}").write_bytes(output.read_bytes())
        return False, f"differs by {worst}/255"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("old", "new", "keep"):
        parser.add_argument(name, type=Path)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--size", default="384")
    args = parser.parse_args()
    args.keep.mkdir(parents=True, exist_ok=True)

    runs: list[list[str]] = []
    for file in sorted(file for folder in args.folders for file in folder.rglob("*") if file.is_file()):
        if (command := command_for(file)) == "compose":
            runs.append([command, str(file), "--backend", "cpu"])
        elif command:
            runs += [[command, str(file), "--size", args.size, "--technique", technique] for technique in TECHNIQUES]
    faults = 0
    with ThreadPoolExecutor(2) as pool:
        verdicts = pool.map(lambda words: verdict(args.old, args.new, words, args.keep), runs)
        for words, (holds, remark) in zip(runs, verdicts):
            faults += not holds
            if remark:
                print(f"{words[1]} ({words[-1]}): {remark}", flush=True)
    print(f"{len(runs) - faults} of {len(runs)} pictures hold" + (f"; the others are in {args.keep}" if faults else ""))
    return 1 if faults or not runs else 0


if __name__ == "__main__":
    sys.exit(main())
