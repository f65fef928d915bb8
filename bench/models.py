"""Measures sheer on models: a frame beside Mesa's, and the whole command, from file to PNG, beside F3D's.

Run it as ./dev bench FOLDER, which builds what it needs and gives F3D a display.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path
from statistics import geometric_mean, median

from processes import BUILD, SHEER, measure

SUFFIXES = {".glb", ".gltf", ".obj", ".ply", ".stl"}  # those that F3D reads too
SIZES = (256, 1024)


def race_frame(model: Path) -> tuple[float, float] | None:
    """The milliseconds of sheer and of Mesa, or None if they did not draw the same."""
    ours, theirs, our_alpha, their_alpha = map(float, subprocess.check_output([BUILD / "mesa_bench", model]).split())
    return (ours, theirs) if 0 < our_alpha and 0.5 < their_alpha / our_alpha < 2 else None


def race_command(model: Path, size: int, runs: int, folder: Path) -> tuple[float, float] | None:
    """The milliseconds of sheer and of F3D, or None if F3D cannot read the model."""
    ours = [SHEER, "render", model, "--light", "fast", "--size", size, "-o", folder / "sheer.png"]
    theirs = ["f3d", model, "--dry-run", "--depth-peeling", "--fxaa", "--no-background", "--camera-azimuth-angle=35",
              "--camera-elevation-angle=20", f"--resolution={size},{size}", f"--output={folder / 'f3d.png'}"]
    (folder / "f3d.png").unlink(missing_ok=True)
    try:
        # They take turns, so that both meet the same load.
        times = [(measure(*ours)[0], measure(*theirs)[0]) for _ in range(runs)]
    except subprocess.CalledProcessError:
        return None
    if not (folder / "f3d.png").exists():
        return None
    return 1000 * median(first for first, _ in times), 1000 * median(second for _, second in times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, help="models, or folders that are searched for models")
    parser.add_argument("--runs", type=int, default=5, help="of each command")
    arguments = parser.parse_args()
    models = [model for path in arguments.paths for model in (sorted(path.rglob("*")) if path.is_dir() else [path])
              if model.suffix.lower() in SUFFIXES]
    if not models:
        parser.error(f"found no model that ends in {', '.join(sorted(SUFFIXES))}")

    print(f"{'Milliseconds':32}{'a frame of 1024':>24}" + "".join(f"{f'file to PNG of {size}':>24}" for size in SIZES))
    print(" " * 32 + "".join(f"{'sheer':>9}{peer:>8}{'speed':>7}" for peer in ("Mesa 4x", "F3D", "F3D")))
    speeds: list[list[float]] = [[], [], []]
    with tempfile.TemporaryDirectory() as folder:
        for model in models:
            try:
                races = [race_frame(model)]
                races += [race_command(model, size, arguments.runs, Path(folder)) for size in SIZES]
            except subprocess.CalledProcessError:
                continue  # mesa_bench has said why
            row = f"{model.name[:31]:32}"
            for race, column in zip(races, speeds):
                column += [race[1] / race[0]] if race else []
                row += f"{race[0]:9.1f}{race[1]:8.0f}{column[-1]:6.1f}x" if race else f"{'not comparable':>24}"
            print(row, flush=True)
    print(f"{'geometric mean':32}" + "".join(f"{geometric_mean(s):23.1f}x" if s else " " * 24 for s in speeds))
    print(f"{'worst':32}" + "".join(f"{min(s):23.1f}x" if s else " " * 24 for s in speeds))


if __name__ == "__main__":
    main()
