"""KTX2 and DDS chains, read back by their specifications."""

import struct
from pathlib import Path

import numpy as np
import pytest
import sheer
from harness import run_sheer
from PIL import Image

TEXTURE = np.random.default_rng(1).integers(0, 256, (5, 12, 4), dtype=np.uint8)


def written(*flags):
    Image.fromarray(TEXTURE).save("leaf.png")
    run_sheer("texture", "mips", "leaf.png", "--cutoff", 0.5, *flags)
    return [level.tobytes() for level in sheer.texture.mips(TEXTURE, cutoff=0.5)]


def test_ktx2_holds_every_level():
    levels = written("-o", "leaf.ktx2")
    data = Path("leaf.ktx2").read_bytes()
    assert struct.unpack_from("<9I", data, 12) == (43, 1, 12, 5, 0, 0, 1, 4, 0)
    places = [struct.unpack_from("<2Q", data, 80 + 24 * i) for i in range(4)]
    assert [data[start:start + size] for start, size in places] == levels
    assert places == sorted(places, reverse=True) and all(start % 4 == 0 for start, _ in places)
    assert np.array_equal(sheer.load_image("leaf.ktx2"), TEXTURE)


def test_dds_holds_every_level():
    levels = written("--format", "dds", "-o", "out")
    data = Path("out/leaf.dds").read_bytes()
    bgra = np.frombuffer(data, np.uint8, offset=128).reshape(-1, 4)
    assert bgra[:, [2, 1, 0, 3]].tobytes() == b"".join(levels) and struct.unpack_from("<I", data, 28) == (4,)
    # Direct3D 9's A8R8G8B8, which is the one plain format with alpha that three.js reads.
    assert struct.unpack_from("<7I", data, 80) == (0x41, 0, 32, 0xFF0000, 0xFF00, 0xFF, 0xFF000000)
    assert Image.open("out/leaf.dds").tobytes() == levels[0]


def test_python_writes_the_same_and_refuses_what_is_no_chain():
    written("-o", "leaf.dds")
    levels = sheer.texture.mips(TEXTURE, cutoff=0.5)
    sheer.texture.save_mips(levels, "again.dds")
    assert Path("again.dds").read_bytes() == Path("leaf.dds").read_bytes()
    with pytest.raises(sheer.Error, match="wrong.ktx2: level 1"):
        sheer.texture.save_mips(levels[::2], "wrong.ktx2")
