"""Scenes from arrays, their nodes, and the cameras and backgrounds that programs give."""

import numpy as np
import pytest
import sheer
from harness import pixels, run_sheer, write_card, write_texture
from PIL import Image

CORNERS = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], float)
FACES, UVS = [[0, 1, 2], [0, 2, 3]], [[0, 1], [1, 1], [1, 0], [0, 0]]
UNLIT = sheer.Material(unlit=True)


def moved(x=0, y=0, z=0):
    return np.array([[1, 0, 0, x], [0, 1, 0, y], [0, 0, 1, z], [0, 0, 0, 1]], float)


ROW = {"size": (4, 1), "pose": moved(2, 0.5, 5), "pixels_per_unit": 1}  # a pixel for each unit square along x
CLOSE = {"size": 8, "pose": moved(0.5, 0.5, 5), "pixels_per_unit": 8}  # the first square fills the picture


def square(material=UNLIT, **more):
    return sheer.Mesh(CORNERS, FACES, material=material, **more)


def covered(scene, **more):
    return (scene.render(**ROW | more)[..., 0, :, 3] // 250).tolist()


def test_nodes_move_hide_change_and_go():
    scene = sheer.Scene()
    base = scene.add(square(), name="base")
    arm = scene.add(square(name="arm"), pose=moved(2), parent=base)
    assert covered(scene) == [1, 0, 1, 0] and scene.find("arm") == arm and arm.parent == base and base.children == [arm]
    before = scene.copy()
    base.pose = moved(1)
    assert covered(scene) == [0, 1, 0, 1] and np.array_equal(arm.world_pose, moved(3))
    arm.vertices = arm.vertices * (2, 1, 1) - (1, 0, 0)
    assert covered(scene) == [0, 1, 1, 1]
    arm.visible = False
    assert covered(scene) == [0, 1, 0, 0] and covered(before) == [1, 0, 1, 0]
    scene.remove(base)
    assert scene.nodes == [] and repr(arm) == "<sheer.Node, removed>"


@pytest.mark.parametrize("change, kind, message", [
    (lambda scene, node: setattr(node, "pose", np.eye(3)), ValueError, r"4 x 4.*\(3, 3\)"),
    (lambda scene, node: setattr(node, "pose", moved(np.nan)), sheer.Error, "finite"),
    (lambda scene, node: setattr(node, "parent", node), sheer.Error, "cycle"),
    (lambda scene, node: setattr(node, "vertices", CORNERS[:, :2]), ValueError, r"positions.*\(4, 2\)"),
    (lambda scene, node: setattr(node, "vertices", CORNERS * np.nan), sheer.Error, "not finite"),
    (lambda scene, node: node.pose.__setitem__((0, 3), 1), ValueError, "read-only"),
    (lambda scene, node: scene.add(square(), parent=sheer.Scene().add_group()), sheer.Error, "another"),
    (lambda scene, node: scene.add("chair.glb"), TypeError, "not str"),
    (lambda scene, node: scene.add(square(face_colors=np.eye(3))), sheer.Error, "3 face_colors, but 2 triangles"),
    (lambda scene, node: scene.add(square(colors=[[200.5, 0, 0]] * 4)), ValueError, "no linear colour"),
    (lambda scene, node: scene.find("bas"), sheer.Error, 'did you mean "base"'),
])
def test_a_wrong_change_is_named_and_changes_nothing(change, kind, message):
    scene = sheer.Scene()
    node = scene.add(square(), moved(1), name="base")
    with pytest.raises(kind, match=message):
        change(scene, node)
    assert scene.nodes == [node] and covered(scene) == [0, 1, 0, 0]


def test_a_loaded_models_arrays_are_read_and_its_files_stay_safe():
    scene = sheer.Scene()
    write_texture("t.png", "white")
    scene.add(sheer.load(write_card("card.gltf", texture="t.png")), moved(2), name="card")
    [mesh] = scene.find("card/node 0").meshes
    assert mesh.positions.tolist() == [[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0]] and mesh.indices.shape == (2, 3)
    assert covered(scene) == [0, 0, 1, 0]
    with pytest.raises(sheer.Error, match="t.png"):
        sheer.save(scene, "t.png", size=4)


@pytest.mark.parametrize("color", [[200, 10, 10], [200.0, 10.0, 10.0], [200, 10, 10, 255], [200, 10, 10, 1],
                                   np.array([200, 10, 10], np.uint32), np.array([200, 10, 10], np.uint16) * 257])
def test_whole_numbers_are_srgb_wherever_a_colour_goes(color):
    rows = np.tile(color, (4, 1)) if isinstance(color, np.ndarray) else [color] * 4
    parts = [square(colors=rows), square(face_colors=rows[:2]), square(sheer.Material(color, unlit=True)),
             sheer.Points(CORNERS / 9 + 0.5, colors=rows)]
    for part in parts:
        assert sheer.render(part, **CLOSE, point_size=8)[4, 4].tolist() == [200, 10, 10, 255]
    splat = sheer.Splats([[0.5, 0.5, 0]], [[1, 1, 1]], [[0, 0, 0, 1]], [1], np.asarray(rows)[:1, :3])
    assert sheer.render(splat, **CLOSE)[4, 4, :3].tolist() == [200, 10, 10]


def test_ones_and_zeros_stay_linear():
    assert sheer.render(square(colors=[[1, 0, 0]] * 4), **CLOSE)[4, 4].tolist() == [255, 0, 0, 255]


@pytest.mark.parametrize("kind", ["mesh", "lines", "points", "splats"])
def test_float64_keeps_its_shape_far_from_the_origin(kind):
    near = np.random.default_rng(1).random((300, 3))

    def picture(positions):
        make = {"mesh": sheer.Mesh, "lines": sheer.Lines, "points": sheer.Points,
                "splats": lambda p: sheer.Splats(p, p * 0 + 0.02, [[0, 0, 0, 1]] * 300, [1] * 300, near)}[kind]
        return sheer.render(make(positions), size=48, dtype=np.float32)

    # Floats are half a unit apart at 5e6, so a cloud that had lost its shape would have 27 places left.
    assert np.abs(picture(near + 5e6) - picture(near)).mean() < 1e-3


def test_each_face_keeps_its_colour_when_the_vertices_move():
    scene = sheer.Scene()
    node = scene.add(square(face_colors=[[1, 0, 0], [0, 0, 1]]))
    assert scene.render(**CLOSE)[[6, 1], [6, 1], :3].tolist() == [[255, 0, 0], [0, 0, 255]]
    node.vertices = CORNERS[[2, 3, 0, 1]]
    assert scene.render(**CLOSE)[[6, 1], [6, 1], :3].tolist() == [[0, 0, 255], [255, 0, 0]]


@pytest.mark.parametrize("is_indexed", [True, False])
def test_smooth_normals_of_an_octahedron_point_along_the_axes(is_indexed):
    corners = np.vstack([np.eye(3), -np.eye(3)])
    faces = np.array([[0, 1, 2], [1, 3, 2], [3, 4, 2], [4, 0, 2], [1, 0, 5], [3, 1, 5], [4, 3, 5], [0, 4, 5]])
    arrays = (corners, faces) if is_indexed else (corners[faces.ravel()],)
    [mesh] = sheer.Scene().add(sheer.Mesh(*arrays, smooth=True)).meshes
    assert mesh.normals == pytest.approx(mesh.positions)


def lit(material, light=None, **more):
    scene = sheer.Scene(square(material, uvs=UVS))
    if light:
        scene.add(light, moved(0.5, 0.5, 2))
    return scene.render(**CLOSE | {"ambient": 0} | more, tone_map="none", dtype=np.float32)[4, 4]


def test_each_map_of_a_material_counts():
    def texel(*rgb):
        return np.array([[rgb]], np.uint8)

    sun = sheer.Light(intensity=np.pi)
    assert lit(sheer.Material("black", emissive_texture=texel(255, 0, 0)))[:3] == pytest.approx([1, 0, 0])
    assert lit(sheer.Material(occlusion_texture=texel(51, 0, 0)), ambient=1)[0] == pytest.approx(0.2, abs=0.01)
    # A rough dielectric is nearly Lambert's, and this normal is 53 degrees from the light.
    tilted = lit(sheer.Material(roughness=1, normal_texture=texel(230, 128, 204)), sun)
    assert tilted[0] / lit(sheer.Material(roughness=1), sun)[0] == pytest.approx(0.6, abs=0.02)
    assert lit(sheer.Material("#c08040", metallic_roughness_texture=texel(0, 102, 255)), sun) == pytest.approx(
        lit(sheer.Material("#c08040", metallic=1, roughness=0.4), sun), rel=0.01)
    assert lit(sheer.Material(transmission=1, roughness=0))[3] == pytest.approx(0.04, abs=0.01)  # what glass reflects


def test_a_point_light_falls_off_with_the_square_of_its_distance():
    matte = sheer.Material(roughness=1)
    assert lit(matte, sheer.Light("point", intensity=4)) == pytest.approx(lit(matte, sheer.Light()), rel=0.01)


def test_a_pose_takes_a_field_of_view_and_a_list_gives_a_stack():
    scene = sheer.Scene(square())
    wide = {"size": 8, "pose": moved(0, 0, 2)}
    assert np.array_equal(scene.render(**wide, fov=90), scene.render(**wide, intrinsics=(4, 4, 4, 4)))
    assert scene.render(**wide, fov=90)[..., 3].sum() == 4 * 255
    poses = [moved(x, 0.5, 5) for x in (2, 1, 0, -1)]
    assert covered(scene, pose=poses) == covered(scene, pose=np.array(poses)[:, :3]) == np.eye(4).tolist()
    assert covered(scene, pose=poses[:1]) == [[1, 0, 0, 0]]
    run_sheer("render", write_card("card.gltf"), "--size=4x1", "--pixels-per-unit=1",
              "--pose", ",".join(map(str, np.ravel(poses))))
    assert pixels("card_0002.png")[0, :, 3].tolist() == [0, 0, 255, 0]


def test_near_and_far_cut_the_scene():
    scene = sheer.Scene()
    for i in range(4):
        scene.add(square(), moved(i, 0, -i))
    assert [covered(scene, **planes) for planes in ({"near": 5.5}, {"far": 6.5}, {"near": 5.5, "far": 7.5})] == [
        [0, 1, 1, 1], [1, 1, 0, 0], [0, 1, 1, 0]]
    with pytest.raises(sheer.Error, match="far= must be beyond near="):
        covered(scene, near=3, far=2)


def test_a_photograph_lies_behind_the_scene_and_gives_the_size():
    photograph = np.random.default_rng(1).integers(0, 256, (1, 4, 3), np.uint8)
    photograph[0, 0] = 0, 0, 255
    view = {"pose": ROW["pose"], "pixels_per_unit": 1}
    picture = sheer.render(write_card("card.gltf", (1, 0, 0, 0.5)), background=photograph, **view)
    assert picture[0, 0].tolist() == [188, 0, 188, 255] and np.array_equal(picture[:, 1:, :3], photograph[:, 1:])
    Image.fromarray(photograph).save("photo.png")
    words = ["render", "card.gltf", "--background=photo.png", "--pixels-per-unit=1", "--pose=1,0,0,2,0,1,0,0.5,0,0,1,5"]
    run_sheer(*words)
    assert np.array_equal(pixels("card.png"), picture)
    assert "it is the background" in run_sheer(*words, "-o", "photo.png", code=1).stderr


def test_a_photograph_of_another_shape_is_cropped_about_its_middle():
    stripes = np.repeat(np.array([[[255, 0, 0]] * 12 + [[0, 255, 0]] * 16 + [[0, 0, 255]] * 12], np.uint8), 8, axis=0)
    assert (sheer.Scene().render(background=stripes, size=2) == [0, 255, 0, 255]).all()


def test_an_environment_from_an_array_is_that_of_its_file():
    sky = np.random.default_rng(1).random((8, 16, 3), np.float32)
    sheer.save_image(sky, "sky.exr")
    scene = sheer.Scene(square(sheer.Material()))
    assert np.array_equal(scene.render(size=8, environment=sky), scene.render(size=8, environment="sky.exr"))
    first = scene.render(size=8, environment=sky)
    sky *= 0.5
    assert not np.array_equal(scene.render(size=8, environment=sky), first)


def test_pictures_become_a_movie_that_is_whole_or_absent(tmp_path):
    frames = [np.full((4, 4, 3), grey, np.uint8) for grey in (0, 100, 200)]
    sheer.save_movie(iter(frames), "a.apng", fps=10)
    with Image.open("a.apng") as movie:
        movie.seek(2)
        assert movie.n_frames == 3 and movie.info["duration"] == 100 and movie.convert("L").getpixel((0, 0)) == 200
    with pytest.raises(sheer.Error, match="size"):
        sheer.save_movie([frames[0], frames[1][:2]], "b.gif")
    assert [path.name for path in tmp_path.iterdir()] == ["a.apng"]


def test_objects_of_trimesh_are_added():
    trimesh = pytest.importorskip("trimesh", reason="trimesh is not installed")
    halves = Image.fromarray(np.array([[[255, 0, 0]]] * 4 + [[[0, 0, 255]]] * 4, np.uint8))
    textured = trimesh.Trimesh(CORNERS, FACES, visual=trimesh.visual.TextureVisuals(CORNERS[:, :2], image=halves))
    top, bottom = sheer.render(textured, **CLOSE, ambient=1)[[2, 5], 4].astype(int)
    assert top[0] > top[2] + 100 and bottom[2] > bottom[0] + 100
    world = trimesh.Scene()
    world.add_geometry(trimesh.Trimesh(CORNERS, FACES), node_name="tile", transform=moved(1))
    scene = sheer.Scene()
    scene.add(world, moved(1))
    assert covered(scene) == [0, 0, 1, 0] and np.array_equal(scene.find("tile").world_pose, moved(2))
    assert len(scene.add(trimesh.PointCloud(CORNERS)).vertices) == 4
    assert len(scene.add(trimesh.load_path(CORNERS)).vertices) == 6
