import json
import shutil
import re
import subprocess

import jsonschema
import numpy as np
import pytest
import reference
from harness import BUILD, CHECKOUT, pixels, run_sheer, write_card
from PIL import Image, ImageOps

EXAMPLES = sorted((CHECKOUT / "examples/layers").glob("*.json"))
SCHEMA = json.loads((CHECKOUT / "schemas/layers.schema.json").read_text())


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(np.uint8([[[255, 0, 0, 255], [0, 255, 0, 255]]])).save("pair.png")


def write(layers, size=(4, 4), **more):
    document = {"sheer": 1, "size": list(size), "layers": layers, **more}
    with open("layers.json", "w") as file:
        json.dump(document, file)
    return document


def compose(layers, *flags, **more):
    jsonschema.validate(write(layers, **more), SCHEMA)
    run_sheer("compose", "layers.json", "-o", "out.png", *flags)
    return pixels("out.png").tolist()


def error(*flags, output="out.png"):
    message = run_sheer("compose", "layers.json", "-o", output, *flags, code=1).stderr
    assert message.count("\n") == 1
    return message


def difference(one, other):
    """The most, in 255ths, between two pictures, premultiplied."""
    a, b = (np.asarray(picture, float) for picture in (one, other))
    return max(np.abs(a[..., :3] * a[..., 3:] - b[..., :3] * b[..., 3:]).max() / 255, np.abs(a - b)[..., 3].max())


def test_the_front_layer_comes_first_and_blending_is_in_srgb_unless_told():
    layers = [{"fill": [1, 0, 0, 0.5]}, {"fill": [0, 1, 0, 0.5]}, {"fill": "#0000ff"}]
    assert compose(layers)[0][0] == [128, 64, 64, 255]
    assert compose(layers, color_space="linear")[0][0] == [188, 137, 137, 255]


def test_keys_place_and_colour_a_layer():
    picture = compose([
        {"image": "pair.png", "region": [1, 0, 1, 1], "at": [3, 0], "tint": [1, 0.2, 1], "opacity": 0.8},
        {"image": "pair.png", "rect": [0, 1, 4, 1], "scale": [-1, 1], "anchor": [0.5, 0.5], "filter": "nearest"},
        {"image": "pair.png", "at": [1, 2], "anchor": [0, 0], "rotation": 90},
        {"fill": "white", "polygon": [[2, 2], [4, 2], [4, 4]]}])
    assert picture[0][3] == [0, 51, 0, 204]
    assert picture[1][1:3] == [[0, 255, 0, 255], [255, 0, 0, 255]]
    assert picture[3][0] == [0, 255, 0, 255]
    assert picture[2][2] == [255, 255, 255, 128]


def test_the_background_lies_behind_the_layers_and_before_the_last_pass():
    halve = [{"fill": [0.5, 0.5, 0.5], "blend": "DstColor Zero"}]
    assert compose([{"mode": "erase"}], background="#cc6600", after=halve)[0][0] == [102, 51, 0, 255]
    assert compose([], "--background", "#336699", background="black")[0][0] == [51, 102, 153, 255]


def test_a_scene_is_what_render_gives_at_the_size_drawn():
    write_card("card.gltf", (0.5, 0.1, 0, 0.75))
    run_sheer("render", "card.gltf", "-o", "render.png", "--size", "24x16", "--azimuth", 20)
    layer = {"scene": "card.gltf", "rect": [3, 2, 12, 8], "scale": 2, "azimuth": 20}
    picture = np.array(compose([layer], size=(30, 20)))
    assert picture[..., 3].max() == 191
    assert difference(picture[2:18, 3:27], pixels("render.png")) <= 1


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_photograph_stands_as_its_exif_says(orientation):
    exif = Image.Exif()
    exif.endian = "<>"[orientation % 2]
    exif.update({0x10F: "maker", 0x112: orientation})
    Image.fromarray(np.uint8([[0, 50, 100], [150, 200, 250]])).save("photo.jpg", exif=exif, quality=100)
    wanted = ImageOps.exif_transpose(Image.open("photo.jpg")).convert("RGBA")
    assert difference(compose([{"image": "photo.jpg"}], size=wanted.size), wanted) <= 1


def test_a_dash_writes_to_standard_output(tmp_path):
    compose([{"image": "pair.png"}])
    piped = subprocess.check_output([BUILD / "sheer", "compose", "layers.json", "-o", "-"])
    assert piped == (tmp_path / "out.png").read_bytes()


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_each_example_fits_the_schema_and_is_what_numpy_makes_of_it(example):
    document = json.loads(re.sub(r"//.*", "", example.read_text()))
    jsonschema.validate(document, SCHEMA)
    expected, edges = reference.compose(document, example.parent)
    # One step for rounding to 8 bits; on an edge, also half of a row of the reference's samples.
    allowed = 1 + edges * 255 / (2 * reference.SAMPLES)
    for backend in ["cpu", "gl"]:
        run_sheer("compose", example, "-o", f"{backend}.png", "--backend", backend)
    for picture in ["cpu.png", "gl.png", CHECKOUT / f"docs/images/layers-{example.stem}.png"]:
        errors = np.abs(reference.premultiplied(pixels(picture) / 255) - expected).max(axis=-1) * 255
        assert (errors - allowed).max() <= 0, picture


