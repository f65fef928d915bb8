"""KTX2, the later extensions of glTF, and faults that were met in use."""

import base64
import json
import os
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
import sheer
from harness import CHECKOUT, FLOWER, pixels, report, run_sheer, write_card
from probing import SQUARE, picture, quarters, quarters_image, refusal, save

DATA = CHECKOUT / "../shared/data"
needs_data = pytest.mark.skipif(not DATA.exists(), reason="needs the public files of ../shared/data")


def gltf(material, attributes={}, pointers={}, **more):
    """The square. `pointers` go from their first value to their second in a second."""
    data, accessors = b"", []

    def add(rows):
        nonlocal data
        rows = np.array(rows, "<f4").reshape(len(rows), -1)
        accessors.append({"bufferView": 0, "byteOffset": len(data), "componentType": 5126, "count": len(rows),
                          "type": f"VEC{rows.shape[1]}".replace("VEC1", "SCALAR")})
        data += rows.tobytes()
        return len(accessors) - 1

    given = {"POSITION": SQUARE, "TEXCOORD_0": [(0, 1), (1, 1), (1, 0), (0, 0)]} | attributes
    primitive = {"attributes": {name: add(rows) for name, rows in given.items()}, "mode": 6, "material": 0}
    samplers = [{"input": add([0, 1]), "output": add(values)} for values in pointers.values()]
    targets = [{"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": one}}} for one in pointers]
    save("t.png", quarters_image())
    return save("a.gltf", json.dumps({
        "asset": {"version": "2.0"}, "extensionsUsed": ["KHR_animation_pointer"], "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [primitive]}], "materials": [material], "textures": [{"source": 0}],
        "images": [{"uri": "t.png"}], "accessors": accessors, "bufferViews": [{"buffer": 0, "byteLength": len(data)}],
        "buffers": [{"byteLength": len(data), "uri": "data:;base64," + base64.b64encode(data).decode()}],
        "animations": [{"samplers": samplers,
                        "channels": [{"sampler": i, "target": t} for i, t in enumerate(targets)]}],
    } | more))


def unlit(**look):
    return {"pbrMetallicRoughness": look, "extensions": {"KHR_materials_unlit": {}}}


BASE = "/materials/0/pbrMetallicRoughness/"


def test_pointers_move_factors_textures_and_visibility():
    model = gltf(unlit(), pointers={BASE + "baseColorFactor": [(1, 0, 0, 1), (0, 0, 1, 1)]})
    assert picture(model, "--time", 0.5)[20, 20].tolist() == [188, 0, 188, 255]  # a half, in sRGB
    offset = BASE + "baseColorTexture/extensions/KHR_texture_transform/offset"
    model = gltf(unlit(baseColorTexture={"index": 0}), pointers={offset: [(0, 0), (0.5, 0)]})
    assert (quarters(model), quarters(model, "--time", 1)) == ("rgby", "gryb")
    model = gltf(unlit(), pointers={"/nodes/0/extensions/KHR_node_visibility/visible": [1, 0]})
    assert (quarters(model, "--time", 0), quarters(model, "--time", 1, strict=False)) == ("wwww", "....")


@pytest.mark.parametrize("backend", ["cpu", "gl"])
def test_a_material_reads_any_number_of_sets(backend):
    material = {"pbrMetallicRoughness": {"baseColorFactor": [0, 0, 0, 1], "baseColorTexture": {"index": 0}},
                "occlusionTexture": {"index": 0, "texCoord": 1}, "emissiveFactor": [1, 1, 1],
                "emissiveTexture": {"index": 0, "texCoord": 5}}
    model = gltf(material, {"TEXCOORD_1": [(0.25, 0.25)] * 4, "TEXCOORD_5": [(0.25, 0.75)] * 4})
    assert quarters(model, "--technique", "sorted", "--backend", backend) == "bbbb"


@pytest.mark.parametrize("backend", ["cpu", "gl"])
def test_an_anisotropic_highlight_is_long_in_the_direction_of_its_rotation(backend):
    def along_and_across(rotation):
        material = {"pbrMetallicRoughness": {"roughnessFactor": 0.3}, "extensions": {
            "KHR_materials_anisotropy": {"anisotropyStrength": 0.8, "anisotropyRotation": rotation}}}
        lamp = {"KHR_lights_punctual": {"lights": [{"type": "point", "intensity": 0.2}]}}
        nodes = [{"mesh": 0}, {"translation": [0, 0, 1], "extensions": {"KHR_lights_punctual": {"light": 0}}}]
        sheer.save_image(np.zeros((4, 8, 4), np.float32), "night.exr")
        model = gltf(material, {"NORMAL": [(0, 0, 1)] * 4}, nodes=nodes, extensions=lamp)
        seen = picture(model, "--environment", "night.exr", "--technique", "sorted", "--backend", backend)
        return seen[20, 32, 0], seen[32, 20, 0]

    along, across = along_and_across(0)
    assert along > 3 * across and along_and_across(np.pi / 2) == pytest.approx((across, along), abs=1)


