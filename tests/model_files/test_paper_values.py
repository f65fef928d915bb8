"""From a glTF file to the saved PNG, against values worked out on paper."""

import struct
import zlib

import numpy as np
import pytest
from gltf_builder import card, head_on, lit, model, unlit
from PIL import Image

NO_TONE_MAP = ("--tone-map", "none")


def encoded(linear):
    linear = np.asarray(linear, float)
    return 255 * np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear)


def assert_shows(pixel, linear, alpha=1):
    assert list(pixel) == pytest.approx([*encoded(linear), 255 * alpha], abs=1)


def glass(tint=(1, 1, 1), roughness=0, thickness=0, reflects=False):
    return lit((*tint, 1), roughness=roughness, transmission={"transmissionFactor": 1},
               volume={"thicknessFactor": thickness}, specular={"specularFactor": int(reflects)})


def slanted(shape, sine):
    """With normals that lean to the right."""
    positions, normals, *rest = shape
    return positions, [(sine, 0, np.sqrt(1 - sine ** 2))] * len(normals), *rest


@pytest.mark.parametrize("alphas, saved", [([0.99], 252), ([0.5, 0.5], 191), ([1], 255)])
def test_saved_alpha(tmp_path, alphas, saved):
    layers = [(card(z=-i), unlit((1, 1, 1, alpha))) for i, alpha in enumerate(alphas)]
    assert (head_on(tmp_path, model(*layers)) == [255, 255, 255, saved]).all()


def test_a_white_edge_that_halves_a_pixel_is_white(tmp_path):
    row = head_on(tmp_path, model((card(right=1 / 16), unlit(mode="OPAQUE"))))[5]
    assert row[7:10].tolist() == [[255, 255, 255, 255], [255, 255, 255, 128], [0, 0, 0, 0]]


@pytest.mark.parametrize("mode", ["BLEND", "MASK"])
def test_emission_shows_nothing_where_alpha_is_0(tmp_path, mode):
    Image.fromarray(np.array([[(255, 255, 255, 255)] * 8 + [(255, 255, 255, 0)] * 8], "u1")).save(tmp_path / "a.png")
    glowing = lit((0, 0, 0, 1), texture=True, mode=mode, emissive_strength={"emissiveStrength": 50})
    row = head_on(tmp_path, model((card(), glowing | {"emissiveFactor": [1, 1, 1]}), image="a.png"))[5]
    assert (row[2:6] >= 254).all() and not row[10:14].any()


@pytest.mark.parametrize("size", [5, 37, 300])
@pytest.mark.parametrize("mode", ["BLEND", "MASK"])
def test_a_yellow_cut_out_is_yellow_to_its_rim(tmp_path, mode, size):
    inside = np.hypot(*(np.indices((64, 64)) - 31.5)) < 25
    Image.fromarray((inside[..., None] * [255, 255, 0, 255]).astype("u1")).save(tmp_path / "disc.png")
    picture = head_on(tmp_path, model((card(), unlit(mode=mode, texture=True)), image="disc.png"), size=size)
    assert (picture[picture[..., 3] > 0][:, :3] == [255, 255, 0]).all()
    assert picture[..., 3].mean() / 255 == pytest.approx(inside.mean(), abs=0.02)


def write_png16(path, rgba):
    rows = b"".join(b"\0" + row.astype(">u2").tobytes() for row in rgba)
    chunks = [b"IHDR" + struct.pack(">IIBBBBB", *rgba.shape[1::-1], 16, 6, 0, 0, 0), b"IDAT" + zlib.compress(rows),
              b"IEND"]
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks))


