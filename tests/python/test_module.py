import json
import re
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import sheer
from harness import FLOWER, pixels, run_sheer, write_card, write_texture
from sheer import _options

FRONT = {"azimuth": 0, "elevation": 0, "orthographic": True, "size": 16}


def square(z=0, color="white", texture=None, **more):
    corners = np.array([[0, 0, z], [1, 0, z], [1, 1, z], [0, 1, z]], float)
    material = sheer.Material(color, texture=texture, unlit=True)
    return sheer.Mesh(corners, [[0, 1, 2], [0, 2, 3]], material=material, **more)


def test_render_gives_the_commands_picture():
    picture = sheer.render(FLOWER, size=(48, 32), azimuth=-20.5, background="#102030", tone_map="aces", time=1,
                           orthographic=False, variant=None)
    run_sheer("render", FLOWER, *"--size 48x32 --azimuth -20.5 --background #102030 --tone-map aces --time 1".split())
    assert picture.dtype == np.uint8 and picture.shape == (32, 48, 4) and picture.flags.writeable
    assert np.array_equal(picture, pixels("flower.png"))


def test_every_flag_of_render_is_a_typed_keyword():
    flags = {word[2:].replace("-", "_") for line in run_sheer("render", "--help").stdout.splitlines()
             for word in line.split()[:1] if line.startswith("  --")}
    assert flags - {"timeout", "force"} == set(_options.SaveOptions.__annotations__)


def test_meshes_from_arrays_blend_in_depth_order():
    near, far = square(1, (1, 0, 0, 0.9)), square(0, (0, 0, 1, 0.9))
    for meshes in ([near, far], [far, near]):
        assert sheer.render(meshes, dtype=np.float32, **FRONT)[8, 8] == pytest.approx([0.9, 0, 0.09, 0.99], abs=1e-3)
    assert sheer.render(near, dtype=np.uint16, **FRONT)[8, 8] == pytest.approx([65535, 0, 0, 58982], abs=4)


def test_textures_and_vertex_colours():
    stripes = np.array([[[255, 0, 0]] * 8 + [[0, 128, 0]] * 8], np.uint8)
    picture = sheer.render(square(texture=stripes[:, ::-1], uvs=[[0, 1], [1, 1], [1, 0], [0, 0]]), **FRONT)
    assert picture[8, [4, 11]].tolist() == [[0, 128, 0, 255], [255, 0, 0, 255]]
    painted = square(colors=np.full((4, 3), [200, 100, 0], np.uint8))
    assert sheer.render(painted, **FRONT)[8, 8].tolist() == [200, 100, 0, 255]


def test_a_loaded_scene_needs_its_file_no_more():
    scene = sheer.load(write_card("card.gltf"))
    run_sheer("render", "card.gltf", "--size", 16, "--animate", 2)
    assert scene.info() == json.loads(run_sheer("info", "card.gltf", "--json").stdout)
    assert scene.info().keys() == sheer.SceneInfo.__annotations__.keys()
    Path("card.gltf").unlink()
    assert np.array_equal(list(scene.frames(animate=2, size=16)), [pixels("card_0000.png"), pixels("card_0001.png")])


def test_threads_share_a_scene():
    scene = sheer.load(FLOWER)
    with ThreadPoolExecutor(3) as pool:
        pictures = list(pool.map(lambda angle: scene.render(size=24, azimuth=angle), range(0, 60, 10)))
    assert np.array_equal(pictures, [scene.render(size=24, azimuth=angle) for angle in range(0, 60, 10)])


def test_other_threads_run_while_it_renders():
    scene, go, ran = sheer.load(FLOWER), threading.Event(), []
    scene.render(size=8)
    thread = threading.Thread(target=lambda: ran.append(go.wait()))
    thread.start()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # Now the other thread runs only if this one lets go of the GIL.
    try:
        go.set()
        assert any(scene.render(size=128) is not None and ran for _ in range(50))
    finally:
        sys.setswitchinterval(interval)
        thread.join()


@pytest.mark.parametrize("model, options, kind", [
    ("absent.glb", {}, sheer.Error),
    (FLOWER, {"max_pixels": 5}, sheer.Error),
    (FLOWER, {"camera": 3}, sheer.Error),
    (FLOWER, {"technique": "sortd"}, ValueError),
    (FLOWER, {"size": -1}, sheer.UsageError),
])
def test_errors_have_the_commands_messages(model, options, kind):
    with pytest.raises(kind) as caught:
        sheer.render(model, **options)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    said = run_sheer("render", model, *flags, code=2 if isinstance(caught.value, ValueError) else 1).stderr
    as_keywords = re.sub(r"--([\w-]+)(:?)", lambda flag: flag[1].replace("-", "_") + (flag[2] or "="), said)
    assert as_keywords.startswith(f"sheer: {caught.value}")


def test_keywords_take_numbers_arrays_and_paths_as_they_are():
    plain = sheer.render(FLOWER, size=(24, 16), position=(0, 2, 3), time=0.5, lamps="off", animation="0")
    assert np.array_equal(plain, sheer.render(FLOWER, size=np.array([24., 16.]), position=iter([0, np.int8(2), 3.0]),
                                              time=np.float32(0.5), lamps=np.False_, animation=0, max_pixels=1e6))
    with pytest.raises(ValueError, match="give only one of turntable=, directions="):
        sheer.views(FLOWER, turntable=2, directions=2)


