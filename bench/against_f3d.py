"""Times the whole command, from its start to the written PNG, beside F3D's.

usage: xvfb-run -a python3 bench/against_f3d.py [--runs N] MODEL...
"""

import argparse
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

SHEER = Path(__file__).resolve().parents[1] / "build/release/sheer"
F3D_FLAGS = ["--dry-run", "--depth-peeling", "--fxaa", "--no-background", "--resolution=1024,1024"]


def measure(command: list[str]) -> tuple[float, float]:
    """Its seconds, and its peak of resident mebibytes."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"failed: {' '.join(command)}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for model in arguments.models:
            commands = [[str(SHEER), "render", str(model), "-o", f"{folder}/sheer.png"],
                        ["f3d", str(model), *F3D_FLAGS, f"--output={folder}/f3d.png"]]
            # In turns, so that both meet the same load.
            runs = [[*measure(commands[0]), *measure(commands[1])] for _ in range(arguments.runs)]
            seconds, memory, f3d_seconds, f3d_memory = (statistics.median(column) for column in zip(*runs))
            print(f"{model.name}: sheer {seconds:.3f} s, {memory:.0f} MiB; F3D {f3d_seconds:.2f} s, "
                  f"{f3d_memory:.0f} MiB; {f3d_seconds / seconds:.1f} times as fast")


if __name__ == "__main__":
    main()
