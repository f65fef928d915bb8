"""The time of a 1080p frame of millions of splats or points, and the memory for each: python3 bench/many_points.py"""

import json
import multiprocessing
import subprocess
import tempfile
from pathlib import Path

import numpy as np

SHEER = Path(__file__).resolve().parents[1] / "build/release/sheer"
OF_A_SPLAT = "f_dc_0 f_dc_1 f_dc_2 opacity scale_0 scale_1 scale_2 rot_0 rot_1 rot_2 rot_3".split()


def write_shell(path: Path, count: int, splats: bool) -> None:
    """In no order, about a sphere. Splats have no harmonics, and the same sizes however many there are."""
    random = np.random.default_rng(1)
    rows = random.standard_normal((count, 14 if splats else 3), np.float32)
    rows[:, :3] *= random.normal(1, 0.02, (count, 1)) / np.linalg.norm(rows[:, :3], axis=1, keepdims=True)
    rows[:, 7:10] = 0.5 * rows[:, 7:10] - 5.8
    fields = "".join(f"property float {name}\n" for name in ["x", "y", "z", *OF_A_SPLAT][:rows.shape[1]])
    with path.open("wb") as file:
        file.write(f"ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{fields}end_header\n".encode())
        rows.tofile(file)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "shell.ply")
        for count, kind in ((500_000, "splats"), (5_000_000, "splats"), (20_000_000, "points")):
            # In another process, or the command would start with the peak of this one's memory.
            writer = multiprocessing.Process(target=write_shell, args=(model, count, kind == "splats"))
            writer.start()
            writer.join()
            result = json.loads(subprocess.check_output([SHEER, "bench", model, "--size", "1920x1080", "--frames", "3",
                                                         "--json"]))
            print(f"{count} {kind}: {result['median_ms']:.0f} ms, {result['peak_memory_bytes'] / count:.0f} bytes each")
