#!/usr/bin/python3
"""Makes the textures of examples/scenes and the pictures of techniques.md. Needs Pillow, and DejaVu Sans.

Usage: docs/make_technique_pictures.py [PATH OF SHEER]
"""

import io
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

CHECKOUT = Path(__file__).resolve().parents[1]
WIDTH, HEIGHT, LABEL, GAP = 208, 156, 22, 6


@dataclass
class Tile:
    label: str
    scene: str
    flags: str
    magnification: int = 1


def techniques(scene: str, names: str) -> list[Tile]:
    return [Tile(name, scene, f"--technique {name}" + ("" if name == "exact" else " --aa msaa4"))
            for name in names.split()]


ROWS = {
    "sorting": techniques("crossing", "exact sorted") + techniques("cycle", "exact sorted"),
    "knot": techniques("knot", "exact sorted prepass two-pass"),
    "box": techniques("two-sided-box", "exact two-pass sorted zwrite"),
    "stacks": techniques("stacks", "exact weighted alpha-to-coverage"),
    "layers": [Tile("exact", "knot", ""), Tile("peel, 2 layers", "knot", "--technique peel --layers 2 --aa msaa4"),
               Tile("linked-list, 1, close up", "knot", "--technique linked-list --layers 1 --aa msaa4 --zoom 2.2"),
               Tile("mlab, 1 layer", "crossing", "--technique mlab --layers 1 --aa msaa4")],
    "noise": [Tile("moments", "crossing", "--technique moments --aa msaa4 --zoom 3")]
    + techniques("stacks", "hashed dither")
    + [Tile("hashed, 16 frames", "stacks", "--technique hashed --taa-frames 16 --aa msaa4")],
    "foliage": [Tile(name, "foliage", f"--technique {name} --zoom 2", 2)
                for name in ("exact", "alpha-test", "alpha-to-coverage", "ssam")],
    "ssam": [Tile("ssam-opaque", "foliage", "--read-target ssam-opaque"),
             Tile("ssam-mask, the sum", "foliage", "--read-target ssam-mask --channels alpha"),
             Tile("ssam-foliage", "foliage", "--read-target ssam-foliage"),
             Tile("--ssam-color black", "foliage", "--technique ssam --ssam-color black --zoom 3")],
    "seams": [Tile(f"--aa {name}", "seams", f"--aa {name}", 4) for name in ("none", "msaa4", "edge")]
    + [Tile("exact", "seams", "", 4)],
    "alpha": [Tile("alpha: 0.25, and rightly 0.5", "target-alpha", "--channels alpha"),
              Tile("premultiplied, and straight", "fringe", ""),
              Tile("sources of alpha", "alpha-sources", "--zoom 0.66")],
    "premultiplied": [Tile("additive to blended; faded", "additive", ""),
                      Tile("each part faded, and the group", "groups", "")],
    "order": techniques("draw-order", "sorted exact"),
}


def render(sheer: str, tile: Tile) -> Image.Image:
    size = f"{WIDTH // tile.magnification}x{HEIGHT // tile.magnification}"
    scene = str(CHECKOUT / "examples/scenes" / f"{tile.scene}.json")
    png = subprocess.check_output([sheer, "render", scene, "--size", size, "-o", "-", *tile.flags.split()])
    return Image.open(io.BytesIO(png)).convert("RGB").resize((WIDTH, HEIGHT), Image.Resampling.NEAREST)


def labelled_row(sheer: str, tiles: list[Tile]) -> Image.Image:
    row = Image.new("RGB", (len(tiles) * (WIDTH + GAP) + GAP, GAP + HEIGHT + LABEL), "#e8ebee")
    font = ImageFont.truetype("DejaVuSans.ttf", 13)
    for index, tile in enumerate(tiles):
        left = GAP + index * (WIDTH + GAP)
        row.paste(render(sheer, tile), (left, GAP))
        ImageDraw.Draw(row).text((left + WIDTH // 2, GAP + HEIGHT + LABEL // 2), tile.label, "#1c2128", font, "mm")
    return row


def main() -> None:
    sheer = sys.argv[1] if len(sys.argv) > 1 else str(CHECKOUT / "build/release/sheer")
    for name in ("puff", "leaf", "ring"):  # The leaf is made of puffs.
        texture = CHECKOUT / "examples/textures" / name
        subprocess.run([sheer, "render", f"{texture}.json", "-o", f"{texture}.png"], check=True)
    for name, tiles in ROWS.items():
        labelled_row(sheer, tiles).save(CHECKOUT / f"docs/images/techniques-{name}.png", optimize=True)


if __name__ == "__main__":
    main()
