"""What Assimp alone would misread of FBX."""

import base64
import io
from pathlib import Path

import numpy as np
import pytest
from harness import pixels, run_sheer
from PIL import Image
from probing import SQUARE, info, picture, quarters, refusal, save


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

    def save(self, creator=""):
        head = f'FBXHeaderExtension: {{\nFBXVersion: 7400\nCreator: "{creator}"\n}}\n'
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


@pytest.mark.parametrize("percent, x", [(-25, -1), (25, 1), (75, 4), (150, 10)])
def test_a_channel_passes_through_its_shapes_and_goes_on_beyond_them(percent, x):
    fbx = Fbx()
    shapes = fbx.add("Deformer", "Deformer::all", "", fbx.tile("a", RED)[1], "BlendShape")
    body = f"DeformPercent: {percent}\n" + array("FullWeights", [50, 100])
    channel = fbx.add("Deformer", "SubDeformer::far", body, shapes, "BlendShapeChannel")
    for offset in (2, 6):
        fbx.add("Geometry", "Geometry::", array("Indexes", range(4)) + array("Vertices", [(offset, 0, 0)] * 4),
                channel, "Shape")
    assert info(fbx.save())["lower"][0] == x


def test_stingray_colours_and_vertex_colours_beside_a_material():
    fbx = Fbx()
    fbx.tile("a", {"Maya|base_color": "0,1,0", "Maya|use_color_map": 0, "Maya|metallic": 0, "Maya|roughness": 1})
    masks = 'MappingInformationType: "ByPolygonVertex"\nReferenceInformationType: "Direct"\n'
    fbx.tile("b", RED, layer=masks + array("Colors", [(0, 0, 1, 1)] * 4), **LEFT)
    assert quarters(fbx.save()) == "rg.."


GREEN = {"DiffuseColor": "0,1,0"}


def test_instances_have_the_materials_of_their_nodes():
    fbx = Fbx()
    geometry = fbx.tile("a", RED)[1]
    other = fbx.add("Model", "Model::a", properties(**LEFT), 0, "Mesh")
    fbx.link(geometry, other)
    fbx.add("Material", "Material::a", properties(**BLUE), other)
    assert quarters(fbx.save()) == "br.."


def albedo(model):
    """Linear, in the tile."""
    picture(model, "--maps", "albedo", "--map-format", "png")
    return ((pixels("seen.albedo.png")[10, 30, :3] / 255 + 0.055) / 1.055) ** 2.4


@pytest.mark.parametrize("paint", [
    {"Maya|baseColor": "1,0.5,0.25", "Maya|base": 0.5},
    {"Maya|baseColor": "1,0.5,0.25", "Maya|baseWeight": 0.5},
    {"3dsMax|Parameters|base_color": "1,0.5,0.25,1", "3dsMax|Parameters|base_weight": 0.5},
    {"3dsMax|main|basecolor": "0.5,0.25,0.125,1"},
    {"DiffuseColor": "1,0.5,0.25", "DiffuseFactor": 0.5}])
def test_the_colour_of_each_shader(paint):
    fbx = Fbx()
    fbx.tile("a", paint)
    assert albedo(fbx.save()) == pytest.approx([0.5, 0.25, 0.125], abs=0.005)


def test_standard_surface_has_its_opacity_and_an_embedded_map():
    fbx = Fbx()
    node = fbx.tile("a", {"Maya|baseColor": "0,0,0", "Maya|opacity": "0.4,0.4,0.4"})[0]
    texture = fbx.add("Texture", "Texture::t", 'RelativeFilename: "t.png"\n', node + 1, slot="Maya|baseColor")
    image = io.BytesIO()
    Image.new("RGB", (1, 1), "lime").save(image, "PNG")
    content = f'RelativeFilename: "t.png"\nContent: ,\n"{base64.b64encode(image.getvalue()).decode()}"\n'
    fbx.add("Video", "Video::t", content, texture, "Clip")
    seen = picture(fbx.save())[10, 30]
    assert seen[3] == 102 and seen[1] > 2 * max(seen[0], seen[2])


