"""Models that fill the square from (-1, -1) to (1, 1), and what a picture of them shows where."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
from harness import pixels, run_sheer
from PIL import Image

SQUARE = [(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]
HUES = {"r": (1, 0, 0), "g": (0, 1, 0), "b": (0, 0, 1), "y": (1, 1, 0), "w": (1, 1, 1)}


def save(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def quarters_image(kind="PNG", mode="RGB", **more):
    """Reads "rgby"."""
    texels = 255 * np.array([[HUES["r"], HUES["g"]], [HUES["b"], HUES["y"]]], np.uint8)
    out = io.BytesIO()
    Image.fromarray(texels.repeat(16, 0).repeat(16, 1)).convert(mode).save(out, kind, **more)
    return out.getvalue()


def picture(model, *flags, side=1, strict=True):
    camera = ["--up", "y", "--position", f"0,0,{side}", "--target", "0,0,0", "--fov", 90, "--orthographic"]
    run_sheer("render", model, "--size", 40, *camera, *["--strict"] * strict, *flags, "-o", "seen.png")
    return pixels("seen.png").astype(float)


def letter(pixel):
    if pixel[3] < 255:
        return "." if pixel[3] == 0 else "~"
    return min(HUES, key=lambda name: np.abs(pixel[:3] / max(*pixel[:3], 1) - HUES[name]).sum())


def quarters(model, *flags, **more):
    """A hue's letter for each quarter, in reading order; . where there is nothing, and ~ where it is translucent.

    The points lie off the square's diagonals: the first two above the rising one, and the last two below it.
    """
    seen = picture(model, *flags, **more)
    return "".join(letter(seen[y, x]) for x, y in [(8, 12), (26, 6), (14, 34), (32, 28)])


def info(model, *flags):
    return json.loads(run_sheer("info", model, "--json", *flags).stdout)


def refusal(model, *flags):
    message = run_sheer("render", model, "--size", 8, "--strict", *flags, "-o", "no.png", code=1).stderr
    assert message.count("\n") == 1 and str(model) in message and not Path("no.png").exists()
    return message
