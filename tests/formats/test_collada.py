"""What Assimp alone would misread of Collada."""

import numpy as np
import pytest
from harness import pixels, run_sheer
from probing import SQUARE, info, picture, quarters, quarters_image, refusal, save


def collada(effects, faces, uv_set=0, points=SQUARE):
    """`effects` and `faces` go together, one by one."""
    def source(name, rows, axes):
        return (
            f'<source id="{name}"><float_array id="{name}_" count="{np.size(rows)}">'
            f'{" ".join(map(str, np.ravel(rows)))}'
            f'</float_array><technique_common><accessor source="#{name}_" count="{len(rows)}" stride="{len(axes)}">' +
            "".join(
                f'<param name="{axis}"/>' for axis in axes) +
            "</accessor></technique_common></source>")

    def each(form, items):
        return "".join(form.format(i=i, item=item, uv_set=uv_set) for i, item in enumerate(items))

    save("t.png", quarters_image())
    return save(
        "a.dae",
        '<?xml version="1.0"?><COLLADA version="1.4.1"><library_images><image id="t"><init_from>t.png'
        "</init_from></image></library_images><library_effects>" +
        each(
            '<effect id="e{i}"><profile_COMMON><technique>{item}</technique></profile_COMMON></effect>',
            effects) +
        "</library_effects><library_materials>" +
        each(
            '<material id="m{i}"><instance_effect url="#e{i}"/></material>',
            effects) +
        '</library_materials><library_geometries><geometry id="g"><mesh>' +
        source(
            "p",
            points,
            "XYZ") +
        source(
            "uv",
            (np.array(points)[
                :,
                :2] +
             1) /
            2,
            "ST") +
        '<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>' +
        each(
            '<polygons count="1" material="s{i}"><input semantic="VERTEX" source="#v" offset="0"/><input '
            'semantic="TEXCOORD" source="#uv" offset="0" set="{uv_set}"/>{item}</polygons>',
            faces) +
        '</mesh></geometry></library_geometries><library_visual_scenes><visual_scene id="w"><node>'
        '<instance_geometry url="#g"><bind_material><technique_common>' +
        each(
            '<instance_material symbol="s{i}" target="#m{i}"><bind_vertex_input semantic="UV" '
            'input_semantic="TEXCOORD" input_set="{uv_set}"/></instance_material>',
            effects) +
        "</technique_common></bind_material></instance_geometry></node></visual_scene>"
        '</library_visual_scenes><scene><instance_visual_scene url="#w"/></scene></COLLADA>')


def lambert(color):
    return f"<lambert><diffuse><color>{color} 1</color></diffuse></lambert>"


@pytest.mark.parametrize("uv_set", [0, 1, 9])
def test_constant_shading_shows_its_texture_as_it_is_whatever_the_sets_number(uv_set):
    model = collada(
        ['<constant><emission><texture texture="t" texcoord="UV"/></emission></constant>'],
        ["<p>0 1 2 3</p>"],
        uv_set)
    assert picture(model)[10::20, 10::20, :3].tolist() == [[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [255, 255, 0]]]


def test_two_sided_faces_in_collada():
    model = collada([lambert("1 0 0"), lambert("0 0 1")], ["<p>0 1 2 3</p>", "<p>3 2 1 0</p>"])
    assert (quarters(model), quarters(model, side=-1)) == ("rrrr", "bbbb")


def test_a_polygon_with_holes_has_their_area_less():
    holes = [np.array(SQUARE) * 0.3 + middle for middle in [(-0.5, 0.5, 0), (0.5, -0.5, 0), (0.5, 0.4, 0)]]
    rings = "<ph><p>0 1 2 3</p><h>4 5 6 7</h><h>11 10 9 8</h><h>12 13 14 15</h></ph>"
    alpha = picture(collada([lambert("1 0 0")], [rings], points=np.vstack([SQUARE, *holes])))[..., 3]
    assert alpha.mean() == pytest.approx(255 * (1 - 3 * 0.3 ** 2), abs=0.1)


def test_a_file_with_no_mesh_says_so():
    scene = '<library_visual_scenes><visual_scene id="w"><node id="a"><node id="b"/></node></visual_scene>'
    end = '</library_visual_scenes><scene><instance_visual_scene url="#w"/></scene></COLLADA>'
    assert "nothing to draw" in refusal(save("a.dae", f'<?xml version="1.0"?><COLLADA version="1.4.1">{scene}{end}'))


@pytest.mark.parametrize("source", ["", "<init_from/>", "<init_from> </init_from>"])
def test_an_image_that_names_no_file_is_a_missing_texture(source):
    model = collada(['<lambert><diffuse><texture texture="t" texcoord="UV"/></diffuse></lambert>'], ["<p>0 1 2 3</p>"])
    with open(model) as file:
        save(model, file.read().replace("<init_from>t.png</init_from>", source))
    assert quarters(model, strict=False) == "wwww" and "names no file" in refusal(model)


def test_a_texture_tints_a_plain_emission():
    effect = ('<phong><emission><color>1 1 1 1</color></emission><diffuse><texture texture="t" texcoord="uv"/>'
              "</diffuse></phong>")
    assert quarters(collada([effect], ["<p>0 1 2 3</p>"])) == "rgby"


def test_a_centimetre_in_map_coordinates_is_a_square():
    model = collada([lambert("1 0 0")], ["<p>0 1 2 3</p>"], points=np.array(SQUARE) / 100 + [4e5, 6e6 + 0.3, 100])
    run_sheer("render", model, "--size", 50, "--azimuth", 0, "--elevation", 0, "--orthographic", "--strict")
    assert pixels("a.png")[..., 3].mean() == pytest.approx(255 * 0.92 ** 2, abs=1)  # framing fills 92% each way
    assert info(model)["lower"] == pytest.approx([4e5, 6e6, 100], rel=1e-6)