@pytest.mark.parametrize("side, size", [(8, 50), (300, 40)])
@pytest.mark.parametrize("mode", ["OPAQUE", "BLEND", "MASK"])
def test_16_bit_and_palette_textures_equal_their_rgba_twin(tmp_path, mode, side, size):
    random = np.random.default_rng(1)
    palette, indices = random.integers(0, 256, (16, 4)), random.integers(0, 16, (side, side))
    Image.fromarray(palette[indices].astype("u1")).save(tmp_path / "rgba.png")
    write_png16(tmp_path / "deep.png", 257 * palette[indices])
    indexed = Image.fromarray(indices.astype("u1"), "P")
    indexed.putpalette(palette[:, :3].ravel().tolist())
    indexed.save(tmp_path / "palette.png", transparency=bytes(palette[:, 3].tolist()))
    rgba, deep, paletted = (head_on(tmp_path, model((card(), unlit(mode=mode, texture=True)), image=name), size=size)
                            for name in ("rgba.png", "deep.png", "palette.png"))
    assert rgba[..., :3].std() > 3 and (paletted == rgba).all() and abs(deep - rgba).max() <= 1


@pytest.mark.parametrize("thickness", [0, 0.5])
@pytest.mark.parametrize("order", [1, -1])
def test_glass_shows_through_glass_and_a_blended_card_through_both(tmp_path, thickness, order):
    parts = [(card(z=3), unlit((0, 0, 1, 0.25))), (card(z=2), glass((1, 0.5, 0.5), thickness=thickness)),
             (card(z=1), glass((0.5, 0.5, 1), thickness=thickness)), (card(z=0), unlit((1, 1, 0, 0.5))),
             (card(z=-1), unlit((0.2, 0.6, 1, 1), "OPAQUE"))]
    behind = np.array([0.6, 0.8, 0.5]) * [0.5, 0.25, 0.5]
    for pixel in head_on(tmp_path, model(*parts[::order]), *NO_TONE_MAP).reshape(-1, 4):
        assert_shows(pixel, 0.75 * behind + [0, 0, 0.25])


def test_thick_glass_moves_what_is_behind_it_and_not_what_is_in_front(tmp_path):
    # From a normal at asin 0.6, the ray turns by asin 0.6 - asin 0.4 and so ends two pixels to the left.
    prism = glass(thickness=0.25 / np.sin(np.arcsin(0.6) - np.arcsin(0.4)))
    row = head_on(tmp_path, model((card(0.5, 0.625, 1), unlit((0, 1, 0, 1))), (slanted(card(), 0.6), prism),
                                  (card(right=0, z=-2), unlit((1, 0, 0, 1))),
                                  (card(left=0, z=-2), unlit((0, 0, 1, 1)))))[5]
    assert row[:, :3].argmax(1).tolist() == [0] * 10 + [2, 2, 1, 2, 2, 2]
    assert (np.sort(row[:, :3]) == [0, 0, 255]).all()


def test_rough_glass_blurs_an_edge_and_keeps_its_light(tmp_path):
    halves = (card(right=0, z=-1), unlit()), (card(left=0, z=-1), unlit((0, 0, 0, 1)))
    widths = []
    for roughness in (0, 0.4, 0.8):
        row = head_on(tmp_path, model((card(), glass(roughness=roughness)), *halves), size=128)[64, :, 0]
        light = np.linspace(0, 1, 999)
        assert np.interp(row, encoded(light), light).mean() == pytest.approx(0.5, abs=0.005)
        widths.append(((row > 10) & (row < 250)).sum())
    assert widths[0] == 0 and 3 <= widths[1] < widths[2] / 2


@pytest.mark.parametrize("thickness", [0, 0.5])
def test_glass_on_a_clear_background_is_neither_gone_nor_opaque(tmp_path, thickness):
    def centre(**look):
        return head_on(tmp_path, model((card(), glass(thickness=thickness, **look))), *NO_TONE_MAP)[8, 8]

    clear = centre(reflects=True)
    assert clear[3] == round(0.04 * 255) and clear[:3].min() > 128
    assert_shows(centre(tint=(1, 0.75, 0.5)), (1, 0.5, 0), alpha=0.5)
    assert_shows(centre(tint=(1, 0, 0)), (1, 0, 0), alpha=5 / 6)
    veil = 0.7 * (0.5 ** 2 if thickness else 0.5)
    assert centre(roughness=0.5)[3] == pytest.approx(veil * 255, abs=4)
