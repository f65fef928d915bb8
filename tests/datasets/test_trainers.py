"""Folders for trainers, read as their formats' own descriptions say."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import sheer
from harness import pixels, report, run_sheer

# A red box that is 1 x 3 x 2 along x, y and z, with a green one on its top. With z up, the first is 1 x 2 x 3.
TOWER = {"sheer": 1, "objects": [
    {"shape": "box", "scale": [1, 3, 2], "material": {"shading": "unlit", "color": "#f00"}},
    {"shape": "box", "position": [0, 2, 0], "material": {"shading": "unlit", "color": "#0f0"}}]}


@pytest.fixture(autouse=True)
def tower(in_a_scratch_folder):
    Path("tower.json").write_text(json.dumps(TOWER))


def write(layout, *more, code=0):
    return run_sheer("render", "tower.json", "-o", "set", "--dataset", layout, "--size", "48x40", *more, code=code)


def read_json(path):
    return json.loads(Path(path).read_text())


def read_ply(path):
    header, data = Path(path).read_bytes().split(b"end_header\n")
    rows = np.frombuffer(data, [("position", "<f4", 3), ("normal", "<f4", 3), ("color", "u1", 3)])
    assert f"element vertex {len(rows)}\n" in header.decode()
    return rows["position"].astype(float), rows["color"]


def rows_of(path):
    return [line.split() for line in Path(path).read_text().splitlines() if not line.startswith("#")]


def assert_on_the_tower_with_z_up(points, colors):
    to_red = np.abs(points / (0.5, 1, 1.5)).max(axis=1) - 1
    to_green = np.abs((points - (0, 0, 2)) / 0.5).max(axis=1) - 1
    assert len(points) > 1000 and np.minimum(np.abs(to_red), np.abs(to_green)).max() < 1e-3
    assert np.median(colors[to_red > 0.1], axis=0).tolist() == [0, 255, 0]
    assert np.median(colors[to_green > 0.1], axis=0).tolist() == [255, 0, 0]


def assert_covered(picture, x, y):
    """Every point falls where the picture shows some of the model, and they fill most of that."""
    alpha, rows, columns = pixels(picture)[..., 3], y.astype(int), x.astype(int)
    assert (alpha[rows, columns] > 0).mean() > 0.995 and len(set(zip(rows, columns))) > 0.7 * (alpha == 255).sum()


def assert_frame_shows(points, picture, frame, focal_length):
    seen = (points - np.array(frame["transform_matrix"])[:3, 3]) @ np.array(frame["transform_matrix"])[:3, :3]
    assert_covered(picture, 24 - focal_length * seen[:, 0] / seen[:, 2], 20 + focal_length * seen[:, 1] / seen[:, 2])


def test_nerf():
    write("nerf", "--views", 17)
    points, colors = read_ply("set/points3d.ply")
    assert_on_the_tower_with_z_up(points, colors)
    for split, count in {"train": 14, "val": 3, "test": 3}.items():
        file = read_json(f"set/transforms_{split}.json")
        assert len(file["frames"]) == count
        for frame in file["frames"]:
            assert_frame_shows(points, f"set/{frame['file_path']}.png", frame, 24 / np.tan(file["camera_angle_x"] / 2))


def test_nerfstudio_and_its_cameras_read_back():
    written = sheer.save("tower.json", "set", dataset="nerfstudio", size=(48, 40), views=9, maps="depth")
    assert sorted(written) == sorted(str(path) for path in Path("set").rglob("*.*")) and len(written) == 2 * 9 + 2
    file = read_json("set/transforms.json")
    points, colors = read_ply(Path("set", file["ply_file_path"]))
    assert_on_the_tower_with_z_up(points, colors)
    assert sorted(file["train_filenames"] + file["test_filenames"]) == [frame["file_path"] for frame in file["frames"]]
    foreign = {key: file[key] for key in file if key not in ("generator", "up_axis", "fixed_light")}
    Path("foreign.json").write_text(json.dumps(foreign))
    for cameras in ("set/transforms.json", "foreign.json"):
        for frame, view in zip(file["frames"], sheer.views("tower.json", views=cameras), strict=True):
            assert_frame_shows(points, Path("set", frame["file_path"]), frame, file["fl_x"])
            assert np.abs(view.picture.astype(int) - pixels(Path("set", frame["file_path"]))).max() <= 1


def assert_colmap_model(folder):
    [[_, model, width, height, *lens]] = rows_of(f"{folder}/cameras.txt")
    assert (model, width, height) == ("PINHOLE", "48", "40")
    fx, fy, cx, cy = map(float, lens)
    table = np.array(sorted(rows_of(f"{folder}/points3D.txt"), key=lambda row: int(row[0])), float)
    assert_on_the_tower_with_z_up(table[:, 1:4], table[:, 4:7])
    lines = rows_of(f"{folder}/images.txt")
    assert len(lines) == 2 * 9
    for image, observed in zip(lines[::2], lines[1::2]):
        w, axis, move = float(image[1]), np.array(image[2:5], float), np.array(image[5:8], float)
        seen = table[:, 1:4] + 2 * np.cross(axis, np.cross(axis, table[:, 1:4]) + w * table[:, 1:4]) + move
        projected = seen[:, :2] / seen[:, 2:] * (fx, fy) + (cx, cy)
        assert_covered(f"set/images/{image[9]}", *projected.T)
        places = np.array(observed, float).reshape(-1, 3)
        own = places[:, 2].astype(int) - 1
        assert projected[own] == pytest.approx(places[:, :2], abs=0.01)
        assert table[own, 8:].tolist() == [[int(image[0]), place] for place in range(len(own))]


def test_colmap_and_writing_it_again():
    write("colmap", "--views", 9)
    write("colmap", "--views", 9, "--seed", 1)
    assert_colmap_model("set/sparse/0")
    assert rows_of("set/sparse/0/test.txt") == [["frame_000000.png"], ["frame_000008.png"]]
    Path("set/sparse/0/cameras.txt").write_text("# of a real capture\n")
    assert "cameras.txt" in write("colmap", "--views", 9, code=1).stderr


@pytest.mark.skipif(not shutil.which("colmap"), reason="COLMAP is not installed")
def test_colmap_itself_reads_the_folder():
    write("colmap", "--views", 9)
    for source, target, kind in [("set/sparse/0", "binary", "BIN"), ("binary", "text", "TXT")]:
        Path(target).mkdir()
        subprocess.run(["colmap", "model_converter", "--input_path", source, "--output_path", target,
                        "--output_type", kind], check=True)
    assert_colmap_model("text")


def test_a_batch_gives_each_model_a_folder_and_resumes():
    for status in ("rendered", "skipped"):
        run_sheer("batch", "tower.json", "-o", "sets", "--dataset", "nerf", "--size", 16, "--views", 3)
        assert [line["status"] for line in report("sets")] == [status]
    assert pixels("sets/tower/train/r_2.png").any() and Path("sets/tower/points3d.ply").exists()


def cameras_file(*lenses, **more):
    pose = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 9], [0, 0, 0, 1]]
    frames = [{"transform_matrix": pose, "fl_x": lens} for lens in lenses]
    Path("in.json").write_text(json.dumps({"w": 48, "h": 40, "frames": frames} | more))
    return "in.json"


def test_with_mixed_lenses_none_stands_at_the_root():
    write("nerfstudio", "--views", cameras_file(50, 70))
    file = read_json("set/transforms.json")
    assert "fl_x" not in file and [frame["fl_x"] for frame in file["frames"]] == pytest.approx([50, 70])
    assert "one lens" in write("nerf", "--views", "in.json", code=1).stderr


def test_lenses_that_cannot_be_drawn_are_named():
    assert "distortion" in write("colmap", "--views", cameras_file(50, 50, distortion_params=[0.1, 0, 0, 0])).stderr
    assert "is_fisheye" in write("colmap", "--views", cameras_file(50, 50, is_fisheye=True), code=1).stderr
    assert "orthographic" in write("colmap", "--views", 2, "--orthographic", code=1).stderr