def test_warnings_point_at_the_caller():
    model = write_card("card.gltf", texture="gone.png")
    with pytest.warns(sheer.SheerWarning, match="gone.png") as caught:
        sheer.render(model, size=8)
    assert caught[0].filename == __file__
    with pytest.raises(sheer.Error, match="gone.png"):
        sheer.load(model, strict=True)


@pytest.mark.parametrize("call, kind, message", [
    (lambda: sheer.render(FLOWER, azimut=3), TypeError, 'did you mean "azimuth"'),
    (lambda: sheer.render(FLOWER, orthographic="no"), TypeError, "True or False"),
    (lambda: sheer.render(FLOWER, zoom=object()), TypeError, "zoom cannot be <object"),
    (lambda: sheer.render(FLOWER, zoom=True), ValueError, "^zoom: expected a number"),
    (lambda: sheer.render(FLOWER, azimuth=[]), ValueError, "^azimuth: the list is empty"),
    (lambda: sheer.Scene().render(strict=True), TypeError, "sheer.load"),
    (lambda: sheer.render(FLOWER, dtype=int), ValueError, "dtype"),
    (lambda: sheer.Scene(sheer.Mesh(np.zeros((3, 2)))), ValueError, r"positions.*\(3, 2\)"),
    (lambda: sheer.Scene(sheer.Mesh(np.eye(3), [0, 1, -1])), ValueError, "-1"),
    (lambda: sheer.Scene(sheer.Mesh(np.eye(3), [0, 1, 3])), sheer.Error, "3"),
    (lambda: sheer.texture.bleed(np.zeros((2, 2, 5), np.uint8)), ValueError, "shape"),
    (lambda: sheer.texture.bleed(np.zeros((2, 2, 4), int)), ValueError, "int64"),
    (lambda: sheer.compose([sheer.Layer(mode="ad")], 4), sheer.Error, "add"),
    (lambda: sheer.compose([sheer.Layer(at=3)], 4), TypeError, "at cannot be 3"),
    (lambda: sheer.compose([]), ValueError, "size"),
])
def test_wrong_arguments_are_named(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


def test_layers_from_arrays_equal_their_file():
    sprite = np.full((2, 2, 4), [255, 0, 0, 128], np.uint8)
    picture = sheer.compose([sheer.Layer(sprite, at=(2, 0)), sheer.Layer(color="#0080ff", size=(3, 2))], (5, 2),
                            background=(0.2, 0.2, 0.2))
    assert picture[0, 1:].tolist() == [[0, 128, 255, 255], [128, 64, 127, 255], [153, 25, 25, 255], [51, 51, 51, 255]]
    sheer.save_image(sprite, "sprite.png")
    Path("layers.json").write_text(json.dumps({"sheer": 1, "size": [5, 2], "background": [0.2, 0.2, 0.2, 1], "layers": [
        {"image": "sprite.png", "at": [2, 0]}, {"fill": "#0080ff", "rect": [0, 0, 3, 2]}]}))
    assert np.array_equal(sheer.compose("layers.json"), picture)


def test_texture_tools():
    texture = np.zeros((4, 4, 4), np.uint8)
    texture[1:3, 1:3] = [255, 200, 0, 255]
    assert "fringe" in [finding.kind for finding in sheer.texture.check(texture)]
    bled = sheer.texture.bleed(texture)
    assert bled[0, 0].tolist() == [255, 200, 0, 0] and texture[0, 0, 0] == 0
    assert [level.shape[0] for level in sheer.texture.mips(texture)] == [4, 2, 1]
    assert sheer.texture.mips(texture)[-1].tolist() == [[[255, 200, 0, 64]]]

    faint = np.array([[[255, 100, 0, 51]]], np.uint8)
    assert sheer.texture.premultiply(faint, bit_depth=8).tolist() == [[[51, 20, 0, 51]]]
    assert np.array_equal(sheer.texture.unpremultiply(sheer.texture.premultiply(faint), bit_depth=8), faint)
    assert np.array_equal(sheer.texture.from_additive(np.array([[[51, 20, 0]]], np.uint8)), faint)


@pytest.mark.parametrize("name, dtype", [("a.png", np.uint8), ("a.png", np.uint16), ("a.exr", np.float32)])
def test_images_come_back_as_saved(name, dtype):
    picture = sheer.render(FLOWER, size=(12, 8), dtype=dtype)
    sheer.save_image(picture, name)
    assert sheer.load_image(name).dtype == dtype and np.array_equal(sheer.load_image(name), picture)


def test_a_scene_loads_from_bytes_with_the_files_that_it_names():
    write_card("card.gltf", (1, 1, 1, 1), texture="my%20art/green.png")
    write_texture("green.png", (0, 255, 0))
    model, files = Path("card.gltf").read_bytes(), {"my art/green.png": Path("green.png").read_bytes()}
    assert sheer.load_bytes(model, "card.gltf", files.get).render(size=8)[4, 4].tolist() == [0, 255, 0, 255]
    with pytest.warns(sheer.SheerWarning, match="was not found"):  # although it lies in the working directory
        sheer.load_bytes(model, "card.gltf")
    with pytest.raises(KeyError):
        sheer.load_bytes(model, "card.gltf", {}.__getitem__)


def test_the_keywords_that_are_typed_are_the_flags_of_the_table():
    flags = re.findall(r"^  (?:-\w, )?--([\w-]+)", run_sheer("view", "--help").stdout, re.MULTILINE)
    assert {flag.replace("-", "_") for flag in flags} == set(sheer._options.FileOptions.__annotations__)
