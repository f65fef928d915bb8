"""Writes docs/images/glass.png. Run it from the checkout's root, after ./dev build."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

sys.path[:0] = ["tests/support", "tests/model_files"]
from gltf_builder import ball, card, lit, model, save  # noqa: E402
from harness import run_sheer  # noqa: E402

KINDS = [((1, 1, 1, 1), 0), ((1, 1, 1, 1), 2), ((1, 0.4, 0.1, 1), 2)]  # colour and thickness

with tempfile.TemporaryDirectory() as folder:
    Image.fromarray((np.indices((64, 440)) // 16).sum(0).astype("u1") % 2 * 150 + 90).save(f"{folder}/checks.png")
    balls = [(ball((2.2 * (3 * kind + step), y, 0)),
              lit(color, roughness=roughness, transmission={"transmissionFactor": 1},
                  volume={"thicknessFactor": thickness}))
             for kind, (color, thickness) in enumerate(KINDS) for step, roughness in enumerate([0, 0.2, 0.5])
             for y in (0, 3)]
    path = save(Path(folder, "glass.gltf"), model(*balls, (card(-1.5, 19.1, -1.1, 1.5, 4.5), lit(texture=True)),
                                                  image="checks.png"))
    run_sheer("render", path, "-o", "docs/images/glass.png", "--size", "900x280", "--azimuth", 0, "--elevation", 0,
              "--fov", 5)
