"""Depth peeling on the CPU beside the same passes on OpenGL ES: python3 bench/peel.py SCENE..."""

import statistics
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "build/release/python"))
import numpy as np  # noqa: E402
import sheer  # noqa: E402


def milliseconds(scene: sheer.Scene, on_gl: bool) -> float:
    start = time.perf_counter()
    scene.render(size=(1280, 720), technique="peel", aa="none", backend="gl" if on_gl else "cpu", dtype=np.float32)
    return 1000 * (time.perf_counter() - start)


def main() -> None:
    for file in sys.argv[1:]:
        scene = sheer.load(file)
        # They take turns, since a machine's speed drifts. The first turn compiles and uploads.
        turns = [(milliseconds(scene, False), milliseconds(scene, True)) for _ in range(6)][1:]
        cpu, gl = (statistics.median(times) for times in zip(*turns))
        print(f"{Path(file).name}: {cpu:.1f} ms, and {gl:.1f} ms on OpenGL ES: {gl / cpu:.1f}x")


if __name__ == "__main__":
    main()
