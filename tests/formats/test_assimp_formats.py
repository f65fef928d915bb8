"""What Assimp alone would misread of FBX and Collada."""

import numpy as np
import pytest
from probing import SQUARE, picture, quarters, quarters_image, refusal, save


def array(name, numbers):
    return f"{name}: *{np.size(numbers)} {{\na: {','.join(map(str, np.ravel(numbers)))}\n}}\n"


def properties(**values):
    kinds = {"Visibility": "Visibility", "RotationActive": "bool"}
    kinds |= dict.fromkeys(["Maya|use_color_map", "Maya|metallic", "Maya|roughness"], "Float")
    lines = [f'P: "{key}", "{kinds.get(key, "Vector3D")}", "", "A",{value}\n' for key, value in values.items()]
    return f"Properties70: {{\n{''.join(lines)}}}\n"


class Fbx:
    def __init__(self):
        self.objects, self.links = [], ""

    def add(self, kind, label, body, parent, role="", slot=None):
        number = 100 + len(self.objects)
        self.objects.append(f'{kind}: {number}, "{label}", "{role}" {{\n{body}}}\n')
        if parent is not None:
            self.link(number, parent, slot)
        return number

    def link(self, child, parent, slot=None):
        self.links += f'C: "OP",{child},{parent},"{slot}"\n' if slot else f'C: "OO",{child},{parent}\n'

    def tile(self, name, paint, parent=0, layer="", **transform):
        """The top right quarter. Gives its node and its geometry."""
        node = self.add("Model", f"Model::{name}", properties(**transform), parent, "Mesh")
        body = array("Vertices", (np.array(SQUARE) + [1, 1, 0]) / 2) + array("PolygonVertexIndex", [0, 1, 2, -4])
        layers = {"Material": 'MappingInformationType: "AllSame"\nReferenceInformationType: "IndexToDirect"\n'
                  + array("Materials", [0])} | ({"Color": layer} if layer else {})
        body += "".join(f"LayerElement{kind}: 0 {{\n{text}}}\n" for kind, text in layers.items())
        body += "Layer: 0 {\n" + "".join(f'LayerElement: {{\nType: "LayerElement{kind}"\nTypedIndex: 0\n}}\n'
                                         for kind in layers) + "}\n"
        self.add("Material", f"Material::{name}", properties(**paint), node)
        return node, self.add("Geometry", "Geometry::", body, node, "Mesh")

    def hold(self, node, **channels):
        layer = self.add("AnimationLayer", "AnimLayer::", "", self.add("AnimationStack", "AnimStack::a", "", None))
        for name, values in channels.items():
            curves = self.add("AnimationCurveNode", "AnimCurveNode::", "", layer)
            self.link(curves, node, "Lcl " + name)
            for axis, value in zip("XYZ", values):
                keys = array("KeyTime", [0, 46186158000]) + array("KeyValueFloat", [value, value])
                self.add("AnimationCurve", "AnimCurve::", keys, curves, slot="d|" + axis)

    def save(self):
        head = "FBXHeaderExtension: {\nFBXVersion: 7400\n}\nGlobalSettings: {\nProperties70: {\n}\n}\n"
        return save(
            "a.fbx",
            f"; FBX 7.4.0\n{head}Objects: {{\n{''.join(self.objects)}}}\nConnections: {{\n{self.links}}}\n")


RED, BLUE, LEFT = {"DiffuseColor": "1,0,0"}, {"DiffuseColor": "0,0,1"}, {"Lcl Translation": "-1,0,0"}


@pytest.mark.parametrize("rest, rotation, seen", [
    ({"PreRotation": "0,0,90"}, 90, "..r."), ({"PostRotation": "0,0,90"}, 180, "r..."),
    ({"PreRotation": "0,0,180", "RotationPivot": "0,0.5,0"}, 0.001, "r...")])
def test_an_animated_node_is_where_the_same_rest_pose_is(rest, rotation, seen):
    still, moving = Fbx(), Fbx()
    still.tile("a", RED, **rest, **{"Lcl Rotation": f"0,0,{rotation}"})
    moving.hold(moving.tile("a", RED, **rest)[0], Rotation=(0, 0, rotation))
    assert quarters(still.save()) == quarters(moving.save(), "--time", 0.5) == seen


def test_hidden_nodes_and_coarser_levels_of_detail_are_left_out():
    fbx = Fbx()
    group = fbx.add("Model", "Model::group", properties(), 0, "LodGroup")
    fbx.tile("fine", RED, group), fbx.tile("coarse", BLUE, group, **LEFT)
    fbx.tile("hidden", BLUE, Visibility=0, **{"Lcl Translation": "0,-1,0"})
    assert quarters(fbx.save()) == ".r.."


def test_a_blend_shape_has_its_resting_weight():
    fbx = Fbx()
    shapes = fbx.add("Deformer", "Deformer::all", "", fbx.tile("a", RED)[1], "BlendShape")
    channel = fbx.add("Deformer", "SubDeformer::far", "DeformPercent: 25\n", shapes, "BlendShapeChannel")
    offsets = array("Indexes", range(4)) + array("Vertices", [(-4, 0, 0)] * 4) + array("Normals", [(0, 0, 0)] * 4)
    fbx.add("Geometry", "Geometry::far", offsets, channel, "Shape")
    assert quarters(fbx.save()) == "r..."


def test_stingray_colours_and_vertex_colours_beside_a_material():
    fbx = Fbx()
    fbx.tile("a", {"Maya|base_color": "0,1,0", "Maya|use_color_map": 0, "Maya|metallic": 0, "Maya|roughness": 1})
    masks = 'MappingInformationType: "ByPolygonVertex"\nReferenceInformationType: "Direct"\n'
    fbx.tile("b", RED, layer=masks + array("Colors", [(0, 0, 1, 1)] * 4), **LEFT)
    assert quarters(fbx.save()) == "rg.."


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
