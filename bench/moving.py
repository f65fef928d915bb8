"""What a change to a scene costs from Python, beside a frame of the same scene unchanged.

usage: PYTHONPATH=build/release/python python3 bench/moving.py [STEPS_FOR_MEMORY]
"""

import resource
import sys
import time
import warnings
from collections.abc import Callable
from statistics import median
from typing import Any, Literal, get_args

import numpy as np
import sheer
from numpy.typing import NDArray

Light = Literal["fast", "shadowed"]
random = np.random.default_rng(1)


def moved(x: float, y: float, z: float) -> NDArray[Any]:
    return np.array([[1, 0, 0, x], [0, 1, 0, y], [0, 0, 1, z], [0, 0, 0, 1]], float)


def torus(around: int, across: int) -> tuple[NDArray[Any], NDArray[Any]]:
    i, j = np.divmod(np.arange(around * across), across)
    u, v = 2 * np.pi * i / around, 2 * np.pi * j / across
    positions = np.stack([(1 + 0.4 * np.cos(v)) * np.cos(u), (1 + 0.4 * np.cos(v)) * np.sin(u), 0.4 * np.sin(v)], 1)
    a, b, c, d = ((i + di) % around * across + (j + dj) % across for di, dj in ((0, 0), (1, 0), (1, 1), (0, 1)))
    return positions.astype(np.float32), np.stack([a, b, c, a, c, d], 1).reshape(-1, 3)


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def compare(what: str, change: Callable[[int], None], draw: Callable[[], object]) -> None:
    """Frames with and without a change take turns, so that both meet the same load."""
    draw()
    pairs = [(seconds_of(lambda: (change(step), draw())), seconds_of(draw)) for step in range(100)]
    changed, unchanged = (1000 * median(times) for times in zip(*pairs))
    print(f"{what}: {changed:.2f} ms, and {unchanged:.2f} ms unchanged: {changed / unchanged:.2f}x")


def move_nodes(light: Light) -> None:
    scene = sheer.Scene()
    floor = sheer.Material(texture=random.integers(0, 256, (2048, 2048, 3), np.uint8))
    scene.add(sheer.Mesh([[-9, -9, -1], [9, -9, -1], [9, 9, -1], [-9, 9, -1]], [[0, 1, 2], [0, 2, 3]],
                         uvs=[[0, 1], [1, 1], [1, 0], [0, 0]], material=floor))
    nodes = [scene.add(sheer.Mesh(*torus(64, 32), smooth=True)) for _ in range(20)]
    poses = [[moved(6 * np.cos(k / 3 + step / 50), 6 * np.sin(k / 3 + step / 50), 0) for k in range(20)]
             for step in range(100)]

    def change(step: int) -> None:
        for node, pose in zip(nodes, poses[step]):
            node.pose = pose

    compare(f"{light}: 20 nodes moved, with a 2048x2048 texture, at 512x512", change,
            lambda: scene.render(size=512, pose=moved(0, 0, 30), light=light))


def replace_vertices(light: Light) -> None:
    scene = sheer.Scene()
    positions, faces = torus(125, 80)
    body = scene.add(sheer.Mesh(positions, faces, smooth=True))
    shapes = [positions * (1 + 0.1 * np.sin(3 * positions[:, :1] + step / 9)).astype(np.float32) for step in range(100)]
    photograph = random.integers(0, 256, (512, 512, 3), np.uint8)
    compare(f"{light}: 10,000 vertices replaced, over a photograph of 512x512",
            lambda step: body.set_vertices(shapes[step]),
            lambda: scene.render(background=photograph, pose=moved(0, 0, 7), light=light))


def draw_nothing() -> None:
    scene = sheer.Scene()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sheer.SheerWarning)
        seconds = median(seconds_of(lambda: scene.render(size=64)) for _ in range(999))
    print(f"an empty frame of 64x64: {1000 * seconds:.3f} ms")


def watch_memory(steps: int) -> None:
    scene = sheer.Scene()
    positions, faces = torus(6, 4)
    body, visitor = scene.add(sheer.Mesh(positions, faces, smooth=True)), scene.add_group()
    for step in range(1, steps + 1):
        body.pose, body.vertices = moved(np.sin(step), 0, 0), positions * (1 + 0.1 * np.sin(step))
        visitor.remove()
        look = sheer.Material(texture=random.integers(0, 256, (8, 8, 3), np.uint8))
        visitor = scene.add(sheer.Mesh(positions, faces, uvs=positions[:, :2], material=look), parent=body)
        scene.render(size=16, pose=moved(0, 0, 7), light="fast" if step % 100 else "shadowed")  # Shadows are slow.
        if step in (steps // 100, steps // 10, steps):
            print(f"after {step} steps, at most {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.1f} MiB")


if __name__ == "__main__":
    if steps := int(sys.argv[1]) if len(sys.argv) > 1 else 100_000:
        watch_memory(steps)  # first, since the peak of the others would hide it
    for mode in get_args(Light):
        move_nodes(mode)
        replace_vertices(mode)
    draw_nothing()