def test_blenders_phong_is_its_principled_shader():
    def seen(creator, paint):
        fbx = Fbx()
        fbx.tile("a", paint)
        return picture(fbx.save(creator))
    phong = {"DiffuseColor": "1,0.5,0", "ReflectionFactor": 1, "ShininessExponent": 49}
    metal = seen("", {"Maya|baseColor": "1,0.5,0", "Maya|metalness": 1, "Maya|specularRoughness": 0.3})
    assert np.abs(seen("Blender (stable FBX IO) - 4.0.2 - 5.8.13", phong) - metal).max() <= 1
    assert np.abs(seen("Blender (stable FBX IO) - 2.79 (sub 0) - 3.7.17", phong) - metal).max() > 20


def test_a_colour_set_that_nobody_painted_does_not_count():
    fbx = Fbx()
    layer = 'MappingInformationType: "ByPolygonVertex"\nReferenceInformationType: "Direct"\n'
    fbx.tile("a", {"DiffuseColor": "0.5,0.5,0.5"}, layer=layer + array("Colors", [(0, 0, 0, 1)] * 4))
    assert albedo(fbx.save()) == pytest.approx([0.5] * 3, abs=0.005)


def box(model, *flags):
    found = info(model, *flags)
    return pytest.approx(found["lower"][:2] + found["upper"][:2], abs=1e-4)


@pytest.mark.parametrize("inherit, expected", [(1, [0, 0, 2, 3]), (0, [-1, 0, 2, 2]), (2, [1, 0, 2, 1])])
@pytest.mark.parametrize("is_animated", [False, True])
def test_the_three_ways_to_inherit_scale(inherit, expected, is_animated):
    # The parent's scale always moves the child. It then sizes it along the parent's axes, along its own, or not at all.
    fbx = Fbx()
    parent = fbx.add("Model", "Model::p", properties(**({} if is_animated else {"Lcl Scaling": "2,3,1"})), 0, "Null")
    fbx.tile("a", RED, parent, InheritType=inherit, **{"Lcl Translation": "1,0,0", "Lcl Rotation": "0,0,90"})
    if is_animated:
        fbx.hold(parent, Scaling=(2, 3, 1))
    run_sheer("render", fbx.save(), "--size", 60, "--position", "0.5,1.5,3", "--target", "0.5,1.5,0", "--fov", 90,
              "--orthographic", *["--time", 0.5] * is_animated, "-o", "seen.png")
    rows, columns = np.nonzero(pixels("seen.png")[..., 3] > 127)
    assert [(columns.min() - 25) / 10, (44 - rows.max()) / 10, (columns.max() - 24) / 10,
            (45 - rows.min()) / 10] == expected


@pytest.mark.parametrize("transform, expected", [
    ({"RotationActive": 0, "PreRotation": "0,0,90", "PostRotation": "0,0,180"}, [0, 0, 1, 1]),
    ({"RotationActive": 1, "RotationSpaceForLimitOnly": 1, "PreRotation": "0,0,90"}, [0, 0, 1, 1]),
    ({"RotationActive": 1, "RotationOrder": 5, "Lcl Rotation": "180,0,90"}, [-1, -1, 0, 0]),
    ({"RotationActive": 0, "RotationOrder": 5, "Lcl Rotation": "180,0,90"}, [0, 0, 1, 1]),
    ({"RotationActive": 1, "RotationOrder": 5, "GeometricRotation": "180,0,90"}, [0, 0, 1, 1]),
    ({"Lcl Scaling": "2,2,2", "ScalingPivot": "1,1,0", "GeometricTranslation": "1,0,0"}, [1, -1, 3, 1])])
def test_a_nodes_transform(transform, expected):
    fbx = Fbx()
    fbx.tile("a", RED, **transform)
    assert box(fbx.save()) == expected


