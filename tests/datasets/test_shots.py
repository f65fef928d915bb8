"""Poses, clip planes, photographs and ambient light, in the command and in a batch."""

from pathlib import Path

import numpy as np
import pytest
import sheer
from harness import files_but_the_report, pixels, report, run_sheer
from PIL import Image
from shapes import material, square, write_model


def pose_at(x, z):
    return f"1,0,0,{x},0,1,0,0,0,0,1,{z}"


@pytest.fixture(autouse=True)
def model(in_a_scratch_folder):
    """A red square of side 2 on the origin, and a blue one of side 4 that is 3 behind it."""
    write_model("m.gltf", (square(), material((1, 0, 0, 1))), (square(-3, 2), material((0, 0, 0.5, 1))))


def written(*flags):
    """The command's pictures. A batch must write the same files."""
    run_sheer("render", "m.gltf", "-o", "a/", *flags)
    run_sheer("batch", "m.gltf", "-o", "b", *flags)
    assert files_but_the_report("a") == files_but_the_report("b")
    return [pixels(path) for path in sorted(Path("a").glob("*.png"))]


def test_each_pose_gives_a_picture_with_the_field_of_view():
    pictures = written("--size", 16, "--fov", 90, "--only", "part0", "--pose", f"{pose_at(0, 4)},{pose_at(1, 2)}")
    assert [np.nonzero(picture[8, :, 3])[0].tolist() for picture in pictures] == [[6, 7, 8, 9], [*range(8)]]


@pytest.mark.parametrize("flags, middle, rim", [([], [255, 0, 0, 255], 255), (["--near", 6], [0, 0, 188, 255], 255),
                                                (["--far", 6], [255, 0, 0, 255], 0)])
def test_near_and_far_cut_and_ambient_light_shows_the_base_colour(flags, middle, rim):
    picture, = written("--size", 16, "--pose", pose_at(0, 5), "--pixels-per-unit", 3, "--ambient", 1, "--light", "fast",
                       "--tone-map", "none", *flags)
    assert picture[8, 8].tolist() == middle and picture[8, 3, 3] == rim


def test_ambient_light_has_a_colour_and_replaces_an_environment():
    picture = sheer.render(sheer.Mesh(square(), material=sheer.Material((0.5, 0.5, 1))), size=8, azimuth=0,
                           ambient=(1, 0.5, 0.25), tone_map="none", dtype=np.float32)
    assert picture[4, 4] == pytest.approx([0.5, 0.25, 0.25, 1], abs=0.005)
    assert "not both" in run_sheer("render", "m.gltf", "--ambient", 1, "--environment", "sky.hdr", code=1).stderr
    assert "--far" in run_sheer("render", "m.gltf", "--near", 2, "--far", 1, code=1).stderr


def test_a_photograph_gives_the_size_and_a_batch_notices_a_new_one():
    flags = ["--background", "photo.png", "--pose", pose_at(0, 5), "--pixels-per-unit", 2]
    for seed in (1, 2):
        photograph = np.random.default_rng(seed).integers(0, 256, (12 + seed, 20, 3), np.uint8)
        Image.fromarray(photograph).save("photo.png")
        picture, = written(*flags)
        assert report("b")[0]["status"] == "rendered" and picture.shape == (12 + seed, 20, 4)
        assert np.array_equal(picture[:, :6, :3], photograph[:, :6]) and picture[6, 10, 0] > 2 * picture[6, 10, 2]
    assert "background" in run_sheer("render", "m.gltf", *flags, "-o", "photo.png", code=1).stderr
    assert "absent.jpg" in run_sheer("render", "m.gltf", "--background", "absent.jpg", code=1).stderr
