"""Sprite sheets of a character: its pivot, several animations, and the normals of its edges."""

import base64
import json
from pathlib import Path

import numpy as np
import pytest
import sheer
from harness import files_but_the_report, pixels, report, run_sheer
from PIL import Image
from shapes import ball, material, square, write_model

SHEET = ["--sprite-sheet", "--atlas", "s.json", "-o", "s.png", "--size", 48]


def write_character(path="hero.gltf", at=(0, 0, 0)):
    """A small red ball on the origin for its feet, under a white arm on one side, which two animations move."""
    write_model(path, (ball(8) * 0.1 + at, material((1, 0, 0, 1), unlit={})),
                (square(0.3, 0.5, (0.6, 1.5)) + at, material(unlit={})),
                (square(-0.4, 0.2, (-0.4, 1.5)) + at, material((0, 0, 1, 1), unlit={})))
    model = json.loads(Path(path).read_text())
    for node, name in zip(model["nodes"], ["Feet", "Sword_1H", "Sword_2H"]):
        node["name"] = name
    keys = np.array([0, 1, 0, 2, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 1, 0], "<f4").tobytes()
    model["buffers"].append({"byteLength": len(keys), "uri": "data:;base64," + base64.b64encode(keys).decode()})
    model["bufferViews"].append({"buffer": 1, "byteLength": len(keys)})
    first, floats = len(model["accessors"]), {"bufferView": 1, "componentType": 5126, "count": 2}
    model["accessors"] += [floats | {"type": "SCALAR", "byteOffset": 8 * i, "min": [0], "max": [i + 1]} for i in (0, 1)]
    model["accessors"] += [floats | {"type": "VEC3", "byteOffset": 16 + 24 * i} for i in (0, 1)]
    model["animations"] = [{"name": name, "samplers": [{"input": first + i, "output": first + 2 + i}],
                            "channels": [{"sampler": 0, "target": {"node": 1, "path": "translation"}}]}
                           for i, name in enumerate(["Stab", "Raise"])]
    Path(path).write_text(json.dumps(model))
    return path


def frames_of(atlas="s.json"):
    """Each frame's entry and its pixels."""
    atlas = json.loads(Path(atlas).read_text())
    sheet = pixels(atlas["meta"]["image"])
    for entry in atlas["frames"].values():
        x, y, width, height = entry["frame"].values()
        yield entry, sheet[y:y + height, x:x + width]


def middle_of_the_feet(frame):
    red = np.clip(frame[..., 0].astype(float) - frame[..., 1], 0, None) * frame[..., 3]
    return [red.sum(axis) @ (np.arange(48) + 0.5) / red.sum() for axis in (0, 1)]


@pytest.mark.parametrize("flags", [["--animation", "all"], ["--animation", "Raise", "--pixels-per-unit", 10],
                                   ["--normalize", "--orthographic"]])
def test_the_feet_stay_on_the_pivot_in_every_clip_and_direction(flags):
    run_sheer("render", write_character(), *SHEET, "--directions", 8, "--animate", 3, *flags)
    for entry, frame in frames_of():
        assert entry["anchor"] == entry["pivot"]
        assert middle_of_the_feet(frame) == pytest.approx([48 * entry["pivot"][axis] for axis in "xy"], abs=0.25)


def test_a_pivot_can_be_given():
    run_sheer("render", write_character(at=(5, 1, 2)), *SHEET, "--directions", 4, "--pivot", "5,1,2")
    for entry, frame in frames_of():
        assert middle_of_the_feet(frame) == pytest.approx([48 * entry["pivot"][axis] for axis in "xy"], abs=0.25)


def test_all_animations_share_one_sheet_and_one_scale():
    run_sheer("render", write_character(), *SHEET, "--directions", 2, "--animate", 4, "--animation", "all",
              "--orthographic", "--elevation", 0)
    atlas = json.loads(Path("s.json").read_text())
    assert list(atlas["animations"]) == ["Stab_0", "Stab_1", "Raise_0", "Raise_1"]
    assert [atlas["frames"][names[0]]["duration"] for names in atlas["animations"].values()] == [250, 250, 500, 500]
    assert list(atlas["meta"]["frame_rates"].values()) == [4, 4, 2, 2]
    frames = [frame * (frame[..., 3:] > 0) for _, frame in frames_of()]  # Clear pixels are bled from any frame.
    areas = [int(frame[..., 3].sum()) for frame in frames]
    assert areas == pytest.approx([areas[0]] * 16, rel=0.02)
    assert np.array_equal(frames[0], frames[8]) and not np.array_equal(frames[3], frames[11])


def test_the_command_python_and_a_batch_take_a_list_of_animations():
    flags = ["--sprite-sheet", "--size", 16, "--animate", 2, "--animation", "Raise,St*"]
    run_sheer("render", write_character(), "-o", "a/", *flags, "--atlas", "a/hero.atlas.json")
    run_sheer("batch", "hero.gltf", "-o", "b", *flags, "--atlas", "atlas.json")
    sheer.save("hero.gltf", "c/", sprite_sheet=True, size=16, animate=2, animation=["Raise", 0],
               atlas="c/hero.atlas.json")
    assert files_but_the_report("a") == files_but_the_report("b") == files_but_the_report("c")
    assert list(json.loads(Path("a/hero.atlas.json").read_text())["animations"]) == ["Raise", "Stab"]
    assert '"Raise"?' in run_sheer("render", "hero.gltf", *flags[:-1], "Stab,Rise", code=1).stderr
    assert "--sprite-sheet" in run_sheer("render", "hero.gltf", *flags[1:], code=1).stderr


