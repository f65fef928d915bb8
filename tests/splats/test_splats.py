"""Gaussian splats and point clouds."""

import json
import struct
import zipfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import captures
import numpy as np
import pytest
import sheer
from captures import psnr, random_splats, reference
from harness import CHECKOUT, pixels, report, run_sheer
from shapes import material, square, write_model

POSE = np.array([[0.8, 0, 0.6, 3], [0, 1, 0, 0], [-0.6, 0, 0.8, 4], [0, 0, 0, 1]])
ASIDE = {"size": 64, "pose": POSE, "intrinsics": (100, 100, 32, 32), "background": "black"}
# One unit is ten pixels at z = 0, and the origin is at the centre of pixel (10, 10).
AHEAD = {"size": 21, "pose": np.c_[np.eye(3), [0, 0, 10]], "intrinsics": (100, 100, 10.5, 10.5)}


def balls(*each, scale=0.2, **more):
    """Each is a depth, an opacity and a colour."""
    z, opacities, colors = zip(*each)
    return sheer.Splats(np.outer(z, [0, 0, 1]), np.full((len(z), 3), scale), [[0, 0, 0, 1]] * len(z), opacities, colors,
                        **more)


@pytest.mark.parametrize("antialiased, gain", [(False, 1), (True, 4 / 4.3)])
def test_one_gaussian(antialiased, gain):
    picture = sheer.render(balls((0, 0.8, (1, 0.5, 0)), antialiased=antialiased), dtype=np.uint16, **AHEAD) / 65535
    assert picture[10, 10:17, 3] == pytest.approx(0.8 * gain * np.exp(-np.arange(7) ** 2 / (2 * 4.3)), abs=2e-4)
    assert picture[10, 12, :3] == pytest.approx([1, 0.5, 0], abs=2e-4) and picture[10, 17, 3] == 0


@pytest.mark.parametrize("order", ["center", "pixel"])
def test_two_blend_in_srgb_from_the_front(order):
    two = balls((-1, 0.5, (0, 0, 1)), (1, 0.6, (1, 0, 0)))
    picture = sheer.render(two, background="white", splat_order=order, **AHEAD)
    assert picture[10, 10].tolist() == pytest.approx([0.8 * 255, 0.2 * 255, 0.4 * 255, 255], abs=0.6)


def test_the_order_along_each_ray_lets_two_discs_cross():
    turn = np.sin(np.pi / 8), np.cos(np.pi / 8)
    discs = sheer.Splats([[0, 0, 0], [0, 0, 0.01]], [[9, 9, 0.001]] * 2,
                         [[0, turn[0], 0, turn[1]], [0, -turn[0], 0, turn[1]]],
                         [1, 1], [[1, 0, 0], [0, 0, 1]])
    assert sheer.render(discs, **AHEAD)[10, [5, 15], :3].argmax(1).tolist() == [2, 2]
    assert sheer.render(discs, splat_order="pixel", **AHEAD)[10, [5, 15], :3].argmax(1).tolist() == [0, 2]


def test_splats_lie_in_order_with_a_pane_of_glass_and_a_wall():
    Path("two.splat").write_bytes(captures.dot_splat(replace(
        random_splats(3), positions=np.outer([1, -1, -3], [0, 0, 1]), scales=np.full((3, 3), 0.2),
        opacities=np.array([0.2, 1, 1]), colors=np.array([[0, 0, 0], [1, 1, 1], [1, 0, 0]]))))
    glass = material((1, 0.5, 0.25, 1), roughness=0, transmission={"transmissionFactor": 1},
                     specular={"specularFactor": 0})
    write_model("pane.gltf", (square(0, 2), glass), (square(-2, 2), material((0, 1, 0, 1), unlit={})))
    Path("both.json").write_text(json.dumps({"sheer": 1, "objects": [{"model": "two.splat"}, {"model": "pane.gltf"}]}))
    view = next(sheer.views("both.json", dtype=np.uint16, maps="depth", **AHEAD))
    white_over_green = ((np.array([0.99, 1, 0.99]) + 0.055) / 1.055) ** 2.4
    tinted = 1.055 * (white_over_green * [1, 0.5, 0.25]) ** (1 / 2.4) - 0.055
    assert view.picture[10, 10, :3] / 65535 == pytest.approx(0.8 * tinted, abs=0.004)
    assert view.picture[0, 0] / 65535 == pytest.approx([0, 0.735, 0, 1], abs=0.004)
    assert view.maps["depth"][[0, 10], [0, 10]] == pytest.approx([12, 11], abs=1e-3)
    explained = sheer.explain("both.json", (10, 10), **AHEAD)["fragments"]
    assert list(dict.fromkeys(round(fragment["depth"]) for fragment in explained))[:4] == [9, 10, 11, 12]
    assert explained[0]["share"] == pytest.approx(0.2, abs=1e-3)


