"""DDS, against Pillow's decoder and against paper, and TIFF of more than 8 bits."""

import io
import struct

import numpy as np
import pytest
import sheer
from harness import pixels, run_sheer
from PIL import Image
from probing import save


def dds(data, width, height, letters=b"DX10", dxgi=0, masks=(0, 0, 0, 0, 0), flags=4):
    head = struct.pack("<4s7I44x2I4s5II16x", b"DDS ", 124, 0x1007, height, width, 0, 0, 0, 32, flags, letters, *masks,
                       0x1000)
    return head + struct.pack("<5I", dxgi, 3, 0, 1, 0) * (letters == b"DX10") + bytes(data)


def decoded(content):
    return sheer.load_image(save("image", content))


def noise(*shape):
    return np.random.default_rng(1).integers(0, 256, shape, np.uint8)


def by_pillow(content):
    return np.asarray(Image.open(io.BytesIO(content)).convert("RGBA"))


@pytest.mark.parametrize("letters, channels", [(b"DXT1", 4), (b"DXT3", 4), (b"DXT5", 4), (b"ATI1", 4), (b"ATI2", 2)])
def test_random_blocks_of_bc1_to_bc5(letters, channels):
    content = dds(noise(16 * 16 * 16), 61, 62, letters)
    # Pillow rounds the endpoints and then what lies between them, where the specification rounds once.
    assert np.abs(decoded(content) - by_pillow(content).astype(int))[..., :channels].max() <= 1


@pytest.mark.parametrize("mode", range(8))
def test_random_blocks_of_bc7(mode):
    blocks = noise(32 * 32, 16)  # Each of the 64 partitions comes about 16 times.
    blocks[:, 0] = (blocks[:, 0] | 1) << mode
    content = dds(blocks, 128, 128, dxgi=98)
    assert np.array_equal(decoded(content), by_pillow(content))


@pytest.mark.parametrize("mode", [0, 1, 2, 6, 10, 14, 18, 22, 26, 30, 3, 7, 11, 15])
def test_random_blocks_of_bc6h(mode):
    blocks = noise(32 * 32, 16)
    blocks[:, 0] = blocks[:, 0] & (0xFC if mode < 2 else 0xE0) | mode
    content = dds(blocks, 128, 128, dxgi=95)
    # Pillow gives linear values, cut down to 8 bits.
    assert np.abs(255 * decoded(content).clip(0, 1) - by_pillow(content)).max() < 1.5


def test_signed_blocks():
    # One subset with two equal endpoints of 10 bits. 256 unquantizes to 0x4020, which scales to the half 0x3E1F.
    ends = sum(value << 10 * i for i, value in enumerate([256, 1024 - 256, 0] * 2))
    block = (3 | ends << 5).to_bytes(16, "little")
    assert decoded(dds(block, 1, 1, dxgi=96)).tolist() == [[[1 + 0x21F / 1024, 0, 0, 1]]]
    flat = struct.pack("<2b6x2b6x", 0, 0, 0, 0)
    assert decoded(dds(flat, 1, 1, b"BC5S")).tolist() == [[[128, 128, 255, 255]]]


@pytest.mark.parametrize("content, wanted", [
    (dds([1, 2, 3, 4], 1, 1, bytes(4), masks=(32, 0xFF0000, 0xFF00, 0xFF, 0xFF000000), flags=0x41), [3, 2, 1, 4]),
    (dds([0xE0, 0x07], 1, 1, bytes(4), masks=(16, 0xF800, 0x7E0, 0x1F, 0), flags=0x40), [0, 255, 0, 255]),
    (dds([7], 1, 1, bytes(4), masks=(8, 0xFF, 0, 0, 0), flags=0x20000), [7, 7, 7, 255]),
    (dds([1, 2, 3, 4], 1, 1, dxgi=29), [1, 2, 3, 4]),
    (dds(struct.pack("<4e", 2, 0.5, 0, 1), 1, 1, dxgi=10), [2, 0.5, 0, 1])])
def test_plain_pixels_of_a_dds(content, wanted):
    assert decoded(content).tolist() == [[wanted]]