def test_a_geometric_transform_does_not_move_the_children():
    fbx = Fbx()
    fbx.tile("child", BLUE, fbx.tile("a", RED, GeometricTranslation="-1,0,0")[0])
    assert quarters(fbx.save()) == "rb.."


def test_collision_hulls_are_left_out_unless_there_is_nothing_else():
    fbx = Fbx()
    fbx.tile("UCX_Crate_01", BLUE), fbx.tile("ubx_Crate", BLUE, **{"Lcl Translation": "0,-1,0"})
    assert quarters(fbx.save()) == ".b.b"
    fbx.tile("Crate", RED, **LEFT)
    assert quarters(fbx.save()) == "r..."


@pytest.mark.parametrize("flags, at_a_quarter", [(0x2, 0), (0x4, 0.25), (0x8, 3 / 16 - 2 / 64)],
                         ids=["constant", "linear", "cubic with level tangents"])
def test_the_way_between_two_keys(flags, at_a_quarter):
    fbx = Fbx()
    layer = fbx.add("AnimationLayer", "AnimLayer::", "", fbx.add("AnimationStack", "AnimStack::a", "", None))
    curves = fbx.add("AnimationCurveNode", "AnimCurveNode::", "", layer)
    fbx.link(curves, fbx.tile("a", RED)[0], "Lcl Translation")
    keys = (array("KeyTime", [0, 46186158000]) + array("KeyValueFloat", [0, -1]) + array("KeyAttrFlags", [flags])
            + array("KeyAttrDataFloat", [0, 0, 218434821, 0]) + array("KeyAttrRefCount", [2]))
    fbx.add("AnimationCurve", "AnimCurve::", keys, curves, slot="d|X")
    assert picture(fbx.save(), "--time", 0.25)[10, :20, 3].sum() / 255 / 20 == pytest.approx(at_a_quarter, abs=0.005)


@pytest.mark.parametrize("kind, repeats, at_three_quarters", [
    ("C", -1, 0.3), ("R", -1, 0.15), ("R", 1, 0.3), ("M", 1, 0), ("M", -1, 0.15), ("A", -1, 0.75), ("A", 1, 0.6),
    ("K", -1, 0.75)])
