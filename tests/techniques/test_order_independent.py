"""The techniques that need no sorting, and tinted glass: values from paper, on both back ends."""

import itertools
import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
import sheer
from harness import CHECKOUT, run_sheer, write_card

SCENES = CHECKOUT / "examples/scenes"
NEW = "peel linked-list mlab moments hashed dither".split()
RED, GREEN, BLUE = ([*color, 0.5] for color in np.eye(3).tolist())
RIGHT = [0.5, 0.25, 0.125, 0.875]
both_back_ends = pytest.mark.parametrize("backend", ["cpu", "gl"])


def scene_of(*objects, size=64):
    Path("scene.json").write_text(json.dumps({
        "sheer": 1, "size": [size, size], "cameras": [{"orthographic": True, "height": 1}], "objects": objects}))
    return "scene.json"


def pane(color, z, order=0):
    return {"shape": "quad", "position": [0, 0, z], "scale": 4, "order": order,
            "material": {"color": color, "shading": "unlit"}}


def three_panes(orders):
    return scene_of(*(pane(color, -z, order) for z, (color, order) in enumerate(zip((RED, GREEN, BLUE), orders))))


def draw(scene, technique, **options):
    return sheer.render(scene, technique=technique, dtype=np.float32, **options)


def expect(picture, color, within=2e-3):
    assert np.abs(picture - color).max() < within, picture[0, 0]


@both_back_ends
def test_three_panes_in_any_order(backend):
    for orders in itertools.permutations(range(3)):
        scene = three_panes(orders)
        expect(draw(scene, "peel", layers=2, backend=backend), [0.5, 0.25, 0, 0.75])
        for technique, layers in (("peel", None), ("linked-list", None), ("mlab", 3)):
            expect(draw(scene, technique, layers=layers, backend=backend), RIGHT)
        for layers in (1, 2):
            expect(draw(scene, "mlab", layers=layers, backend=backend)[..., 3], 0.875)
        moments = draw(scene, "moments", backend=backend)
        expect(moments[..., 3], 0.875)
        assert moments[0, 0, 0] > moments[0, 0, 1] > moments[0, 0, 2] and moments[0, 0, :3].sum() == pytest.approx(
            0.875, abs=2e-3)


@both_back_ends
def test_four_moments_tell_two_layers_apart(backend):
    scene = scene_of(pane(RED, 0, 0), pane(GREEN, -1, 1))
    expect(draw(scene, "moments", backend=backend), [0.5, 0.25, 0, 0.75], 0.01)


@both_back_ends
def test_what_does_not_fit_is_merged_or_lost(backend):
    # Red and blue are drawn first, and merged at red's depth, so green goes behind both.
    expect(draw(three_panes((0, 2, 1)), "mlab", layers=1, backend=backend), [0.5, 0.125, 0.25, 0.875])
    expect(draw(three_panes((0, 2, 1)), "linked-list", layers=2, backend=backend), [0.5, 0, 0.25, 0.75])


@pytest.mark.parametrize("technique", NEW)
@both_back_ends
def test_an_opaque_wall_hides_what_is_behind_it(technique, backend):
    scene = scene_of(pane(RED, 0), pane([0, 1, 0, 1], -1), pane(BLUE, -2))
    assert draw(scene, technique, backend=backend).mean((0, 1)) == pytest.approx([0.5, 0.5, 0, 1], abs=0.03)


@pytest.mark.parametrize("technique, within", [("hashed", 0.02), ("dither", 1 / 256)])
@pytest.mark.parametrize("alpha", [0.1, 0.5, 0.83])
def test_a_threshold_covers_a_share_equal_to_alpha(technique, within, alpha):
    """Hashed cells are up to 2 pixels wide, so 256x256 has 16,000: 0.02 is five standard deviations."""
    scene = scene_of(pane([1, 1, 1, alpha], 0), size=256)
    covered = draw(scene, technique)[..., 3]
    assert set(np.unique(covered)) == {0, 1} and covered.mean() == pytest.approx(alpha, abs=within)
    for backend in ("cpu", "gl"):
        expect(draw(scene, technique, taa_frames=16, backend=backend)[..., 3], alpha, 1 / 16)


def test_hashed_noise_moves_with_the_object_and_dither_does_not():
    def pictures(technique):
        return [draw(scene_of(pane(RED, 0) | {"position": [x, 0, 0]}), technique)[..., 3] for x in (0, 5 / 64)]
    still, moved = pictures("hashed")
    assert (still[:, :-5] == moved[:, 5:]).mean() > 0.99 and (still == moved).mean() < 0.6
    assert np.array_equal(*pictures("dither"))


