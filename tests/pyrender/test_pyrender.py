"""sheer.pyrender. Where a test says "pyrender's", the numbers are those that pyrender 0.1.45 gave on Mesa."""

import copy

import numpy as np
import pytest
import sheer.pyrender as pyrender
from sheer.pyrender import RenderFlags as Flags

CORNERS, UVS = [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], [[0, 0], [1, 0], [1, 1], [0, 1]]
MIDDLE = 8, 16


def moved(x=0, y=0, z=0):
    return np.array([[1, 0, 0, x], [0, 1, 0, y], [0, 0, 1, z], [0, 0, 0, 1]], float)


def paint(**more):
    return pyrender.MetallicRoughnessMaterial(**{"baseColorFactor": [0.5, 0.25, 0.1, 1], "metallicFactor": 0} | more)


def quad(**more):
    given = {"normals": [[0, 0, 1]] * 4, "indices": [[0, 1, 2], [0, 2, 3]], "material": paint()} | more
    return pyrender.Mesh([pyrender.Primitive(CORNERS, **given)])


def scene_of(*meshes, camera=None, **more):
    scene = pyrender.Scene(**{"bg_color": [0.1, 0.2, 0.3, 0.5], "ambient_light": [0.5] * 3} | more)
    scene.add(camera or pyrender.PerspectiveCamera(1.0), pose=moved(z=3))
    return scene, *(scene.add(mesh) for mesh in meshes)


def render(scene, *more):
    return pyrender.OffscreenRenderer(32, 16).render(scene, *more)


def test_ambient_light_the_background_and_depth_are_pyrenders():
    color, depth = render(scene_of(quad())[0], Flags.RGBA)
    assert color.dtype == np.uint8 and depth.dtype == np.float32 and (depth > 0).sum() == 100
    assert color[MIDDLE].tolist() == [136, 99, 65, 255] and color[0, 0].tolist() == [26, 51, 76, 128]
    assert depth[MIDDLE] == pytest.approx(3) and np.array_equal(render(scene_of(quad())[0], Flags.DEPTH_ONLY), depth)


TURNED = [[1, 0, 0, 0], [0, np.cos(0.6), -np.sin(0.6), 0], [0, np.sin(0.6), np.cos(0.6), 0], [0, 0, 0, 1]]


@pytest.mark.parametrize("light, pose, material, expected", [
    (pyrender.DirectionalLight(intensity=2), TURNED, paint(roughnessFactor=0.6), [139, 105, 75]),
    (pyrender.DirectionalLight(intensity=2), TURNED, paint(metallicFactor=1, roughnessFactor=0.6), [135, 99, 65]),
    (pyrender.PointLight(intensity=10, range=4), moved(z=3), paint(), [113, 83, 56]),
    (pyrender.SpotLight(intensity=10, innerConeAngle=0.1, outerConeAngle=0.3), moved(z=3), paint(), [113, 83, 56])])
def test_lamps_are_pyrenders(light, pose, material, expected):
    scene, _ = scene_of(quad(material=material), ambient_light=None)
    scene.add(light, pose=pose)
    assert render(scene)[0][MIDDLE] == pytest.approx(expected, abs=1)


@pytest.mark.parametrize("mesh, expected", [
    (quad(material=paint(metallicFactor=1)), [110, 80, 53]), (quad(material=paint(metallicFactor=0.5)), [135, 103, 71]),
    (quad(material=paint(emissiveFactor=[0.5, 0.2, 0])), [213, 137, 86]),
    (quad(color_0=[0.9, 0.5, 0.1], material=paint(metallicFactor=0.2, roughnessFactor=0.4)), [158, 92, 31]),
    (pyrender.Mesh.from_points([[0.0, 0.0, 0.0]], colors=[[0.9, 0.5, 0.1]]), [144, 110, 53])])
def test_rough_metal_emission_vertex_colours_and_points_are_pyrenders(mesh, expected):
    scene, _ = scene_of(mesh, ambient_light=[0.1] * 3)
    scene.add(pyrender.DirectionalLight(intensity=3), pose=TURNED)
    assert pyrender.OffscreenRenderer(32, 16, point_size=6).render(scene)[0][MIDDLE] == pytest.approx(expected, abs=1)


def test_textures_have_v_upwards_and_flat_gives_the_stored_numbers():
    halves = np.repeat(np.array([[[200, 100, 50]] * 8, [[50, 100, 200]] * 8], np.uint8), 4, axis=0)
    scene, _ = scene_of(quad(texcoord_0=UVS, material=paint(baseColorFactor=None, baseColorTexture=halves)),
                        ambient_light=[1.0] * 3)
    assert render(scene)[0][[6, 10], 16] == pytest.approx(np.array([[199, 100, 53], [53, 100, 199]]), abs=1)
    assert render(scene, Flags.FLAT)[0][[6, 10], 16].tolist() == [[200, 100, 50], [50, 100, 200]]
    scene, _ = scene_of(quad(color_0=[[128, 64, 26]] * 4, material=None))
    assert render(scene, Flags.FLAT)[0][MIDDLE].tolist() == [128, 64, 26]


