#!/usr/bin/env python3
"""Draws the pictures in art/, which the layer files here use. Needs only Python.

art/spark_alpha.png then comes from `sheer texture from-additive art/spark.png`.
"""

import math
import struct
import zlib
from collections.abc import Callable
from pathlib import Path

Color = tuple[float, float, float, float]
Paint = Callable[[float, float], Color]


def unit(value: float) -> float:
    return min(1.0, max(0.0, value))


def smooth(value: float) -> float:
    t = unit(value)
    return t * t * (3 - 2 * t)


def save(name: str, width: int, height: int, paint: Paint) -> None:
    """`paint` gives straight sRGB for a point, in pixels from the centre."""
    rows = bytearray()
    for y in range(height):
        rows.append(0)
        for x in range(width):
            rows += bytes(round(255 * unit(c)) for c in paint(x + 0.5 - width / 2, y + 0.5 - height / 2))
    header = struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0)
    chunks = [b"IHDR" + header, b"IDAT" + zlib.compress(rows, 9), b"IEND"]
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    (Path(__file__).parent / "art" / name).write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(framed))


def pieces(x: float, y: float) -> Color:
    """An atlas of three white 64x64 tokens, to be tinted: a disc, a tile and a flower."""
    kind, x = divmod(x + 96, 64)
    x -= 32
    depth = [
        30 - math.hypot(x, y),
        10 - math.hypot(max(abs(x) - 18, 0), max(abs(y) - 18, 0)),
        0.8 * (25 + 5 * math.cos(6 * math.atan2(y, x)) - math.hypot(x, y)),
    ][int(kind)]
    rim = 1 - unit(depth - 4)
    grey = (1 - rim) * (0.9 + y / 400) + rim * (0.8 - y / 150)
    return grey, grey, grey, depth + 0.5


def board(x: float, y: float) -> Color:
    shade = 1.0 if (x // 20 + (y + 10) // 20) % 2 else 0.94
    return 0.80 * shade, 0.86 * shade, 0.92 * shade, 1


def blob(x: float, y: float) -> Color:
    return 1, 1, 1, smooth((32 - math.hypot(x, y)) / 12)


def mask(x: float, y: float) -> Color:
    """Opaque where it is to erase."""
    return 1, 1, 1, smooth((math.hypot(x / 76, y / 43) - 0.72) / 0.28)


def streak(x: float, y: float) -> Color:
    return 1, 1, 1, smooth(1 - abs(x + 6) / 18) + 0.7 * smooth(1 - abs(x - 17) / 6)


def spark(x: float, y: float) -> Color:
    """Light on black, with no alpha."""
    light = smooth(1 - math.hypot(x, y) / 40) ** 2 * (0.75 + 0.75 * math.exp(-abs(x * y) / 30))
    return 1.5 * light, 0.9 * light, 0.5 * light * light, 1


def fern(x: float, y: float) -> Color:
    """A cut-out with thin leaves, and black under its clear texels."""
    reach = 46 * math.sin(math.pi * unit((y + 60) / 112) ** 1.4)
    leaf = (y + 0.6 * abs(x)) % 9 < 3.2 * (1 - (abs(x) / max(reach, 1)) ** 3)
    stem = abs(x) < 1 and -54 < y < 62
    return (0.5 + abs(x) / 120, 0.85, 0.3, 1) if leaf or stem else (0, 0, 0, 0)


if __name__ == "__main__":
    save("pieces.png", 192, 64, pieces)
    save("board.png", 320, 180, board)
    save("blob.png", 64, 64, blob)
    save("mask.png", 160, 90, mask)
    save("streak.png", 48, 1, streak)
    save("spark.png", 80, 80, spark)
    save("fern.png", 128, 128, fern)