@pytest.mark.parametrize("backend", ["cpu", "gl"])
@pytest.mark.parametrize("nanometres, green", [(112, 0.0), (224, 0.04)])
def test_a_film_of_a_quarter_wave_stops_reflection_and_one_of_a_half_wave_does_not(backend, nanometres, green):
    film = {"iridescenceFactor": 1, "iridescenceIor": 1.5 ** 0.5, "iridescenceThicknessMaximum": nanometres}
    material = {"pbrMetallicRoughness": {"baseColorFactor": [0, 0, 0, 1], "metallicFactor": 0, "roughnessFactor": 0},
                "extensions": {"KHR_materials_iridescence": film}}
    sheer.save_image(np.ones((4, 8, 4), np.float32), "white.exr")
    seen = sheer.render(gltf(material), size=8, azimuth=0, elevation=0, orthographic=True, environment="white.exr",
                        tone_map="none", technique="sorted", backend=backend, dtype=np.float32)
    assert seen[4, 4, 1] == pytest.approx(green, abs=0.002)  # green is a band of wavelengths, and not 549 nm alone


def test_a_double_sided_volume_absorbs_once():
    volume = {"thicknessFactor": 1, "attenuationDistance": 1, "attenuationColor": [0.5] * 3}
    material = {
        "pbrMetallicRoughness": {
            "metallicFactor": 0, "roughnessFactor": 0}, "doubleSided": True, "extensions": {
            "KHR_materials_transmission": {
                "transmissionFactor": 1}, "KHR_materials_volume": volume, "KHR_materials_ior": {
                    "ior": 1}}}
    model = gltf(material, nodes=[{"mesh": 0}, {"mesh": 0, "translation": [0, 0, -0.1], "rotation": [0, 1, 0, 0]}])
    assert picture(model)[20, 20, 3] == pytest.approx(127.5, abs=1)


def ktx2(model, samples, level, scheme=0, size=(4, 4)):
    descriptor = struct.pack("<2I2H4B12x", 28 + 16 * len(samples), 0, 2, 24 + 16 * len(samples), model, 1, 1, 0)
    descriptor += b"".join(struct.pack("<H2B12x", offset, bits - 1, channel) for offset, bits, channel in samples)
    head = struct.pack("<13I16x3Q", 0, 1, *size, 0, 0, 1, 1, scheme, 104, len(descriptor), 0, 0,
                       104 + len(descriptor), len(level), 0)
    return save("a.ktx2", b"\xabKTX 20\xbb\r\n\x1a\n" + head + descriptor + level)


def test_ktx2_from_paper():
    packed = ktx2(1, [(0, 5, 2), (5, 6, 1), (11, 5, 0)], zlib.compress(
        struct.pack("<H", 31 << 11 | 21 << 5)), 3, (1, 1))
    assert sheer.load_image(packed).tolist() == [[[255, 85, 0, 255]]]
    solid = ktx2(166, [(0, 128, 3)], (0x17 | 0x04030201 << 5).to_bytes(16, "little"))
    assert (sheer.load_image(solid) == [1, 2, 3, 4]).all()
    # Mode 1: red from 0 to 255, and the weights 0, 21, 43 and 64 of 64 along the first row.
    ramp = ktx2(166, [(0, 128, 0)], (0x35 | 255 << 29 | 0b11_10_01_0 << 69).to_bytes(16, "little"))
    assert sheer.load_image(ramp)[0, :, 0].tolist() == [0, 84, 171, 255]
    with pytest.raises(sheer.Error, match="a.ktx2.*cut short"):
        sheer.load_image(save("a.ktx2", Path(ramp).read_bytes()[:-1]))


# The least of each encoding's usual range: a misread bit costs tens of decibels.
@needs_data
@pytest.mark.parametrize("name, source, decibels", [
    ("color_grid_uastc", "color_grid.png", 40), ("color_grid_basis", "color_grid.png", 28),
    ("alpha_simple_basis", "alpha_simple.png", 28), ("rg_reference_uastc", "rg_reference_u.ktx2", 40),
    ("rg_reference_basis", "rg_reference_u.ktx2", 28),
    ("luminance_alpha_reference_uastc", "luminance_alpha_reference_u.ktx2", 40),
    ("luminance_alpha_reference_basis", "luminance_alpha_reference_u.ktx2", 28)])
def test_ktx2_is_close_to_its_source(name, source, decibels):
    error = sheer.load_image(DATA / f"ktx2/{name}.ktx2").astype(float) - sheer.load_image(DATA / "ktx2" / source)
    assert (error ** 2).mean() <= 255 ** 2 / 10 ** (decibels / 10)


