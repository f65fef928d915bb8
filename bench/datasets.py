"""What data maps, the writing of files and the ground add to a frame: python3 bench/datasets.py MODEL..."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

BUILD = Path(__file__).resolve().parents[1] / "build/release"
sys.path.insert(0, str(BUILD / "python"))
import sheer  # noqa: E402


def ratio(more: Callable[[], object], less: Callable[[], object]) -> str:
    """They take turns, since a machine's speed drifts."""
    def seconds(work: Callable[[], object]) -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start
    times = [(seconds(more), seconds(less)) for _ in range(3)]
    return f"{statistics.median(a / b for a, b in times):.2f}x of {statistics.median(b for _, b in times):.2f} s"


def command(*words: object) -> int:
    """Returns its peak memory in MiB."""
    process = subprocess.Popen([BUILD / "sheer", "render", "-q", *map(str, words)])
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{words} failed")
    return usage.ru_maxrss // 1024


def measure(model: str, folder: str) -> None:
    scene = sheer.load(model)

    def frames(count: int, maps: str | None = None) -> None:
        for _ in sheer.views(scene, views=count, size=512, maps=maps):
            pass
    frames(2, "depth")
    print(Path(model).name)
    print("  with depth, normals and objects:", ratio(lambda: frames(30, "depth,normal,object"), lambda: frames(30)))
    print("  100 views, written:", ratio(lambda: sheer.save(scene, folder, views=100, size=512), lambda: frames(100)))
    print("  the command with --ground:", ratio(lambda: command(model, "-o", folder, "--ground"),
                                                lambda: command(model, "-o", folder)))


with tempfile.TemporaryDirectory() as scratch:
    print("MiB for 100 and 1000 views:",
          *(command(sys.argv[1], "-o", scratch, "--size", 512, "--views", count) for count in (100, 1000)))
    for path in sys.argv[1:]:
        measure(path, scratch)
