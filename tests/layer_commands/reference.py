"""What the manual says of layer files, in NumPy and by brute force, for the keys that the examples use."""

import numpy as np
from PIL import Image, ImageColor

SAMPLES = 16  # a side, for a pixel's coverage


def color_of(text):
    return np.array(ImageColor.getcolor(text, "RGBA")) / 255


def premultiplied(color):
    return np.concatenate([color[..., :3] * color[..., 3:], color[..., 3:]], axis=-1)


def bilinear(image, x, y):
    x, y = np.clip(x - 0.5, 0, image.shape[1] - 1), np.clip(y - 0.5, 0, image.shape[0] - 1)
    left, top = x.astype(int), y.astype(int)
    right, bottom = np.minimum(left + 1, image.shape[1] - 1), np.minimum(top + 1, image.shape[0] - 1)
    across, down = (x - left)[..., None], (y - top)[..., None]
    upper, lower = (image[row, left] * (1 - across) + image[row, right] * across for row in (top, bottom))
    return upper * (1 - down) + lower * down


def source_of(layer, size, folder):
    """The layer's premultiplied colour in each pixel, and whether an edge of it crosses there."""
    image = np.ones((1, 1, 4))
    if "image" in layer:
        image = premultiplied(np.asarray(Image.open(folder / layer["image"]).convert("RGBA")) / 255)
        left, top, width, height = layer.get("region", [0, 0, *image.shape[1::-1]])
        image = image[top:top + height, left:left + width]
    rect = layer.get("rect") or [*layer.get("at", [0, 0]), *(image.shape[1::-1] if "image" in layer else size)]
    extent = np.array(rect[2:]) * layer.get("scale", 1)
    centre = rect[:2] + (0.5 - np.array(layer.get("anchor", [0, 0]))) * extent
    turn = np.exp(-1j * np.radians(layer.get("rotation", 0)))

    def in_box(points):
        turned = (points - complex(*centre)) * turn
        return turned.real / extent[0] + 0.5, turned.imag / extent[1] + 0.5

    def inside(points):
        if "polygon" not in layer:
            return np.all(np.abs(np.array(in_box(points)) - 0.5) < 0.5, axis=0)
        corners = [complex(*corner) for corner in layer["polygon"]]  # convex and clockwise
        return np.all([((points - a) * np.conj(b - a)).imag > 0 for a, b in zip(corners, np.roll(corners, -1))], axis=0)

    centres = np.arange(size[0]) + 1j * np.arange(size[1])[:, None] + 0.5 + 0.5j
    on_edge = np.ptp([inside(centres + 0.499 * step).astype(int) for step in (1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j)], 0) > 0
    steps = (np.arange(SAMPLES) + 0.5) / SAMPLES - 0.5
    coverage = inside(centres).astype(float)
    coverage[on_edge] = inside(centres[on_edge][:, None] + (steps + 1j * steps[:, None]).ravel()).mean(axis=1)
    if extent[0] < image.shape[1]:  # the manual leaves a shrunk image's filter open by a quarter of an octave
        on_edge |= coverage > 0
    u, v = in_box(centres)
    tint = premultiplied(color_of(layer.get("tint") or layer.get("fill") or "white")) * layer.get("opacity", 1)
    return bilinear(image, u * image.shape[1], v * image.shape[0]) * tint * coverage[..., None], on_edge


def blended(target, source, layer):
    alpha, covered = source[..., 3:], target[..., 3:]
    if "blend" in layer:  # the examples all add the colour times its alpha
        factor = {"SrcAlpha One, One One": 1, "SrcAlpha One, OneMinusDstAlpha One": 1 - covered}[layer["blend"]]
        return np.concatenate([target[..., :3] + source[..., :3], np.minimum(covered + alpha * factor, 1)], axis=-1)
    return {"normal": target + source * (1 - covered), "erase": target * (1 - alpha),
            "shadow": target * (1 - alpha) + source * covered,
            "glow": target + source * covered * [1, 1, 1, 0]}[layer.get("mode", "normal")]


def compose(document, folder):
    """The premultiplied picture, and the pixels that an edge crosses."""
    width, height = document["size"]
    target, edges = np.zeros((height, width, 4)), np.zeros((height, width), bool)
    for layer in document.get("before", []) + document["layers"]:
        source, on_edge = source_of(layer, (width, height), folder)
        target, edges = blended(target, source, layer), edges | on_edge
    return np.minimum(target, 1), edges