def test_a_curve_goes_on_beyond_its_keys(kind, repeats, at_three_quarters):
    """Its keys move the tile by 0.3 in 0.3 seconds."""
    fbx, second = Fbx(), 46186158000
    stack = fbx.add("AnimationStack", "AnimStack::a", properties(LocalStop=second), None)
    curves = fbx.add("AnimationCurveNode", "AnimCurveNode::", "", fbx.add("AnimationLayer", "AnimLayer::", "", stack))
    fbx.link(curves, fbx.tile("a", RED)[0], "Lcl Translation")
    keys = (array("KeyTime", [0, second * 3 // 10]) + array("KeyValueFloat", [0, -0.3]) + array("KeyAttrFlags", [4])
            + array("KeyAttrDataFloat", [0] * 4) + array("KeyAttrRefCount", [2])
            + f"Post-Extrapolation: {{\nType: {kind}\nRepetition: {repeats}\n}}\n")
    fbx.add("AnimationCurve", "AnimCurve::", keys, curves, slot="d|X")
    moved = picture(fbx.save(), "--time", 0.75)[10, :20, 3].sum() / 255 / 20
    assert moved == pytest.approx(at_three_quarters, abs=0.005)


@pytest.mark.parametrize("by_channel, seen", [(1, "..r."), (0, ".r..")])
def test_layers_add_their_rotations_whole_or_angle_by_angle(by_channel, seen):
    """Angle by angle, the turn about x comes first. As a whole, the upper layer's turn about z does."""
    fbx = Fbx()
    node, stack = fbx.tile("a", RED)[0], fbx.add("AnimationStack", "AnimStack::a", "", None)
    for axis, degrees in (("X", 180), ("Z", -90)):
        layer = fbx.add("AnimationLayer", "AnimLayer::", properties(RotationAccumulationMode=by_channel), stack)
        curves = fbx.add("AnimationCurveNode", "AnimCurveNode::", "", layer)
        fbx.link(curves, node, "Lcl Rotation")
        keys = array("KeyTime", [0, 46186158000]) + array("KeyValueFloat", [degrees] * 2)
        fbx.add("AnimationCurve", "AnimCurve::", keys, curves, slot="d|" + axis)
    assert quarters(fbx.save(), "--time", 0.5) == seen


def test_a_layer_fades_in_by_its_weight():
    fbx = Fbx()
    stack = fbx.add("AnimationStack", "AnimStack::a", "", None)
    layer = [fbx.add("AnimationLayer", "AnimLayer::", properties(), stack) for _ in range(2)][1]
    for owner, slot, channel, values in ((fbx.tile("a", RED)[0], "Lcl Translation", "X", [-1, -1]),
                                         (layer, "Weight", "Weight", [0, 100])):
        curves = fbx.add("AnimationCurveNode", "AnimCurveNode::", "", layer)
        fbx.link(curves, owner, slot)
        keys = array("KeyTime", [0, 46186158000]) + array("KeyValueFloat", values)
        fbx.add("AnimationCurve", "AnimCurve::", keys, curves, slot="d|" + channel)
    assert picture(fbx.save(), "--time", 0.25)[10, :20, 3].sum() / 255 / 20 == pytest.approx(0.25, abs=0.005)


def test_a_skin_follows_its_own_bone_though_another_has_the_same_name():
    fbx = Fbx()
    fbx.add("Model", "Model::bone", properties(), 0, "LimbNode")
    bone = fbx.add("Model", "Model::bone", properties(**{"Lcl Translation": "4,0,0"}), 0, "LimbNode")
    skin = fbx.add("Deformer", "Deformer::", "", fbx.tile("a", GREEN)[1], "Skin")
    bound, inverse = np.eye(4), np.eye(4)
    bound[3, 0], inverse[3, 0] = 5, -5
    weights = array("Indexes", range(4)) + array("Weights", [1] * 4)
    fbx.link(bone, fbx.add("Deformer", "SubDeformer::", weights + array("Transform", inverse)
                           + array("TransformLink", bound), skin, "Cluster"))
    assert quarters(fbx.save()) == "g..."


def test_a_surface_that_is_not_drawn_as_it_was_meant_gives_a_warning():
    fbx = Fbx()
    fbx.add("Geometry", "Geometry::", "", fbx.tile("a", RED)[0], "NurbsSurface")
    assert "NURBS" in refusal(fbx.save())
    fbx = Fbx()
    fbx.tile("a", RED)
    text = Path(fbx.save()).read_text()
    assert "subdivision" in refusal(save("a.fbx", text.replace("Vertices:", "Smoothness: 3\nVertices:")))


def test_an_old_or_cut_file_says_so():
    whole = Path("/usr/share/assimp/models/FBX/box.fbx")
    fbx = Fbx()
    fbx.tile("a", RED)
    text = Path(fbx.save()).read_text()
    assert "FBX 6100" in refusal(save("a.fbx", text.replace("7400", "6100")))
    assert "cut short" in refusal(save("a.fbx", text[:len(text) // 2]))
    if not whole.exists():
        pytest.skip("needs Debian's assimp-testmodels")
    assert "cut short" in refusal(save("a.fbx", whole.read_bytes()[:9000]))


def test_a_mesh_in_map_coordinates_keeps_its_shape():
    fbx, far = Fbx(), np.array([4e5, 6e6 + 0.3, 100])
    fbx.tile("a", RED, GeometricScaling="100,100,100", **{"Lcl Translation": ",".join(map(str, -100 * far))})
    near = (np.array(SQUARE) + [1, 1, 0]) / 2
    text = Path(fbx.save()).read_text().replace(array("Vertices", near), array("Vertices", near / 100 + far))
    alpha = picture(save("a.fbx", text))[..., 3] / 255
    assert (alpha[:20, 20:].sum(), alpha.sum()) == pytest.approx((400, 400), abs=0.5)