def test_segments_show_only_their_nodes():
    scene, back, front = scene_of(quad(), quad(poses=[moved(-1.5, 0, 0.1), moved(0, 0, 0.1)]))
    color, depth = render(scene, Flags.SEG, {back: (5, 6, 7)})
    assert np.unique(color.reshape(-1, 3), axis=0).tolist() == [[0, 0, 0], [5, 6, 7]]
    assert depth.max() == pytest.approx(3)
    assert np.unique(render(scene, Flags.SEG, {back: 9, front: 20})[0]).tolist() == [0, 20]


def test_a_mesh_finer_than_the_pixels_has_no_holes_in_its_depth_also_with_vertices_on_their_centres():
    x, y = np.meshgrid(np.arange(41) / 4 - 5.5, np.arange(41) / 4 - 5.5)
    corners = np.arange(41 * 41).reshape(41, 41)[:-1, :-1].reshape(-1, 1)
    sheet = pyrender.Primitive(np.c_[x.ravel(), y.ravel(), 0 * x.ravel()], indices=corners + [0, 1, 42, 0, 42, 41])
    scene, _ = scene_of(pyrender.Mesh([sheet]), camera=pyrender.OrthographicCamera(16, 8))
    depth = render(scene, Flags.DEPTH_ONLY)
    assert (depth > 0).sum() == 100 and (depth[3:13, 10:20] > 0).all()


@pytest.mark.parametrize("camera, rows, columns", [
    (pyrender.IntrinsicsCamera(6, 9, 10, 5), (2, 7), (8, 11)),
    (pyrender.OrthographicCamera(7, 2), (4, 11), (12, 19)),
    (pyrender.PerspectiveCamera(np.pi / 2, aspectRatio=1), (5, 10), (11, 20))])
def test_cameras_put_the_quad_where_their_matrices_say(camera, rows, columns):
    depth = render(scene_of(quad(), camera=camera)[0], Flags.DEPTH_ONLY)
    y, x = np.nonzero(depth)
    assert (y.min(), y.max()) == rows and (x.min(), x.max()) == columns and depth.max() == pytest.approx(3)
    camera.zfar = 2.9
    assert not render(scene_of(quad(), camera=camera)[0], Flags.DEPTH_ONLY).any()


def test_one_renderer_follows_every_change():
    scene, first, second = scene_of(quad(), quad(material=paint(alphaMode="BLEND")))
    lamp = scene.add(pyrender.PointLight(intensity=5), pose=moved(z=2), parent_node=second)
    primitive, renderer = second.mesh.primitives[0], pyrender.OffscreenRenderer(32, 16)
    changes = [lambda: scene.set_pose(second, moved(1, 0, 0.5)), lambda: setattr(first, "translation", (-1, 0, 0)),
               lambda: primitive.material.baseColorFactor.__setitem__(3, 0.5),
               lambda: setattr(lamp.light, "intensity", 1),
               lambda: setattr(primitive, "positions", primitive.positions / 2),
               lambda: setattr(first.mesh, "is_visible", False),
               lambda: setattr(first, "mesh", quad(mode=2, indices=None)),
               lambda: setattr(scene, "ambient_light", [0.1] * 3), lambda: scene.remove_node(second)]
    before = renderer.render(scene)[0]
    for number, change in enumerate(changes):
        change()
        after = renderer.render(scene)[0]
        assert np.array_equal(after, render(copy.deepcopy(scene))[0]) and not np.array_equal(after, before), number
        before = after


def test_backs_are_culled_unless_asked_for_and_strips_keep_their_winding():
    scene, _ = scene_of(quad(indices=[[2, 1, 0], [3, 2, 0]]))
    assert not render(scene)[1].any() and (render(scene, Flags.SKIP_CULL_FACES)[1] > 0).sum() == 100
    for mode, indices in {pyrender.GLTF.TRIANGLE_STRIP: [0, 1, 3, 2], pyrender.GLTF.TRIANGLE_FAN: None}.items():
        assert (render(scene_of(quad(mode=mode, indices=indices))[0])[1] > 0).sum() == 100


def test_a_nodes_matrix_and_its_parts_agree():
    node = pyrender.Node(rotation=[0, 0, 0.5**0.5, 0.5**0.5], scale=[2, 3, 4], translation=[5, 6, 7])
    assert node.matrix == pytest.approx(np.array([[0, -3, 0, 5], [2, 0, 0, 6], [0, 0, 4, 7], [0, 0, 0, 1]]))
    again = pyrender.Node(matrix=node.matrix)
    assert again.rotation == pytest.approx(node.rotation) and again.scale == pytest.approx([2, 3, 4])


@pytest.mark.parametrize("call, kind, message", [
    (lambda: pyrender.Viewer(pyrender.Scene()), NotImplementedError, "no Viewer"),
    (lambda: render(scene_of()[0], Flags.FACE_NORMALS), NotImplementedError, "FACE_NORMALS"),
    (lambda: render(pyrender.Scene()), ValueError, "no camera"),
    (lambda: pyrender.Scene().set_pose(pyrender.Node(), np.eye(4)), ValueError, "not in the scene"),
    (lambda: quad(normals=[[0, 0, 1]]), ValueError, "Primitive.normals: expected 4 x 3"),
    (lambda: pyrender.Node(mesh=3), TypeError, "Node.mesh")])
def test_what_it_cannot_do_is_named(call, kind, message):
    with pytest.raises(kind, match=message):
        call()
