#!/usr/bin/python3
"""Makes the examples' spark_alpha.png and the pictures of layers.md and textures.md. Needs Pillow, and DejaVu Sans.

Usage: docs/make_layer_pictures.py [PATH OF SHEER]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

CHECKOUT = Path(__file__).resolve().parents[1]
ART, IMAGES = CHECKOUT / "examples/layers/art", CHECKOUT / "docs/images"
SHEER = sys.argv[1] if len(sys.argv) > 1 else str(CHECKOUT / "build/release/sheer")
SIDE, LABEL, GAP = 128, 22, 6


def sheer(*words: str | Path) -> None:
    subprocess.run([SHEER, *words], check=True, stdout=subprocess.DEVNULL)


def save_row(name: str, tiles: dict[str, Image.Image]) -> None:
    row = Image.new("RGB", (len(tiles) * (SIDE + GAP) + GAP, GAP + SIDE + LABEL), "#e8ebee")
    font = ImageFont.truetype("DejaVuSans.ttf", 12)
    for index, (label, tile) in enumerate(tiles.items()):
        left = GAP + index * (SIDE + GAP)
        row.paste(tile, (left, GAP))
        ImageDraw.Draw(row).text((left + SIDE // 2, GAP + SIDE + LABEL // 2), label, "#1c2128", font, "mm")
    row.save(IMAGES / f"textures-{name}.png", optimize=True)


def filtered_straight(texture: Image.Image) -> Image.Image:
    """A magnified part on white, with each channel filtered by itself, as an engine does."""
    part = (50, 50, 74, 74)
    channels = [channel.resize((SIDE, SIDE), Image.Resampling.BILINEAR, part) for channel in texture.split()]
    return Image.composite(Image.merge("RGB", channels[:3]), Image.new("RGB", (SIDE, SIDE), "white"), channels[3])


def alpha_tested(path: Path) -> Image.Image:
    level = Image.open(path)
    passing = level.getchannel("A").point([0] * 128 + [255] * 128)
    drawn = Image.composite(level.convert("RGB"), Image.new("RGB", level.size, "#23263a"), passing)
    return drawn.resize((SIDE, SIDE), Image.Resampling.NEAREST)


def make_texture_pictures(folder: Path) -> None:
    sheer("texture", "bleed", ART / "fern.png", "-o", folder / "bled.png")
    plain, bled = Image.open(ART / "fern.png"), Image.open(folder / "bled.png")
    save_row("bleed", {"colour": plain.convert("RGB"), "filtered": filtered_straight(plain),
                       "colour, bled": bled.convert("RGB"), "filtered, bled": filtered_straight(bled)})

    sheer("texture", "mips", ART / "fern.png", "-o", folder / "plain.png")
    sheer("texture", "mips", ART / "fern.png", "-o", folder / "kept.png", "--cutoff", "0.5")
    files = {"level 0": "plain_mip0", "level 2": "plain_mip2", "level 3": "plain_mip3",
             "level 2, --cutoff": "kept_mip2", "level 3, --cutoff": "kept_mip3"}
    save_row("mips", {label: alpha_tested(folder / f"{name}.png") for label, name in files.items()})


def main() -> None:
    sheer("texture", "from-additive", ART / "spark.png")
    for example in (CHECKOUT / "examples/layers").glob("*.json"):
        sheer("compose", example, "-o", IMAGES / f"layers-{example.stem}.png")
    with tempfile.TemporaryDirectory() as folder:
        make_texture_pictures(Path(folder))


if __name__ == "__main__":
    main()
