"""What thumbnails cost: the memory for a model with huge textures, and a batch's overhead for each small model.

usage: python3 bench/thumbnails.py
"""

import json
import multiprocessing
import subprocess
import tempfile
from pathlib import Path
from statistics import median

from processes import SHEER, measure

MAPS = ("baseColor", "metallicRoughness", "normal", "occlusion", "emissive")
SMALL_MODELS = 1000


def write_sphere(path: Path, rings: int, maps: tuple[str, ...] = ()) -> None:
    """A glTF whose maps are the files NAME.jpg beside it, each wrapped once around the sphere."""
    import numpy as np

    v, u = np.mgrid[0:1:(rings + 1) * 1j, 0:1:(rings + 1) * 1j]
    across, up = np.sin(np.pi * v), np.cos(np.pi * v)
    points = np.dstack([across * np.sin(2 * np.pi * u), up, across * np.cos(2 * np.pi * u)]).astype("<f4")
    first = np.arange(u.size).reshape(u.shape)[:-1, :-1].reshape(-1, 1)
    indices = (first + [0, rings + 1, 1, 1, rings + 1, rings + 2]).astype("<u4")
    parts = [points.tobytes(), np.dstack([u, v]).astype("<f4").tobytes(), indices.tobytes()]
    path.with_suffix(".bin").write_bytes(b"".join(parts))
    uses = {f"{name}Texture": {"index": i} for i, name in enumerate(maps)}
    core = {key: uses.pop(key) for key in list(uses)[:2]}
    path.write_text(json.dumps({
        "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "NORMAL": 0, "TEXCOORD_0": 1}, "indices": 2,
                                    "material": 0}]}],
        "materials": [{"pbrMetallicRoughness": core, "emissiveFactor": [0.1] * 3, **uses}],
        "textures": [{"source": i} for i in range(len(maps))], "images": [{"uri": f"{name}.jpg"} for name in maps],
        "buffers": [{"uri": path.with_suffix(".bin").name, "byteLength": sum(map(len, parts))}],
        "bufferViews": [{"buffer": 0, "byteOffset": sum(map(len, parts[:i])), "byteLength": len(part)}
                        for i, part in enumerate(parts)],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": u.size, "type": "VEC3",
                       "min": [-1] * 3, "max": [1] * 3},
                      {"bufferView": 1, "componentType": 5126, "count": u.size, "type": "VEC2"},
                      {"bufferView": 2, "componentType": 5125, "count": indices.size, "type": "SCALAR"}]}))


def write_models(folder: Path) -> None:
    import numpy as np
    from PIL import Image

    for kind in ("baseline", "progressive", "small"):
        (folder / kind).mkdir()
    for seed, name in enumerate(MAPS):
        noise = np.random.default_rng(seed).integers(64, 192, (512, 512, 3), np.uint8)
        image = Image.fromarray(noise).resize((4096, 4096), Image.Resampling.BICUBIC)
        for kind in ("baseline", "progressive"):
            image.save(folder / kind / f"{name}.jpg", quality=90, progressive=kind == "progressive")
    for kind in ("baseline", "progressive"):
        write_sphere(folder / kind / "model.gltf", 64, MAPS)
    for number in range(SMALL_MODELS):
        write_sphere(folder / "small" / f"{number}.gltf", 8)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # This runs in another process, or each command would start with the peak of this one's memory.
        writer = multiprocessing.Process(target=write_models, args=(folder,))
        writer.start()
        writer.join()
        for kind in ("baseline", "progressive"):
            runs = [measure(SHEER, "render", folder / kind / "model.gltf", "--size", 256, "-o", folder / "out.png")
                    for _ in range(3)]
            seconds, memory = map(median, zip(*runs))
            print(f"A thumbnail of 256 pixels from five {kind} JPEGs of 4096x4096: {seconds:.2f} s, {memory:.0f} MiB")

        # The overhead is all but the drawing: starting, planning, loading, encoding, writing and the report.
        flags = ["--size", "64", "--light", "fast"]
        frame = json.loads(subprocess.check_output(
            [SHEER, "bench", folder / "small/0.gltf", *flags, "--threads", "1", "--frames", "99", "--json"]))
        each = median(measure(SHEER, "batch", folder / "small", *flags, "--threads", 1, "-o", folder / f"out{run}")[0]
                      for run in range(3)) * 1000 / SMALL_MODELS
        print(f"A batch of {SMALL_MODELS} small models on one thread: {each:.2f} ms each, "
              f"of which {each - frame['median_ms']:.2f} ms is not the frame")


if __name__ == "__main__":
    main()