def test_many_match_the_reference_on_any_threads():
    splats = random_splats(400)
    one, three = (sheer.render(splats, threads=count, dtype=np.uint16, **ASIDE) for count in (1, 3))
    assert np.array_equal(one, three)
    assert psnr(one / 257, reference(splats, POSE, 100, 64)) > 60


def test_a_real_capture_matches_the_reference():
    folder = CHECKOUT / "../shared/data/splats/playbot-31k"
    if not folder.exists():
        pytest.skip("there is no ../shared/data")
    view = next(sheer.views(folder / "meta.json", size=256, background="black"))
    assert view.camera["transform_matrix"][1, 1] < 0  # its up axis is -y
    wanted = reference(captures.read_sog(folder), view.camera["transform_matrix"], view.camera["fl_x"], 256)
    print(psnr(view.picture, wanted))
    assert psnr(view.picture, wanted) > 45


# Floats leave only the picture's own rounding, at 59 dB. Eight bits for a rotation or a scale are 1% to 3% of a splat.
FORMATS = [("a.ply", captures.plain_ply, 55), ("a.gltf", captures.gltf, 55), ("c.ply", captures.compressed_ply, 40),
           ("a.sog", captures.sog, 45), ("a.splat", captures.dot_splat, 45),
           ("3.sog", partial(captures.sog, version=3), 45), ("a.zip", partial(captures.sog, folder="inner/"), 45),
           ("rgb.ply", captures.point_cloud_ply, 55), ("spz.gltf", captures.gltf_with_spz, 40),
           *[(f"{version}.spz", partial(captures.spz, version=version), 40) for version in (2, 3, 4)]]