def test_hashed_layers_are_independent_and_dithered_ones_are_not():
    scene = three_panes((0, 1, 2))
    assert draw(scene, "hashed", size=256).mean((0, 1)) == pytest.approx(RIGHT, abs=0.02)
    assert draw(scene, "dither").mean((0, 1)) == pytest.approx([0.5, 0, 0, 0.5])


@pytest.mark.parametrize("technique", NEW)
@pytest.mark.parametrize("name", ["knot", "stacks", "foliage", "crossing"])
def test_the_back_ends_agree_but_for_edges(technique, name):
    """Edges, and the cells of hashed whose threshold is next to alpha, are under 1% of these pictures."""
    cpu, gl = (draw(SCENES / f"{name}.json", technique, backend=backend, aa="none") for backend in ("cpu", "gl"))
    assert (np.abs(cpu - gl).max(2) > 2 / 255).mean() < 0.01


@pytest.mark.parametrize("technique", NEW)
@pytest.mark.parametrize("aa", ["msaa4", "edge", "ssaa16"])
def test_explain_finds_the_picture_s_colour_and_threads_change_nothing(technique, aa):
    options = {"aa": aa, "size": (40, 30), "layers": 1} if technique in NEW[:3] else {"aa": aa, "size": (40, 30)}
    picture = draw(SCENES / "knot.json", technique, threads=1, **options)
    assert np.array_equal(picture, draw(SCENES / "knot.json", technique, threads=3, **options))
    for x in range(10, 30, 3):
        found = sheer.explain(SCENES / "knot.json", (x, 14), technique=technique, **options)
        assert found["color"] == pytest.approx(picture[14, x], abs=2e-3)


def test_shares_under_peeling():
    found = sheer.explain(three_panes((0, 1, 2)), (9, 20), technique="peel", layers=2)
    assert [fragment["share"] for fragment in found["fragments"]] == pytest.approx([0.5, 0.25, 0], abs=1e-4)


@pytest.mark.parametrize("technique, words", [
    ("peel", "Peel layer 4"), ("linked-list", "pool of 8"), ("mlab", "framebuffer fetch"), ("moments", "absorbance"),
    ("hashed", "hash of the position"), ("dither", "Bayer")])
def test_each_is_listed_for_an_engine(technique, words):
    for engine in ("gl", "d3d", "unity"):
        assert words in run_sheer("explain", SCENES / "knot.json", "--passes", "--as", engine, "--technique", technique,
                                  "--shaders", "shaders").stdout
    shaders = [path for path in Path("shaders").iterdir()]
    assert shaders and all(path.read_text().startswith("#version 3") for path in shaders)


def test_gl_says_what_it_lacks():
    on_gl = ["render", SCENES / "knot.json", "--backend", "gl", "--technique"]
    assert "draw buffers" in run_sheer(*on_gl, "mlab", "--layers", 64, code=1).stderr
    assert "msaa4" in run_sheer(*on_gl, "peel", "--aa", "msaa4", code=1).stderr


def tinted_glass():
    """It reflects nothing, and lets through (1, 0.5, 0.25)."""
    path = write_card(Path("glass.gltf"), (1, 0.5, 0.25, 1))
    model = json.loads(path.read_text())
    model["materials"][0] = {
        "pbrMetallicRoughness": {"baseColorFactor": [1, 0.5, 0.25, 1], "metallicFactor": 0, "roughnessFactor": 0},
        "extensions": {"KHR_materials_transmission": {"transmissionFactor": 1},
                       "KHR_materials_specular": {"specularFactor": 0}}}
    path.write_text(json.dumps(model))
    return scene_of(*({"model": "glass.gltf", "scale": 4, "position": [-1, -2, z]} for z in (0, -1)), size=16)


@pytest.mark.parametrize("technique", "sorted prepass two-pass zwrite ssam peel linked-list".split())
@both_back_ends
def test_tinted_glass_multiplies_what_is_behind(technique, backend):
    scene = tinted_glass()
    expect(draw(scene, technique, backend=backend, background="white"), [1, 0.25, 0.0625, 1])
    over_nothing = draw(scene, technique, backend=backend)
    # Alpha lets through at least half of the mean of a tint, which here is more than its blue.
    expect(over_nothing[..., :3] + 1 - over_nothing[..., 3:], [1, 0.25, (1.75 / 6) ** 2])


def test_compare_keeps_the_tint_apart_from_the_order():
    rows = {row["technique"]: row for row in sheer.compare(tinted_glass(), background="white")}
    grey = (1.75 / 3) ** 2
    assert rows["weighted"]["glass_error"] == pytest.approx(
        255 * np.linalg.norm(np.array([1, 0.25, 0.0625]) - grey) / 2, abs=0.5)
    assert max(rows["weighted"]["order_error"], rows["sorted"]["glass_error"], rows["sorted"]["rms_error"]) < 0.5


