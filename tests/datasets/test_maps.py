"""Data maps and cameras."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
import sheer
from harness import FLOWER, pixels, run_sheer
from PIL import Image
from shapes import ball, material, square, write_model

AHEAD = {"size": 9, "position": (0, 0, 10), "target": (0, 0, 0), "fov": 5}


def unproject(depth, camera, matrix):
    rows, columns = np.nonzero(depth)
    z = depth[rows, columns]
    reach = 1 if camera["camera_model"] == "ORTHOPHOTO" else z
    seen = np.c_[(columns + 0.5 - camera["cx"]) / camera["fl_x"] * reach,
                 (camera["cy"] - rows - 0.5) / camera["fl_y"] * reach, -z, np.ones_like(z)]
    return (seen @ np.transpose(matrix))[:, :3]


def octahedron():
    """The points whose distances from (5, 0, 0) along the axes add up to 2."""
    return np.concatenate([np.diag([x, y, z]) for x in (-2, 2) for y in (-2, 2) for z in (-2, 2)]) + [5, 0, 0]


@pytest.mark.parametrize("flags", [[], ["--orthographic"], ["--normalize"], ["--normalize", "--orthographic"]])
def test_depth_lands_on_the_mesh_and_the_cameras_read_back(flags):
    model = write_model("gem.gltf", (octahedron(), material((1, 0.5, 0, 1))))
    run_sheer("render", model, "-o", "a/", "--views", 5, "--seed", 3, "--size", "48x40", "--maps",
              "depth,position,normal", "--map-format", "npy", "--cameras", "a/transforms.json", *flags)
    run_sheer("render", model, "-o", "b/", "--views", "a/transforms.json")
    file = json.loads(Path("a/transforms.json").read_text())
    space = file.get("normalization", {"center": [0, 0, 0], "scale": 1})
    assert space == ({"center": [5, 0, 0], "scale": 0.25} if "--normalize" in flags else space)
    assert len(file["frames"]) == 5
    for frame in file["frames"]:
        picture = Path("a", frame["file_path"])
        depth, position, normal = (np.load(picture.with_suffix(f".{m}.npy")) for m in ("depth", "position", "normal"))
        points = unproject(depth, file, frame["transform_matrix"])
        assert len(points) > 300 and np.abs(points - position[depth > 0]).max() < 4e-4 * space["scale"]
        points = points / space["scale"] + space["center"] - [5, 0, 0]
        assert np.abs(np.abs(points).sum(1) - 2).max() < 4e-4
        assert np.abs((normal[depth > 0] * points).sum(1) - 2 / 3 ** 0.5).max() < 1e-3
        assert np.array_equal(pixels(picture), pixels(Path("b", picture.name)))


def test_views_are_spread_evenly():
    def sides(**options):
        views = sheer.views(sheer.Mesh(ball(4)), size=4, **options)
        return np.array([view.camera["transform_matrix"][:3, 2] for view in views])
    all_round = sides(views=50)
    assert np.abs(all_round.mean(0)).max() < 0.02
    # Fifty points in a hexagonal pattern would be 31 degrees apart.
    assert np.sort(all_round @ all_round.T)[:, -2].max() < np.cos(np.radians(22))
    heights = sides(views=20, elevations=(10, 30), seed=1)[:, 1]
    assert np.sin(np.radians(10)) <= heights.min() < heights.max() <= 0.5


def test_opencv_and_opengl_name_the_same_camera():
    model = write_model("dot.gltf", (square(0, 0.01, (1, 1)), material()))
    pose = np.eye(4)
    pose[2, 3] = 10
    for options in [{"intrinsics": [[100, 0, 5], [0, 50, 12], [0, 0, 1]], "pose": pose * [1, -1, -1, 1],
                     "convention": "opencv"}, {"intrinsics": (100, 50, 5.5, 12.5), "pose": pose}]:
        view = next(sheer.views(model, size=(32, 16), maps="depth", **options))
        assert np.argwhere(view.maps["depth"]).tolist() == [[12 - 5, 5 + 10]]
        assert view.maps["depth"].max() == pytest.approx(10)


def panes():
    return write_model("panes.gltf", (square(4), material((1, 1, 1, 0.4), more={"alphaMode": "MASK"})),
                       (square(3), material((1, 0, 0, 0.25))), (square(2), material((0, 1, 0, 0.25))),
                       (square(1), material((0, 0, 1, 0.25))), (square(0), material((0, 0, 0, 1))))


@pytest.mark.parametrize("surface, depth, number", [("first", 7, 2), ("half", 9, 4), ("solid", 10, 5)])
def test_each_rule_picks_its_surface(surface, depth, number):
    view = next(sheer.views(panes(), maps=["depth", "object", "material", "albedo"], surface=surface, **AHEAD))
    assert view.maps["depth"] == pytest.approx(np.full((9, 9), depth))
    assert (view.maps["object"] == number).all() and (view.maps["material"] == number).all()
    assert view.names["object"][number] == f"part{number - 1}"
    assert view.maps["albedo"][4, 4] == pytest.approx([1 / 4, 3 / 16, 9 / 64], abs=1e-4)


def test_a_normal_map_turns_the_normals():
    Image.new("RGB", (2, 2), (218, 128, 218)).save("slope.png")
    uvs = {"TEXCOORD_0": square()[:, :2] * [0.5, -0.5] + 0.5}
    model = write_model("card.gltf", (square(), material(more={"normalTexture": {"index": 0}}), uvs),
                        textures=[{"source": 0}], images=[{"uri": "slope.png"}])
    normal = next(sheer.views(model, maps="normal", **AHEAD)).maps["normal"][4, 4]
    assert normal == pytest.approx([2 ** -0.5, 0, 2 ** -0.5], abs=0.01)
    beside = AHEAD | {"position": (10, 0, 10)}
    normal = next(sheer.views(model, maps="normal", normal_space="camera", **beside)).maps["normal"][4, 4]
    assert normal == pytest.approx([0, 0, 1], abs=0.01)


def test_cryptomatte_has_each_share():
    matte = next(sheer.views(panes(), maps="cryptomatte", **AHEAD)).maps["cryptomatte"][4, 4]
    assert matte[:5] == pytest.approx(np.array([[5, 27 / 64], [2, 1 / 4], [3, 3 / 16], [4, 9 / 64], [0, 0]]), abs=1e-4)
    view = next(sheer.views(FLOWER, size=48, maps="cryptomatte", dtype=np.float32))
    # The picture's fast paths may be off by a 256th, as may the shares'.
    assert np.abs(view.maps["cryptomatte"][..., 1].sum(2) - view.picture[..., 3]).max() < 2 / 256


def test_each_deep_sample_has_its_own_colour_and_depth():
    model = write_model("two.gltf", (square(1), material((1, 0, 0, 0.25), unlit={})),
                        (square(0), material((0, 0, 1, 0.5), unlit={})))
    maps = next(sheer.views(model, maps="deep", **AHEAD)).maps
    assert (maps["deep_counts"] == 2).all()
    assert maps["deep"][:2] == pytest.approx(np.array([[0.25, 0, 0, 0.25, 9], [0, 0, 0.5, 0.5, 10]]), abs=1e-4)


@pytest.mark.parametrize("flags", [[], ["--background", "#336699"], ["--ground"]])
def test_openexr_flattens_the_deep_file_to_the_picture(flags):
    run_sheer("render", FLOWER, "-o", "f.exr", "--size", 40, "--maps", "deep", *flags)
    # The exit code of OpenEXR 3.1's exrinfo is never set, so what it prints has to tell.
    info = subprocess.run(["exrinfo", "f.deep.exr"], capture_output=True, text=True)
    assert "deepscanline" in info.stdout and "'Z': float" in info.stdout and info.stderr == ""
    # OpenEXR's plain reader composites deep samples.
    assert np.abs(sheer.load_image("f.deep.exr") - sheer.load_image("f.exr")).max() < 1e-4


def test_the_files_hold_the_maps_and_their_names():
    model = write_model("m.gltf", (square(), material()), nodes=[{"mesh": 0, "name": "hello"}])
    sheer.save(model, "m.png", maps="depth,object,cryptomatte", map_format="png", depth_scale=100, **AHEAD)
    assert np.asarray(Image.open("m.depth.png"))[4, 4] == 1000 and np.asarray(Image.open("m.object.png"))[4, 4] == 1
    notes = json.loads(Path("m.maps.json").read_text())
    assert notes["depth_scale"] == 100 and notes["objects"] == {"1": "hello"}
    header = subprocess.run(["exrheader", "m.cryptomatte.exr"], check=True, capture_output=True, text=True).stdout
    assert '{"hello": "248bfa47"}' in header and "CryptoObject02.A" in header  # MurmurHash3's published value
    sheer.save(model, "m.png", maps="depth", **AHEAD)
    assert sheer.load_image("m.depth.exr")[4, 4, 0] == pytest.approx(10)
    with pytest.raises(sheer.Error, match="m.depth.png.*depth_scale="):
        sheer.save(model, "m.png", maps="depth", map_format="png", depth_scale=10000, **AHEAD)


UNMOVED = {"transform_matrix": np.eye(4).tolist()}


@pytest.mark.parametrize("file, cause", [
    ({}, "frames"), ({"frames": []}, "no camera"), ({"frames": [UNMOVED]}, "no fl_x"),
    ({"fl_x": -1, "frames": [UNMOVED]}, "fl_x"), ({"fl_x": 9, "w": 9, "frames": [UNMOVED]}, "w and h"),
    ({"fl_x": 9, "frames": [{"transform_matrix": [[1, 0, 0, 0]] * 3}]}, "not a rotation"),
    ({"fl_x": 9, "camera_model": "OPENCV_FISHEYE", "frames": [UNMOVED]}, "only pinhole")])
def test_a_damaged_file_of_cameras_gets_one_line(file, cause):
    Path("bad.json").write_text(json.dumps(file))
    [line] = run_sheer("render", FLOWER, "--views", "bad.json", code=1).stderr.splitlines()
    assert "bad.json" in line and cause in line


@pytest.mark.parametrize("flags", [
    "--maps deph", "--views 0", "--views 3 --turntable 3", "--views 3 --camera 0", "--seed 1", "--surface first",
    "--intrinsics 1,1,1,1", "--pose 1,2", "--atlas a.json", "--fps 5", "-o a.gif", "--max-bytes 5k",
    "--turntable 2 -o a.gif --maps depth", "--maps depth -o -", "--maps depth --depth-scale 5"])
def test_a_wrong_flag_gets_one_line(flags):
    assert len(run_sheer("render", FLOWER, *flags.split(), code=2).stderr.splitlines()) == 1
    assert not list(Path().iterdir())