@pytest.mark.parametrize("name, write, least", FORMATS)
def test_each_format_is_read_and_bounded(name, write, least):
    splats = random_splats(300)
    data = write(splats)
    if name in ("a.splat", "rgb.ply"):
        splats.harmonics *= 0
    scene = sheer.load_bytes(data, name)
    assert scene.info()["splats"] == 300
    assert psnr(scene.render(**ASIDE), reference(splats, POSE, 100, 64, name.endswith("gltf"))) > least
    with pytest.raises(sheer.Error, match="limit"):
        sheer.load_bytes(data, name, max_triangles=299)
    with pytest.raises(sheer.Error, match=name):
        sheer.load_bytes(data[:len(data) // 2 + 1], name)


def test_a_count_that_the_file_cannot_hold_is_refused():
    data = captures.spz(random_splats(4), 4)
    with pytest.raises(sheer.Error, match="claims 90000000"):
        sheer.load_bytes(data[:8] + struct.pack("<I", 90_000_000) + data[12:], "a.spz")


def test_spz_says_whether_it_is_antialiased():
    plain, flagged = (sheer.load_bytes(captures.spz(random_splats(50), 3, flag), "a.spz").render(size=16)
                      for flag in (0, 1))
    assert flagged[..., 3].sum() < 0.8 * plain[..., 3].sum()


def test_sog_says_whether_it_is_antialiased():
    plain, flagged = (sheer.load_bytes(captures.sog(random_splats(50), 3, **more), "a.sog").render(size=16)
                      for more in ({}, {"model": "antialiased"}))
    assert flagged[..., 3].sum() < 0.8 * plain[..., 3].sum()


@pytest.mark.parametrize("order", ["center", "pixel"])
def test_linear_splats_of_a_gltf_are_blended_before_they_are_encoded(order):
    two = balls((-1, 0.5, (0, 0, 1)), (1, 0.6, (1, 0, 0)), harmonics=np.zeros((2, 15, 3)))
    two.scales, two.rotations, two.opacities, two.colors = map(np.array, (two.scales, two.rotations, two.opacities,
                                                                          two.colors))
    scene = sheer.load_bytes(captures.gltf(two, "lin_rec709_display"), "a.gltf")
    encoded = 255 * (1.055 * np.array([0.8, 0.2, 0.4]) ** (1 / 2.4) - 0.055)
    assert scene.render(background="white", splat_order=order, **AHEAD)[10, 10, :3] == pytest.approx(encoded, abs=0.6)


def hues_from_the_front(data, name):
    """The strongest channel at the right, at the top and in the middle."""
    shown = sheer.load_bytes(data, name).render(size=41, azimuth=0, elevation=0, orthographic=True).astype(int)
    return [(part[..., :3] * part[..., 3:]).sum((0, 1)).argmax()
            for part in (shown[:, 32:], shown[:9], shown[19:22, 19:22])]


def compass(letters):
    """Red lies to the right, green above, and blue before a red one, on axes that point as the letters say."""
    ways = {"R": (1, 0, 0), "L": (-1, 0, 0), "U": (0, 1, 0), "D": (0, -1, 0), "B": (0, 0, 1), "F": (0, 0, -1)}
    places = np.array(list(ways.values())) @ np.array([ways[letter] for letter in letters]).T
    return replace(random_splats(6), positions=places * 1.0, scales=np.full((6, 3), 0.1), opacities=np.full(6, 0.95),
                   colors=np.eye(3)[[0, 2, 1, 2, 2, 0]], harmonics=np.zeros((6, 15, 3)))


@pytest.mark.parametrize("version", [3, 4])
def test_spz_stands_upright_in_each_coordinate_system(version):
    assert hues_from_the_front(captures.spz(compass("RDF"), version), "a.spz") == [0, 1, 2]
    for number, letters in enumerate("LDB RDB LUB RUB LDF RDF LUF RUF LFD RFD LFU RFU LBD RBD LBU RBU".split(), 1):
        records = struct.pack("<2I5x3I", 0x12340001, 5, 0xADBE0003, 4, number)
        assert hues_from_the_front(captures.spz(compass(letters), version, 0, records), "a.spz") == [0, 1, 2], letters


@pytest.mark.parametrize("comment, letters", [("Vertical Axis: z", "RFU"), ("Vertical axis: y", "RDF")])
def test_a_trainers_comment_says_which_way_is_up(comment, letters):
    ply = captures.plain_ply(compass(letters)).replace(b"element", f"comment {comment}\nelement".encode(), 1)
    assert hues_from_the_front(ply, "a.ply") == [0, 1, 2]
    assert hues_from_the_front(captures.sog(compass(letters), 3, comments=[comment]), "a.sog") == [0, 1, 2]


def test_bad_splats_are_left_out_and_strays_are_not_framed():
    splats = random_splats(200)
    clean = sheer.render(splats, size=32)[..., 3].mean()
    splats.positions[0], splats.scales[1], splats.scales[2], splats.positions[3] = np.nan, 0, 1e6, 500
    with pytest.warns(sheer.SheerWarning, match="3 of the splats"):
        assert sheer.render(splats, size=32)[..., 3].mean() == pytest.approx(clean, rel=0.15)


def test_a_batch_finds_splats_and_other_techniques_refuse_them():
    Path("a.sog").write_bytes(captures.sog(random_splats(20)))
    zipfile.ZipFile("a.sog").extractall("loose")
    run_sheer("batch", ".", "-o", "out", "--size", 16)
    assert [line["output"] for line in report("out")] == ["a.png", "loose/meta.png"]
    assert np.array_equal(pixels("out/a.png"), pixels("out/loose/meta.png"))
    assert "only the technique exact" in run_sheer("render", "a.sog", "--technique", "sorted", code=1).stderr


def test_points_are_round_and_as_wide_as_asked():
    picture = sheer.render(sheer.Points([[0, 0, 0]], colors=[[1.0, 0, 0]]), point_size=12, **AHEAD)
    assert picture[..., 3].sum() / 255 == pytest.approx(np.pi * 36, rel=0.03)
    assert picture[10, 10].tolist() == [255, 0, 0, 255] and picture[5, 5, 3] == 0


@pytest.mark.parametrize("side", [20, 200])
def test_points_close_up_by_their_spacing_and_are_lit_by_their_normals(side):
    x, y = np.meshgrid(*[np.linspace(-1, 1, side)] * 2)
    grid = np.c_[x.ravel(), y.ravel(), np.zeros(side * side)]
    wide = AHEAD | {"size": 200, "intrinsics": (300, 300, 100, 100)}
    points = sheer.render(sheer.Points(grid, normals=grid * 0 + [0, 0, 1], colors=grid * 0 + 0.5), **wide)
    card = sheer.render(sheer.Mesh(square(), material=sheer.Material((0.5, 0.5, 0.5), roughness=1)), **wide)
    assert (points[72:128, 72:128, 3] == 255).all() and points[:60, :, 3].max() == 0
    assert points[100, 100].tolist() == pytest.approx(card[100, 100].tolist(), abs=8)  # they have no highlight
