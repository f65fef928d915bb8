"""Images stay encoded until a picture needs them, and are then decoded at the size that it needs."""

import json

import numpy as np
import pytest
from gltf_builder import card, head_on, model, save, unlit
from harness import pixels, run_sheer
from PIL import Image


def test_a_thumbnail_averages_a_jpeg_in_linear_light(tmp_path):
    # Half of the light is 188 in sRGB. The mean of the stored numbers would be 128.
    chequer = np.indices((1024, 1024)).sum(0) % 2 * 255
    Image.fromarray(chequer.astype("u1")).save(tmp_path / "a.jpg", quality=100)
    picture = head_on(tmp_path, model((card(), unlit(mode="OPAQUE", texture=True)), image="a.jpg"))
    assert np.abs(picture[..., :3] - 188).max() <= 1


@pytest.mark.parametrize("size", [16, 512])
def test_an_image_is_reduced_only_as_far_as_its_closest_surface_allows(tmp_path, size):
    # The right card shows the whole image, and the left one is magnified to the four texels in its corner.
    texels = np.zeros((1024, 1024, 3), "u1")
    texels[:2, :2] = 255
    Image.fromarray(texels).save(tmp_path / "a.png")
    positions, normals, uvs, triangles = card(right=0)
    near = positions, normals, (np.array(uvs) + 0.5) / 1024, triangles
    material = unlit(mode="OPAQUE", texture=True)
    picture = head_on(tmp_path, model((near, material), (card(left=0), material), image="a.png"), size=size)
    assert picture[1:-1, 1:size // 2 - 1].min() == 255


def test_damage_that_only_decoding_finds_is_an_error_if_the_image_shows(tmp_path):
    Image.fromarray(np.random.default_rng(1).integers(0, 255, (64, 64, 3), "u1")).save(tmp_path / "a.jpg")
    whole = (tmp_path / "a.jpg").read_bytes()
    (tmp_path / "a.jpg").write_bytes(whole[:len(whole) // 2] + whole[-2:])
    plain, textured = (card(), unlit()), unlit(mode="OPAQUE", texture=True)
    assert head_on(tmp_path, model(plain, (card(50, 51), textured), image="a.jpg")).min() == 255

    path = save(tmp_path / "seen.gltf", model((card(), textured), image="a.jpg"))
    message = run_sheer("render", path, "-o", tmp_path / "seen.png", code=1).stderr
    assert message.count("\n") == 1 and message.count("seen.gltf") == 1
    assert 'images[0] "a.jpg": the JPEG is cut short' in message
    assert not (tmp_path / "seen.png").exists()


def test_a_picture_does_not_depend_on_the_sizes_that_were_decoded_before(tmp_path):
    Image.fromarray(np.random.default_rng(2).integers(0, 255, (1024, 1024, 3), "u1")).save(tmp_path / "a.jpg")
    path = save(tmp_path / "a.gltf", model((card(), unlit(mode="OPAQUE", texture=True)), image="a.jpg"))

    def last_view(name, distances, threads):
        frames = [{"transform_matrix": [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, z], [0, 0, 0, 1]]} for z in distances]
        (tmp_path / "views.json").write_text(json.dumps({"camera_angle_x": 0.5, "frames": frames}))
        (tmp_path / name).mkdir()
        run_sheer("render", path, "--views", tmp_path / "views.json", "--size", 64, "--threads", threads,
                  "-o", tmp_path / name)
        return pixels(sorted((tmp_path / name).glob("*.png"))[-1])

    after_near = last_view("near", [0.2, 9], 3)
    assert after_near[..., 3].any() and (after_near == last_view("far", [9, 9], 1)).all()