def test_opengl_draws_the_same_with_real_blend_state():
    art = shutil.copy(CHECKOUT / "examples/layers/art/pieces.png", ".")
    layers = []
    for i, mode in enumerate(["normal", "saturate", "shadow", "add", "glow", "erase", "over", "saturate", "normal"]):
        layers += [{"image": art, "region": [64 * (i % 3), 0, 64, 64], "at": [9.3 * i, 2 * i], "scale": 0.4 + i / 8,
                    "rotation": 20 * i, "opacity": 0.7, "mode": mode},
                   {"fill": [0.2, i / 9, 0.6, 0.5], "polygon": [[9 * i, 0], [120, 70], [0, 9 * i]], "mode": mode}]
    more = {"size": (140, 90), "after": [{"fill": "#8f8", "rect": [5.3, 9, 60, 30], "blend": "DstColor Zero"}]}
    assert difference(compose(layers, **more), compose(layers, "--backend", "gl", **more)) <= 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_as_people_type_it(encoding):
    text = '// mine\r\n{"sheer": 1, "size": [2, 1,], "layers": [{"image": ".\\\\Pair.PNG", "mode": "Normal",},],}'
    with open("layers.json", "wb") as file:
        file.write(text.encode(encoding))
    run_sheer("compose", "layers.json", "-o", "out.png")
    assert (pixels("out.png") == pixels("pair.png")).all()


@pytest.mark.parametrize("layer, place, cause", [
    ({"fill": "#fff", "mode": "shadwo"}, "mode", 'did you mean "shadow"'),
    ({"fill": "#fff", "opacity": 80}, "opacity", "80"),
    ({"fill": "#fff", "opactiy": 1}, "", 'did you mean "opacity"'),
    ({"fill": "#fff", "rect": [0, 0, -5, 5]}, "rect[2]", "-5"),
    ({"fill": "#fff", "at": [1]}, "at", "2"),
    ({"fill": "#fff", "polygon": [[0, 0], [1, 1]]}, "polygon", "at least 3 points"),
    ({"fill": "#fff", "blend": "One One", "mode": "add"}, "mode", 'cannot go with "blend"'),
    ({"fill": "#fff", "zoom": 2}, "zoom", 'needs "scene"'),
    ({"image": "pair.png", "fill": "#fff"}, "fill", 'use "tint"'),
    ({"opacity": 1}, "", 'needs "image", "fill" or "scene"'),
])
def test_the_reader_and_the_schema_both_refuse(layer, place, cause):
    document = write([{"fill": "#000"}, layer | {"name": "hero"}])
    message = error()
    assert message.startswith("sheer: layers.json: line 1, column ") and '"hero"' in message
    assert "layers[1]" + (place and "." + place) in message and cause in message.split("layers[1]")[1]
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(document, SCHEMA)


@pytest.mark.parametrize("layer, cause", [
    ({"image": "gone.png"}, "gone.png"),
    ({"scene": "gone.glb"}, "gone.glb"),
    ({"image": "layers.json"}, "not a PNG"),
    ({"image": "cut.png"}, "cut.png: the PNG is"),
    ({"image": "pair.png", "region": [1, 0, 2, 1]}, "not inside the image, which is 2x1"),
    ({"fill": "#fff", "blend": "SrcAlfa One"}, 'did you mean "SrcAlpha"'),
    ({"fill": [255, 128, 0]}, "divide by 255"),
    ({"scene": "gone.glb", "scale": 1e9}, "above the limit"),
])
def test_what_cannot_be_drawn_names_its_layer_and_leaves_the_output_alone(layer, cause, tmp_path):
    (tmp_path / "cut.png").write_bytes((tmp_path / "pair.png").read_bytes()[:45])
    (tmp_path / "out.png").write_text("kept")
    write([{"image": "pair.png"}, layer])
    message = error()
    assert "layers.json" in message and "layers[1]" in message and cause in message
    assert (tmp_path / "out.png").read_text() == "kept"


def test_the_output_never_replaces_an_input():
    write([{"image": "pair.png"}])
    assert "were read from this file" in error(output="./pair.png")
    assert pixels("pair.png").shape == (1, 2, 4)


def test_limits_and_root_bind_the_images(tmp_path):
    (tmp_path / "inner").mkdir()
    write([{"image": "pair.png"}])
    assert "limit of 7 bytes" in error("--max-texture-bytes", 7)
    assert "--root" in error("--root", "inner")
