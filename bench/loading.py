"""Times the loading of a large OBJ, PLY and STL, by one build of sheer or by several in turns.

usage: python3 bench/loading.py SHEER...
"""

import json
import multiprocessing
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from processes import measure


def grid(side: int) -> tuple[np.ndarray, np.ndarray]:
    x, y = np.meshgrid(np.linspace(0, 1, side), np.linspace(0, 1, side))
    first = np.arange(side * side).reshape(side, side)[:-1, :-1].reshape(-1, 1)
    faces = (first + [0, 1, side + 1, 0, side + 1, side]).reshape(-1, 3)
    return np.stack([x, y, np.sin(9 * x) * y / 9], -1).reshape(-1, 3).astype("<f4"), faces


def write_models(folder: Path) -> None:
    points, faces = grid(1582)  # five million triangles
    facets = np.zeros(len(faces), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("color", "<u2")])
    facets["corners"] = points[faces]
    (folder / "grid.stl").write_bytes(bytes(80) + len(faces).to_bytes(4, "little") + facets.tobytes())
    rows = np.zeros(len(faces), [("count", "u1"), ("corners", "<i4", 3)])
    rows["count"], rows["corners"] = 3, faces
    header = (
        f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\nproperty float x\nproperty float y\n"
        f"property float z\nelement face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n")
    (folder / "grid.ply").write_bytes(header.encode() + points.tobytes() + rows.tobytes())
    points, faces = grid(988)  # 200 MB
    with open(folder / "grid.obj", "w") as file:
        for form, table in [("v %f %f %f\n", points), ("vt %f %f\n", points[:, :2]), ("vn %f %f %f\n", points + 1),
                            ("f %d/%d/%d %d/%d/%d %d/%d/%d\n", faces.repeat(3, axis=1) + 1)]:
            file.write(form * len(table) % tuple(table.ravel().tolist()))


def load(sheer: str, model: Path) -> tuple[float, float]:
    """Seconds by `bench`, since `info` also fits a camera, and mebibytes by `info`, since `bench` also draws."""
    timed = subprocess.check_output([sheer, "bench", model, "--size", "512", "--frames", "1", "--technique", "sorted",
                                     "--json"])
    return json.loads(timed)["load_ms"] / 1000, measure(sheer, "info", model)[1]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        # In another process, or each child would start with the peak of this one's memory.
        writer = multiprocessing.Process(target=write_models, args=(Path(folder),))
        writer.start()
        writer.join()
        for model in sorted(Path(folder).iterdir()):
            runs = [[load(sheer, model) for sheer in sys.argv[1:]] for _ in range(3)]
            for sheer, own in zip(sys.argv[1:], zip(*runs)):
                seconds, memory = map(statistics.median, zip(*own))
                print(f"{model.name}, {model.stat().st_size / 1e6:.0f} MB: {seconds:.2f} s, {memory:.0f} MiB  {sheer}")


if __name__ == "__main__":
    main()