@pytest.mark.parametrize("background", ["white", "#00000000"])
def test_the_rows_of_explain_give_the_pixel(background):
    found = sheer.explain(tinted_glass(), (3, 8), background=background)
    assert np.allclose([fragment["transmittance"] for fragment in found["fragments"]], [[1, 0.5, 0.25]] * 2, atol=2e-3)
    rows = [fragment["adds"] for fragment in found["fragments"]] + [found["background_adds"]]
    assert np.sum(rows, 0) == pytest.approx(found["color"], abs=2e-3)
    assert "1.000 0.500 0.250" in found["text"] and "(background)" in found["text"]


def compared(scene, *flags):
    table = json.loads(run_sheer("compare", scene, "--json", *flags).stdout)
    return table, {row["technique"]: row for row in table["techniques"]}


def test_compare_names_each_cause_and_cost():
    # Drawn from the front: blue is on top, and has the share that red should.
    table, rows = compared(three_panes((0, 1, 2)), "--size", 32)
    wrong = 255 * np.hypot(0.375, 0.375) / 2
    assert [rows["sorted"][f"{cause}_error"] for cause in ("order", "edge", "coverage", "glass")] == pytest.approx(
        [wrong, 0, 0, 0], abs=0.1)
    assert rows["alpha-test"]["order_error"] == 0 and rows["alpha-test"]["coverage_error"] == pytest.approx(
        255 * np.linalg.norm(np.array([1, 0, 0, 1]) - RIGHT) / 2, abs=0.1)
    assert {row["aa"] for row in rows.values()} == {None, "msaa4"}
    assert rows["peel"]["rank"] == rows["linked-list"]["rank"] == rows["mlab"]["rank"] == 1 < rows["sorted"]["rank"]
    assert table["recommended"] == "peel" and "cheaper" in rows["peel"]["recommendation"]
    # A pixel on a pane's diagonal is shaded for both triangles.
    assert 3 * 32 * 32 <= rows["sorted"]["fragments_shaded"] <= 3 * 32 * 34
    assert rows["peel"]["fragments_shaded"] == 4 * rows["sorted"]["fragments_shaded"]
    assert (rows["sorted"]["passes"], rows["sorted"]["bytes_per_pixel"], rows["two-pass"]["passes"]) == (1, 0, 2)


def test_an_opaque_scene_has_only_edges_and_one_row():
    table, rows = compared(scene_of(pane([1, 0, 0, 1], 0) | {"scale": 0.43, "rotation": [0, 0, 20]}))
    del rows["exact"]
    assert table["recommended"] == "sorted" and {row["rank"] for row in rows.values()} == {1}
    assert all(row["edge_error"] == pytest.approx(row["rms_error"]) and row["edge_error"] > 1 for row in rows.values())


def test_sorting_pops_where_two_centres_swap_and_lists_do_not():
    _, rows = compared(scene_of(*(pane(color, 0) | {"scale": 0.8, "position": [x, 0, 0], "rotation": [0, turn, 0],
                                                    "material": {"color": color, "shading": "unlit",
                                                                 "double_sided": True}}
                                  for color, x, turn in ((RED, -0.05, 30), (BLUE, 0.05, -30)))))
    assert rows["sorted"]["popping"] > 10 and rows["linked-list"]["popping"] < 0.1


def test_the_command_that_compare_offers_explains_its_worst_pixel():
    Path("it's.json").write_text(Path(three_panes((0, 1, 2))).read_text())
    _, rows = compared("it's.json", "--color-space", "srgb", "--azimuth=-10", "--technique", "sorted")
    command = rows["sorted"]["explain"]
    assert "--color-space srgb" in command and "--azimuth=-10" in command
    words = subprocess.check_output(["sh", "-c", "printf '%s\\n' " + command], text=True).splitlines()
    assert "sRGB" in run_sheer(*words[1:]).stdout


def test_a_blend_that_exact_refuses_is_compared_with_fragments_in_depth_order():
    def blended(color, z, order, **state):
        return pane(color, z, order) | {"queue": "Transparent",
                                        "material": {"color": color, "shading": "unlit", "passes": [state]}}
    scene = scene_of(blended([0, 1, 0, 1], 0, 0, blend="One One", blend_op="Max", zwrite=False),
                     blended([1, 0, 0, 1], -1, 1, zwrite=False), size=8)
    reference, drawn = sheer.compare(scene, technique="sorted", dtype=np.float32)
    assert reference["aa"] == "ssaa16"
    expect(reference["picture"], [1, 1, 0, 1])
    assert drawn["order_error"] == pytest.approx(127.5, abs=0.1)