@needs_data
def test_every_public_model_renders_with_no_warning():
    run_sheer("batch", DATA / "models", "-o", "out", "--size", 16, "--strict")
    assert len(report("out")) > 50


def test_a_blank_picture_says_why():
    assert "out of the camera's view" in refusal(gltf(unlit()), "--position", "0,0,5", "--target", "0,0,9")
    assert "faces away" in refusal("a.gltf", "--azimuth", 180)
    with pytest.warns(sheer.SheerWarning, match="blank"):
        sheer.render("a.gltf", size=8, azimuth=180)


def test_a_flag_that_has_no_effect_is_told_and_a_folder_is_made():
    flags = ["--position", "0,0,3", "--azimuth", 9, "--animation", "slide", "--size", 8]
    told = run_sheer("render", write_card("card.gltf"), *flags, "-o", "new/a.png").stderr
    assert "--azimuth is ignored" in told and "--animation is ignored" in told and Path("new/a.png").exists()


def test_render_gives_up_at_its_timeout():
    assert "--timeout" in run_sheer("render", FLOWER, "--turntable", 99999, "--timeout", 0.05, "-q", code=1).stderr


def test_a_model_in_a_sky_dome_is_framed_as_it_is_alone():
    corners = np.vstack([np.eye(3), -np.eye(3)]) * 500
    outwards = [(0, 1, 2), (1, 3, 2), (3, 4, 2), (4, 0, 2), (1, 0, 5), (3, 1, 5), (4, 3, 5), (0, 4, 5)]
    dome = sheer.Mesh(corners, np.fliplr(outwards), material=sheer.Material("black", unlit=True))
    card = sheer.Mesh(SQUARE, [0, 1, 2, 0, 2, 3], material=sheer.Material("white", unlit=True))
    alone = sheer.render(card, size=32, background="black").astype(int)
    assert np.abs(sheer.render([dome, card], size=32) - alone).max() <= 2  # two samples of an edge
    assert sheer.render([sheer.Mesh(corners, outwards), card], size=32)[0, 0, 3] == 0  # a solid, and no sky


def test_a_lamp_that_lights_one_spot_leaves_the_rest_as_it_was():
    lamp = {"KHR_lights_punctual": {"lights": [{"type": "point", "intensity": 0.02}]}}
    near = [{"mesh": 0, "translation": [0.9, 0.9, 0.01 * i], "scale": [0.01] * 3} for i in range(1, 6)]
    nodes = [{"mesh": 0}, *near, {"translation": [0.9, 0.9, 0.1], "extensions": {"KHR_lights_punctual": {"light": 0}}}]
    model = gltf({"pbrMetallicRoughness": {"metallicFactor": 0}}, nodes=nodes, extensions=lamp)
    change = picture(model) - picture(model, "--lamps", "off")
    assert np.abs(change[35, 5]).max() <= 1 < change[3, 36, 0]


def test_a_batch_never_overwrites_what_an_input_uses():
    write_card("t/chair.gltf"), write_card("t/table.gltf", texture="chair.png"), save("t/bench.blend", "")
    texture = Path(save("t/chair.png", quarters_image())).read_bytes()
    for _ in range(2):
        done = run_sheer("batch", "t", "-o", "t", "--size", 8, code=1)
        assert "not overwritten, since t/table.gltf uses it" in done.stderr
        assert "bench.blend" in done.stderr and "1 in other formats" in done.stdout
        assert Path("t/chair.png").read_bytes() == texture and pixels("t/table.png").shape == (8, 8, 4)


def test_names_that_are_not_utf8_stay_apart_and_up_to_date():
    for name in (b"t/\xe9.gltf", b"t/\xe8.gltf"):
        write_card(os.fsdecode(name))
    run_sheer("batch", "t", "-o", "out", "--size", 8)
    assert "0 rendered, 2 up to date" in run_sheer("batch", "t", "-o", "out", "--size", 8).stdout
    assert len({line["input"] for line in report("out")}) == 2


@pytest.mark.parametrize("turn", [{}, {"rotation": 30, "scale": [-1, 1]}])
def test_a_scene_layer_that_is_mostly_outside_the_picture_is_that_part_of_the_whole(turn):
    def composed(side, corner):
        layer = {"scene": str(FLOWER), "rect": [corner, corner, 400, 400]} | turn
        run_sheer("compose", save("l.json", json.dumps(
            {"sheer": 1, "size": [side, side], "layers": [layer]})), "-o", "l.png", "--root", FLOWER.parent)
        found = pixels("l.png").astype(float)
        return found * found[..., 3:] / 255

    part, whole = composed(64, -160), composed(400, 0)[160:224, 160:224]
    assert whole.mean() > 10 and np.sqrt(((part - whole) ** 2).mean()) < 1  # tiles, and so fast paths, fall elsewhere
