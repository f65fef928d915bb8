"""Writes fuzz/formats/png/ and jpeg/: a tiny file for each of the decoders' main paths."""

import struct
from pathlib import Path

import numpy as np
from PIL import Image

FOLDER = Path(__file__).parent / "formats"
ADAM7 = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)]
random = np.random.default_rng(1)


def png(color_type: int, bits: int, interlaced: bool = False, **chunks: bytes) -> bytes:
    """With no checksums, and with its rows not yet compressed: see image.cpp."""
    width, height, channels = 11, 6, {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}[color_type]
    rows = b""
    for left, top, across, down in ADAM7 if interlaced else [(0, 0, 1, 1)]:
        for y in range(top, height, down):
            rows += bytes([y % 5]) + random.bytes((len(range(left, width, across)) * channels * bits + 7) // 8)
    header = struct.pack(">2I5B", width, height, bits, color_type, 0, 0, interlaced)
    parts = {"IHDR": header, **chunks, "ROWS": rows, "IEND": b""}
    return b"\x89PNG\r\n\x1a\n" + b"".join(struct.pack(">I", len(data)) + name.encode() + data + bytes(4)
                                           for name, data in parts.items())


def main() -> None:
    pngs = {"grey": png(0, 2, tRNS=b"\0\1"), "rgb": png(2, 8), "deep": png(2, 16, tRNS=bytes(6)), "rgba": png(6, 8),
            "palette": png(3, 4, PLTE=random.bytes(48), tRNS=bytes(3)), "interlaced": png(4, 16, True)}
    for kind in ("png", "jpeg"):
        (FOLDER / kind).mkdir(exist_ok=True)
    for name, content in pngs.items():
        (FOLDER / f"png/{name}.bin").write_bytes(content)

    picture = Image.fromarray(random.integers(0, 256, (3, 5, 3), np.uint8)).resize((35, 19))
    turned = Image.Exif()
    turned[0x112] = 6
    picture.save(FOLDER / "jpeg/baseline.jpg", optimize=True, exif=turned)
    picture.save(FOLDER / "jpeg/progressive.jpg", progressive=True)
    picture.save(FOLDER / "jpeg/full.jpg", progressive=True, subsampling=0)
    picture.convert("L").save(FOLDER / "jpeg/grey.jpg", progressive=True)
    picture.convert("CMYK").save(FOLDER / "jpeg/cmyk.jpg", optimize=True)


if __name__ == "__main__":
    main()