@pytest.mark.parametrize("content, cause", [
    (dds(bytes(15), 8, 4, b"DXT1"), "cut short"), (dds(bytes(8), 2 ** 31, 2 ** 31, b"DXT1"), "cut short"),
    (dds(b"", 4, 4)[:130], "cut short"), (dds(bytes(16), 4, 4, dxgi=133), "format 133")])
def test_a_dds_that_cannot_be_read(content, cause):
    with pytest.raises(sheer.Error, match=cause):
        decoded(content)


def tiff(values, order="<", extra=2, planar=False, tile=0):
    """`values` are rows of pixels. It has strips of two rows, or square tiles."""
    height, width, channels = values.shape
    values = values.astype(values.dtype.newbyteorder(order))
    if tile:
        values = np.pad(values, [(0, -height % tile), (0, -width % tile), (0, 0)])
    pieces = [plane[y:y + (tile or 2), x:x + (tile or width)].tobytes()
              for plane in (np.moveaxis(values, 2, 0) if planar else [values])
              for y in range(0, height, tile or 2) for x in range(0, width, tile or width)]
    sizes = [len(piece) for piece in pieces]
    starts = [8 + sum(sizes[:i]) for i in range(len(sizes))]
    fields = {256: [width], 257: [height], 258: [8 * values.itemsize] * channels, 262: [1 + (channels > 2)],
              277: [channels], 284: [1 + planar], 339: [3 if values.dtype.kind == "f" else 1] * channels}
    fields |= {322: [tile], 323: [tile], 324: starts, 325: sizes} if tile else {273: starts, 278: [2], 279: sizes}
    fields |= {338: [extra]} if channels % 2 == 0 else {}
    body, entries = b"".join(pieces), b""
    for tag, numbers in sorted(fields.items()):
        entries += struct.pack(order + "2H2I", tag, 4, len(numbers), numbers[0] if len(numbers) == 1 else 8 + len(body))
        body += struct.pack(f"{order}{len(numbers)}I", *numbers)
    head = (b"II" if order == "<" else b"MM") + struct.pack(order + "HI", 42, 8 + len(body))
    return head + body + struct.pack(order + "H", len(fields)) + entries + bytes(4)


@pytest.mark.parametrize("layout", [{}, {"order": ">"}, {"planar": True}, {"tile": 16}, {"tile": 16, "planar": True}])
@pytest.mark.parametrize("kind", [np.uint16, np.float16, np.float32, np.float64])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_deep_tiff_keeps_its_numbers(layout, kind, channels):
    full = 65535 if kind == np.uint16 else 1
    values = (np.random.default_rng(1).random((19, 21, channels)) * full).astype(kind)
    wanted = np.full((19, 21, 4), full, np.uint16 if kind == np.uint16 else np.float32)
    wanted[..., :3] = values[..., :3 if channels > 2 else 1]
    if channels % 2 == 0:
        wanted[..., 3] = values[..., -1]
    assert np.array_equal(decoded(tiff(values, **layout)), wanted)


def test_associated_alpha_in_a_deep_tiff():
    premultiplied = np.array([[[100, 0, 13107, 13107]]], np.uint16)
    assert decoded(tiff(premultiplied, extra=1)).tolist() == [[[500, 0, 65535, 13107]]]
    assert decoded(tiff(np.array([[[2, 0, 0.25, 0.5]]], np.float32), extra=1)).tolist() == [[[4, 0, 0.5, 0.5]]]


def test_a_photograph_behind_a_model_is_turned_upright():
    on_its_side, turn_right = Image.new("RGB", (32, 16), "red"), Image.Exif()
    on_its_side.paste("blue", (16, 0, 32, 16))
    turn_right[0x112] = 6
    on_its_side.save("photo.jpg", exif=turn_right)
    save("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3")
    run_sheer("render", "a.obj", "--background", "photo.jpg", "--zoom", 0.1)
    assert pixels("a.png").shape[:2] == (32, 16)
    assert pixels("a.png")[[2, 29], 13, :3].argmax(1).tolist() == [0, 2]
