"""Sprite sheets, catalogue sets and movies."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import sheer
from harness import FLOWER, files_but_the_report, pixels, report, run_sheer, write_card
from PIL import Image, ImageSequence
from shapes import ball, material, square, write_model


def test_a_sheet_has_a_row_for_each_direction_at_one_scale():
    run_sheer("render", write_card("card.gltf"), "-o", "s.png", "--size", 40, "--directions", 2, "--animate", 3,
              "--sprite-sheet", "--elevation", 0, "--pixels-per-unit", 10, "--padding", 2, "--atlas", "s.json",
              "--maps", "object", "--map-format", "npy")
    sheet, objects, atlas = pixels("s.png"), np.load("s.object.npy"), json.loads(Path("s.json").read_text())
    assert sheet.shape[:2] == objects.shape == (86, 128) and atlas["meta"]["size"] == {"w": 128, "h": 86}
    assert (sheet[..., :3] == [255, 0, 0]).all()  # bled
    assert [len(names) for names in atlas["animations"].values()] == [3, 3]
    assert atlas["frames"]["s_1_0002"]["frame"] == {"x": 86, "y": 44, "w": 40, "h": 40}
    for frame in atlas["frames"].values():
        cell = np.s_[frame["frame"]["y"]:frame["frame"]["y"] + 40, frame["frame"]["x"]:frame["frame"]["x"] + 40]
        assert sheet[cell][..., 3].sum() / 255 == pytest.approx(100, abs=0.5) and objects[cell].sum() == 100
        assert frame["pivot"] == pytest.approx({"x": 0.5, "y": 25 / 40})


@pytest.mark.parametrize("orthographic", [False, True])
def test_margin_and_alignment(orthographic):
    alpha = sheer.render(sheer.Mesh(ball()), size=(50, 100), margin=0.1, align="bottom", orthographic=orthographic)
    rows, columns = np.nonzero(alpha[..., 3] > 16)
    assert (columns.min(), columns.max(), rows.max()) == (5, 44, 89)


def test_a_wide_camera_can_be_left_uncropped():
    camera = {"type": "orthographic", "orthographic": {"xmag": 2, "ymag": 1, "znear": 0, "zfar": 9}}
    model = write_model("m.gltf", (square(-1), material()), cameras=[camera], nodes=[{"mesh": 0, "camera": 0}])
    assert sheer.render(model, size=8, camera=0)[..., 3].mean() == 255
    assert sheer.render(model, size=8, camera=0, uncropped=True)[..., 3].mean() == 255 / 4


def write_variants(path):
    model = json.loads(Path(write_model(path, (ball(4), material((0, 0, 1, 1), unlit={})))).read_text())
    model["materials"] += [material((1, 0, 0, 1), unlit={}), material((0, 1, 0, 1), unlit={})]
    model["extensions"] = {"KHR_materials_variants": {"variants": [{"name": "red"}, {"name": "../../x"}]}}
    mappings = [{"material": 1, "variants": [0]}, {"material": 2, "variants": [1]}]
    model["meshes"][0]["primitives"][0]["extensions"] = {"KHR_materials_variants": {"mappings": mappings}}
    Path(path).write_text(json.dumps(model))
    return path


def test_each_variant_and_view_is_named_inside_the_folder():
    files = sheer.save(write_variants("ball.gltf"), "out/{variant}/{name}_{view}.png", azimuth=(0, 22.5), size=9,
                       variant="all")
    assert files == [f"out/{variant}/ball_{view}.png" for variant in ("red", "______x") for view in (0, 22.5)]
    assert [pixels(file)[4, 4, :3].tolist() for file in files[::2]] == [[255, 0, 0], [0, 255, 0]]


@pytest.mark.parametrize("name", ["a.jpg", "a.webp"])
def test_a_file_is_held_to_its_bytes(name):
    sheer.save(FLOWER, name, size=128)
    most = os.path.getsize(name) * 2 // 3
    sheer.save(FLOWER, name, size=128, max_bytes=most)
    assert most / 2 < os.path.getsize(name) <= most
    with pytest.raises(sheer.Error, match="lowest quality"):
        sheer.save(FLOWER, name, size=128, max_bytes=20)


MOVIE = {"size": 32, "animate": 4, "azimuth": 0, "elevation": 0}


@pytest.mark.parametrize("name", ["a.apng", "a.webp", "a.gif"])
def test_pillow_reads_the_frames_of_a_movie(name):
    card = write_card("card.gltf", (1, 0.2, 0, 0.75))
    assert sheer.save(card, name, fps=10, **MOVIE) == [name]
    for frame, view, on_white in zip(ImageSequence.Iterator(Image.open(name)), sheer.views(card, **MOVIE),
                                     sheer.views(card, background="white", **MOVIE), strict=True):
        got, wanted = np.asarray(frame.convert("RGBA")), view.picture
        if name == "a.gif":
            shown = wanted[..., 3:] >= 2
            wanted = np.where(shown, on_white.picture, 0)
        assert np.array_equal(got[..., 3], wanted[..., 3])
        assert np.array_equal(got[got[..., 3] > 0][:, :3], wanted[got[..., 3] > 0][:, :3])
        assert frame.info["duration"] == 100


@pytest.mark.parametrize("name, decoder, corner", [("a.mp4", "h264", 255), ("a.webm", "libvpx-vp9", 0)])
def test_ffmpeg_reads_the_frames_of_a_video(name, decoder, corner):
    run_sheer("render", write_card("card.gltf"), "-o", name, "--turntable", 3, "--size", 31)
    raw = subprocess.run(["ffmpeg", "-c:v", decoder, "-i", name, "-f", "rawvideo", "-pix_fmt", "rgba", "-"],
                         check=True, capture_output=True).stdout
    frames = np.frombuffer(raw, np.uint8).reshape(3, 32, 32, 4)
    assert frames[0, 16, 16].tolist() == pytest.approx([255, 0, 0, 255], abs=8)  # lossy
    assert int(frames[1, 0, 0, 3]) == pytest.approx(corner, abs=8)


def test_without_ffmpeg_a_video_says_so_and_loses_nothing():
    Path("a.mp4").write_text("old")
    done = run_sheer("render", FLOWER, "-o", "a.mp4", "--turntable", 2, "--size", 8, code=1, env={"PATH": "/absent"})
    assert "needs the program ffmpeg" in done.stderr
    assert files_but_the_report(".") == {"a.mp4": b"old"}


def test_a_batch_writes_all_of_it_and_redoes_what_is_missing():
    words = ["batch", write_variants("ball.gltf"), "-o", "out", "--size", 8, "--views", 2, "--variant", "all",
             "--maps", "depth", "--cameras", "cameras.json", "--names", "{name}/{variant}{view}"]
    run_sheer(*words)
    files = files_but_the_report("out")
    assert len(files) == 3 * (2 * 2 + 1) and "ball/red0001.depth.exr" in files
    assert json.loads(files["ball.cameras_red.json"])["frames"][1]["file_path"] == "ball/red0001.png"
    Path("out/ball/red0001.depth.exr").unlink()
    run_sheer(*words)
    assert [line["status"] for line in report("out")] == ["skipped", "rendered"]
    assert files_but_the_report("out") == files
    run_sheer(*words)
    assert [line["status"] for line in report("out")] == ["skipped", "skipped"]
    run_sheer("batch", "ball.gltf", "-o", "movies", "--size", 8, "--turntable", 3, "--format", "webp", "--fps", 5)
    assert list(files_but_the_report("movies")) == ["ball.webp"]
    run_sheer("batch", "ball.gltf", "-o", "out", "--names", "../{name}", code=2)


def test_python_compares_explains_and_shows():
    card = write_card("card.gltf", (1, 0, 0, 0.5))
    rows = sheer.compare(card, "page.html", size=8, technique="alpha-test")
    assert [row["picture"][4, 4, 3] for row in rows] == [128, 255] and Path("page.html").exists()
    assert sheer.explain(card, (4, 4), size=8)["color"] == pytest.approx([0.5, 0, 0, 0.5], abs=1e-3)
    Path("shown.png").write_bytes(sheer.show(rows[0]["picture"])._repr_png_())
    assert np.array_equal(pixels("shown.png"), rows[0]["picture"])
