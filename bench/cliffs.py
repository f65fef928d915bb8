"""What unseen instances, many layers, faded groups and one crowded tile cost: python3 bench/cliffs.py [PART...]

SHEER names another command to measure, and KEEP a folder for the scenes.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

SHEER = os.environ.get("SHEER", Path(__file__).resolve().parents[1] / "build/release/sheer")
Mesh = tuple[ArrayLike, ArrayLike, ArrayLike]  # positions, triangles, vertex colours
CORNERS = np.array([[-1, -1], [1, -1], [-1, 1], [1, 1]])
random = np.random.default_rng(1)


def write_model(path: Path, meshes: list[Mesh], nodes: list[dict[str, Any]], unlit: bool = True) -> Path:
    """Its camera is at the origin, and sees 1 unit either way of its axis at a distance of 4."""
    arrays = [np.asarray(array, kind) for mesh in meshes for array, kind in zip(mesh, ("<f4", "<u4", "<f4"))]
    starts = np.cumsum([0] + [array.nbytes for array in arrays]).tolist()
    path.with_suffix(".bin").write_bytes(b"".join(array.tobytes() for array in arrays))
    path.write_text(json.dumps({
        "asset": {"version": "2.0"}, "scenes": [{"nodes": list(range(len(nodes) + 1))}],
        "nodes": [{"camera": 0}, *nodes],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 0.49, "znear": 0.1}}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": i, "COLOR_0": i + 2}, "indices": i + 1,
                                    "material": int(arrays[i + 2][0, 3] < 1)}]} for i in range(0, len(arrays), 3)],
        "materials": [{"alphaMode": mode, "doubleSided": True, "pbrMetallicRoughness": {"metallicFactor": 0},
                       "extensions": {"KHR_materials_unlit": {}} if unlit else {}} for mode in ("OPAQUE", "BLEND")],
        "buffers": [{"uri": path.with_suffix(".bin").name, "byteLength": starts[-1]}],
        "bufferViews": [{"buffer": 0, "byteOffset": start, "byteLength": array.nbytes}
                        for start, array in zip(starts, arrays)],
        "accessors": [{"bufferView": i, "componentType": 5125 if i % 3 == 1 else 5126,
                       "count": array.size if i % 3 == 1 else len(array), "type": ["VEC3", "SCALAR", "VEC4"][i % 3]}
                      for i, array in enumerate(arrays)]}))
    return path


def bench(path: Path, size: str, *flags: str, frames: int = 5) -> dict[str, Any]:
    command = [SHEER, "bench", path, "--size", size, "--frames", str(frames), "--json", "--max-triangles", "1G", *flags]
    return dict(json.loads(subprocess.run([*map(str, command)], check=True, stdout=subprocess.PIPE).stdout))


def ball(radius: float) -> Mesh:
    """Of 5,000 triangles."""
    turn, tilt = (axis.ravel() for axis in np.meshgrid(np.linspace(0, 2 * np.pi, 51), np.linspace(0, np.pi, 51)))
    points = radius * np.stack([np.cos(turn) * np.sin(tilt), np.cos(tilt), np.sin(turn) * np.sin(tilt)], 1)
    first = (np.arange(50)[:, None] * 51 + np.arange(50)).reshape(-1, 1)
    return points, (first + [0, 1, 52, 0, 52, 51]).reshape(-1, 3), np.ones((len(points), 4))


def panes(depths: ArrayLike, slopes: ArrayLike, alpha: float) -> Mesh:
    """Each fills the view, and has a colour of its own."""
    rises = np.asarray(slopes) @ CORNERS.T * 1.5 - np.reshape(depths, (-1, 1))
    count = len(rises)
    points = np.c_[np.tile(1.5 * CORNERS, (count, 1)), rises.ravel()]
    colors = np.c_[random.random((count, 3)), np.full(count, alpha)]
    return points, (4 * np.arange(count)[:, None] + [0, 1, 2, 2, 1, 3]).reshape(-1, 3), np.repeat(colors, 4, 0)


def instances(folder: Path) -> None:
    def grid(side: int, width: float, x: float = 0, distance: float = 4) -> list[dict[str, Any]]:
        places = np.linspace(-width, width, side)
        return [{"mesh": 0, "translation": [x + across, up, -distance]} for across in places for up in places]

    def report(name: str, nodes: list[dict[str, Any]], radius: float = 0.08, frames: int = 5) -> None:
        model = write_model(folder / f"{name}.gltf", [ball(radius), panes([5], [[0, 0]], 1)], nodes, unlit=False)
        result = bench(model, "1024", "--camera", "0", frames=frames)
        print(f"{name:34}{result['median_ms']:9.1f} ms {result['peak_memory_bytes'] / 1e6:6.0f} MB")
    seen, wall = grid(10, 0.9), [{"mesh": 1}]
    for name, nodes in (("100 in view", seen), ("100 and a wall", seen + wall)):
        report(name, nodes)
        for side in (32, 100, 316):
            unseen = grid(side, 1.3, distance=6) if "wall" in name else grid(side, 10, x=12)
            report(f"{name}, {side * side} unseen", nodes + unseen)
    report("10000 in view", grid(100, 0.98), radius=0.009, frames=1)


def layers(folder: Path) -> None:
    print(f"{'ns for each fragment':34}" + "".join(f"{count:9}" for count in (10, 100, 1000)) + "  layers")
    kinds = {"parallel": lambda n: (random.uniform(3.5, 4.5, n), np.full((n, 2), 0.1)),
             "crossing": lambda n: (random.uniform(3.9, 4.1, n), random.uniform(-0.3, 0.3, (n, 2))),
             "crossing on one line": lambda n: (np.full(n, 4), random.uniform(-0.4, 0.4, (n, 1)) * [1, 0.1]),
             "almost in one plane": lambda n: (4 + 1e-6 * random.permutation(n), np.zeros((n, 2))),
             "the same, slanted": lambda n: (4 + 1e-6 * random.permutation(n), np.full((n, 2), 0.2)),
             "the same, each its own way": lambda n: (np.full(n, 4), random.uniform(-1e-4, 1e-4, (n, 2)))}
    for kind, place in kinds.items():
        for alpha in (0.005, 0.2):
            print(f"{kind + f', alpha {alpha}':34}", end="")
            for count in (10, 100, 1000):
                model = write_model(folder / f"{kind} {alpha} {count}.gltf", [panes(*place(count), alpha)],
                                    [{"mesh": 0}])
                result = bench(model, "256", "--camera", "0", frames=3 if count == 1000 else 9)
                print(f"{result['median_ms'] * 1e6 / (256 * 256 * count):9.1f}", end="", flush=True)
            print()


def groups(folder: Path) -> None:
    for count in (1, 10):
        objects = [{"opacity": 0.5, "position": [0.03 * i, 0.02 * i, -0.3 * i],
                    "children": [{"shape": "sphere"}, {"shape": "box", "position": [0.3, -0.2, -0.2]}]}
                   for i in range(count)]
        scene = folder / f"{count} groups.json"
        scene.write_text(json.dumps({"sheer": 1, "objects": objects,
                                     "cameras": [{"position": [0, 0, 9], "orthographic": True, "height": 2}]}))
        print(f"{f'{count} faded groups':34}{bench(scene, '512')['median_ms']:9.1f} ms")


def tile(folder: Path) -> None:
    count = 1_000_000
    points = random.uniform(-1, 1, (count, 1, 3)) + random.normal(size=(count, 3, 3)) * 0.005 - [0, 0, 5]
    colors = np.repeat(np.c_[random.random((count, 3)), np.full(count, 0.3)], 3, 0)
    model = write_model(folder / "tile.gltf", [(points.reshape(-1, 3), np.arange(3 * count), colors)], [{"mesh": 0}])
    for threads in ("1", "2"):
        result = bench(model, "16", "--camera", "0", "--threads", threads, frames=3)
        print(f"{f'a million in one tile, {threads} threads':34}{result['median_ms']:9.1f} ms")


with tempfile.TemporaryDirectory() as scratch:
    for part in (instances, layers, groups, tile):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part(Path(os.environ.get("KEEP", scratch)))
