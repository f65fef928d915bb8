"""`--edges` and `--color`, against values from paper."""

import numpy as np
import pytest
import sheer
from harness import pixels, run_sheer
from shapes import ball, box, material, square, write_model

FLAT_WHITE = material(unlit={})
FRONT = {"position": (0, 0, 5), "target": (0, 0, 3), "fov": 90, "orthographic": True, "size": 80}  # 20 pixels a unit


def ink(model, **options):
    """How much of each pixel the black lines cover, on a white model and a white page."""
    usual = FRONT | {"edge_color": "black", "edge_width": 2}
    return 1 - sheer.render(model, background="white", dtype=np.float32, **usual | options)[..., 0]


def test_a_square_has_a_border_and_no_diagonal():
    lines = ink(write_model("square.gltf", (square(), FLAT_WHITE)))
    assert lines.sum() == pytest.approx(42 ** 2 - 38 ** 2, rel=0.01)
    assert lines[22:58, 22:58].max() < 1e-3


@pytest.mark.parametrize("width", [0.5, 3])
def test_a_ball_has_only_its_silhouette(width):
    lines = ink(write_model("ball.gltf", (ball(32), FLAT_WHITE)), edge_width=width)
    # The line is a ring just outside the ball. The square ends of its short pieces add a little.
    assert lines.sum() == pytest.approx(2 * np.pi * (20 + width / 2) * width, rel=0.04)
    assert lines[28:52, 28:52].max() < 1e-3


def test_the_crease_angle_decides_which_folds_show():
    left, right = square(0, 0.5, (-0.5, 0)), square(0, 0.5, (0.5, 0))
    right[:, 2] = -right[:, 0] * np.tan(np.radians(40))
    model = write_model("fold.gltf", (np.r_[left, right], FLAT_WHITE))
    assert ink(model, edge_angle=35)[40, 30:50].sum() == pytest.approx(2, abs=0.02)
    assert ink(model, edge_angle=45)[40, 30:50].sum() == pytest.approx(0, abs=0.02)


def test_what_lies_in_front_hides_or_dims_a_line():
    def behind(cover):
        return ink(write_model("two.gltf", (square(0, 0.5), FLAT_WHITE), (square(1, 1.5), cover)))[40, 25:35].sum()
    assert behind(FLAT_WHITE) == pytest.approx(0, abs=0.01)
    assert behind(material((1, 1, 1, 0.25), unlit={})) == pytest.approx(2 * 0.75, abs=0.02)


def test_a_sliver_that_mends_a_t_junction_draws_no_line():
    a, b, c, d, middle = (-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0), (0, 0, 0)
    mended = np.array([a, b, c, a, middle, d, middle, c, d, a, c, middle], float)
    assert ink(write_model("mended.gltf", (mended, FLAT_WHITE)))[22:58, 22:58].max() < 1e-3


def test_edges_leave_the_data_maps_and_traced_light_alone():
    model = write_model("box.gltf", (box(), material()))
    plain, lined = (next(sheer.views(model, size=32, maps="depth,object", light="traced", samples=4, denoise="off",
                                     **more)) for more in ({}, {"edges": True}))
    assert all(np.array_equal(plain.maps[name], lined.maps[name]) for name in plain.maps)
    assert not np.array_equal(plain.picture, lined.picture)


def write_stl(path, triangles):
    facets = "".join("facet normal 0 0 0\nouter loop\n" + "".join(f"vertex {x} {y} {z}\n" for x, y, z in corners)
                     + "endloop\nendfacet\n" for corners in triangles.reshape(-1, 3, 3))
    with open(path, "w") as file:
        file.write(f"solid part\n{facets}endsolid part\n")
    return path


def test_a_part_with_no_material_shows_on_white_and_on_black():
    run_sheer("render", write_stl("box.stl", box()), "--size", 64, "-o", "box.png")
    picture = pixels("box.png")
    solid = picture[picture[..., 3] == 255][:, :3].astype(int)
    assert 70 < solid.min() and solid.max() < 210
    assert np.ptp(solid, axis=1).max() < 8


def test_color_paints_only_what_has_no_material():
    def middle(model):
        done = run_sheer("render", model, "--size", 16, "--color", "#ff0000", "-o", "out.png")
        return pixels("out.png")[8, 8].astype(int), done.stderr
    red, message = middle(write_stl("box.stl", box()))
    assert red[0] > red[1] + 100 and message == ""
    blue, message = middle(write_model("blue.gltf", (box(), material((0, 0, 1, 1)))))
    assert blue[2] > blue[0] + 100 and "--color is ignored" in message


def test_a_flat_part_is_seen_from_higher_up():
    def elevation(half_size):
        camera = next(sheer.views(write_stl("part.stl", box(half_size)), size=8, up="y")).camera
        return np.degrees(np.arcsin(camera["transform_matrix"][1, 2]))
    assert elevation((1, 2, 1)) == pytest.approx(20)
    assert 30 < elevation((1, 1, 1)) < 35
    assert elevation((1, 0.05, 1)) == pytest.approx(45)
