"""Times the whole command, from a STEP or IGES file to a PNG, and compares its outline with that of its STL twin.

usage: python3 bench/cad.py SHEER FOLDER [SIZE]

FOLDER is searched at any depth, and a twin has the same name. The Printed-Parts of Prusa's Original-Prusa-i3 are such a
folder. A twin lies as it is printed, so its three views are tried in every order and turn.
"""

import itertools
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PIL import Image

SUFFIXES = {".step", ".stp", ".iges", ".igs"}


def seconds_to_picture(sheer: str, model: Path, size: str, picture: Path) -> float:
    start = time.perf_counter()
    subprocess.run([sheer, "render", model, "--size", size, "-o", picture], check=True)
    return time.perf_counter() - start


def outlines(sheer: str, model: Path, scale: float, picture: Path) -> list[np.ndarray]:
    """Coverage, seen along each of the three axes."""
    found = []
    for azimuth, elevation in ((0, 0), (90, 0), (0, 90)):
        view = f"--size 256 --up z --azimuth {azimuth} --elevation {elevation} --pixels-per-unit {scale}"
        subprocess.run([sheer, "render", model, *view.split(), "-o", picture], check=True)
        found.append(np.asarray(Image.open(picture).convert("RGBA"))[..., 3] / 255)
    return found


def overlap(one: np.ndarray, other: np.ndarray) -> float:
    """Intersection over union, for the best of the ways to turn and mirror the second."""
    turns = [np.rot90(side, turn) for side in (other, other.T) for turn in range(4)]
    return max(float(np.minimum(one, turn).sum() / np.maximum(one, turn).sum()) for turn in turns)


def agreement(sheer: str, model: Path, twin: Path, picture: Path) -> float:
    box = json.loads(subprocess.check_output([sheer, "info", twin, "--json"]))
    scale = 230 / max(np.subtract(box["upper"], box["lower"]))
    own, twins = (outlines(sheer, file, scale, picture) for file in (model, twin))
    return max(min(map(overlap, own, order)) for order in itertools.permutations(twins))


def main() -> None:
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    sheer, folder, size = (*sys.argv[1:], "1024")[:3]
    files = sorted(Path(folder).rglob("*"))
    twins = {file.stem.lower(): file for file in files if file.suffix.lower() == ".stl"}
    models = [file for file in files if file.suffix.lower() in SUFFIXES]
    if not models:
        sys.exit(f"{folder} holds no STEP or IGES file")
    with tempfile.TemporaryDirectory() as scratch:
        picture = Path(scratch, "a.png")
        times = [seconds_to_picture(sheer, model, size, picture) for model in models]
        median = statistics.median(times)
        print(f"{len(times)} files: {median:.2f} s in the median, {max(times):.2f} s at most", flush=True)
        for model, seconds in zip(models, times):
            twin = twins.get(model.stem.lower())
            outline = f"{agreement(sheer, model, twin, picture):.1%} of its twin's outline" if twin else "no twin"
            print(f"{model.name}, {model.stat().st_size / 1e3:.0f} kB: {seconds:.2f} s, {outline}")


if __name__ == "__main__":
    main()