def shown_parts(**options):
    """Of the feet, the white sword and the blue one."""
    view = next(sheer.views("hero.gltf", size=48, azimuth=0, maps="object", **options))
    return [view.names["object"][number] for number in np.unique(view.maps["object"]) if number]


def test_nodes_are_hidden_by_name():
    assert sheer.load(write_character()).info()["nodes"] == shown_parts() == ["Feet", "Sword_1H", "Sword_2H"]
    assert "Sword_2H" in run_sheer("info", "hero.gltf").stdout
    assert shown_parts(hide="Sword_*") == ["Feet"] == shown_parts(hide=["Sword_1H", "*2H"])
    assert shown_parts(only="Sword_?H") == ["Sword_1H", "Sword_2H"]
    assert shown_parts(only="Feet,Sword*", hide="*_1H") == ["Feet", "Sword_2H"]


def test_a_name_stands_for_the_nodes_below_it_too():
    model = json.loads(Path(write_character()).read_text())
    model["nodes"].append({"name": "Hand, left", "children": [1, 2]})
    Path("hero.gltf").write_text(json.dumps(model | {"scenes": [{"nodes": [0, 3]}]}))
    assert shown_parts(hide="Hand, left") == ["Feet"] and shown_parts(only="Hand*") == ["Sword_1H", "Sword_2H"]
    assert shown_parts(only="Sword_2H") == ["Sword_2H"]


def test_what_is_hidden_is_not_framed_in_the_command_python_or_a_batch():
    write_model("alone.gltf", (ball(8) * 0.1, material((1, 0, 0, 1), unlit={})))
    run_sheer("render", write_character(), "-o", "a/", "--size", 24, "--hide", "Sword_1H", "--hide", "Sword_2H")
    run_sheer("batch", "hero.gltf", "-o", "b", "--size", 24, "--hide", "Sword_1H", "--hide", "Sword_2H")
    sheer.save("hero.gltf", "c/", size=24, only="Feet")
    assert files_but_the_report("a") == files_but_the_report("b") == files_but_the_report("c")
    assert np.array_equal(pixels("a/hero.png"), sheer.render("alone.gltf", size=24))


def test_a_pattern_that_matches_no_node_lists_the_nearest_names():
    said = run_sheer("render", write_character(), "--hide", "Feet,Swrod_1*", code=1).stderr
    assert "hero.gltf" in said and '"Swrod_1*"' in said and said.index("Sword_1H") < said.index("Sword_2H")
    assert "names are: Sword_" in run_sheer("render", "hero.gltf", "--hide", "*swd*", code=1).stderr
    with pytest.raises(sheer.Error, match="are: Feet"):
        sheer.render("hero.gltf", only="Foot")
    run_sheer("batch", "hero.gltf", "-o", "b", "--only", "Foot", code=1)
    assert "Feet" in report("b")[0]["error"]


def test_a_scale_that_crops_says_what_size_would_fit():
    model = write_model("m.gltf", (square() * [1, 2, 1], material()))
    words = ["render", model, "--azimuth", 0, "--elevation", 0, "--pixels-per-unit", 10]
    assert "20x40 would fit" in run_sheer(*words, "--size", 16).stderr
    assert run_sheer(*words, "--size", "20x40").stderr == ""
    run_sheer(*words, "--size", "20x39", "--strict", code=1)


def test_the_normals_of_a_sheet_are_filtered_and_bled():
    model = write_model("m.gltf", (ball(), material(), {"NORMAL": ball()}))
    run_sheer("render", model, *SHEET, "--directions", 1, "--pixels-per-unit", 16, "--maps", "normal",
              "--normal-space", "camera", "--map-format", "png")
    encoded = pixels("s.normal.png")
    assert np.array_equal(encoded[..., 3], pixels("s.png")[..., 3])
    normals = encoded[..., :3] / 127.5 - 1
    assert np.linalg.norm(normals, axis=-1) == pytest.approx(1, abs=0.02)

    # On paper: the mean normal of the part of each pixel that a unit ball covers.
    x, y = np.meshgrid(*[((np.arange(48 * 16) + 0.5) / 16 - 24) / 16] * 2)
    fine = np.dstack([x, -y, np.sqrt(np.clip(1 - x * x - y * y, 0, 1))]) * (x * x + y * y < 1)[..., None]
    mean, shows = fine.reshape(48, 16, 48, 16, 3).sum((1, 3)), encoded[..., 3] > 64
    cosines = (mean * normals).sum(-1)[shows] / np.linalg.norm(mean[shows], axis=-1)
    assert cosines.min() > np.cos(np.radians(10))
    assert normals[24, 0, 0] < -0.9 and normals[0, 24, 1] > 0.9  # Clear pixels have the rim's.


def test_an_animation_loops_while_the_model_turns():
    run_sheer("render", write_character(), "-o", "spin.apng", "--size", 8, "--turntable", 6, "--animate", 2)
    assert Image.open("spin.apng").n_frames == 6
    looping, posed = (list(sheer.views("hero.gltf", size=32, turntable=6, animate=2)),
                      list(sheer.views("hero.gltf", size=32, directions=6, animate=2)))
    assert all(np.array_equal(view.picture, posed[2 * i + i % 2].picture) for i, view in enumerate(looping))
