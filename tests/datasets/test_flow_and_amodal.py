"""The maps flow and amodal, against values worked out on paper."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
import sheer
from harness import files_but_the_report, run_sheer, write_card
from shapes import ball, material, square, write_model


def moved(x=0.0, y=0.0, z=0.0):
    return np.array([[1, 0, 0, x], [0, 1, 0, y], [0, 0, 1, z], [0, 0, 0, 1]])


FLAT = {"size": 16, "pose": moved(z=10), "pixels_per_unit": 4}
SLIDE = ["--size", 16, "--pose", "1,0,0,2,0,1,0,0,0,0,1,9", "--pixels-per-unit", 4, "--animate", 4, "--maps", "flow"]


def flow_to(later, scene, **options):
    view = next(sheer.views(scene, next_scene=later, maps="flow,object", **FLAT | options))
    return view.maps["flow"], view.maps["object"]


def test_each_object_flows_by_its_own_move_and_the_rest_is_zero():
    scene = sheer.Scene()
    mover, _ = (scene.add(sheer.Mesh(square(half=0.5, at=(x, 0)))) for x in (-1, 1))
    later = scene.copy()
    later.nodes[0].pose = moved(0.5, 0.25)
    flow, objects = flow_to(later, scene)
    assert (objects == 1).sum() == 16 and flow[objects == 1] == pytest.approx(np.tile((2, -1), (16, 1)), abs=1e-4)
    assert not flow[objects != 1].any() and mover.pose[0, 3] == 0


@pytest.mark.parametrize("kind", ["mesh", "points"])
def test_flow_follows_replaced_vertices(kind):
    grid = np.array([(x, y, 0) for x in np.arange(-0.875, 1, 0.25) for y in np.arange(-0.875, 1, 0.25)])
    scene = sheer.Scene(sheer.Mesh(square()) if kind == "mesh" else sheer.Points(grid))
    later = scene.copy()
    later.nodes[0].vertices = later.nodes[0].vertices * (1.5, 1, 1)
    flow, _ = flow_to(later, scene, point_size=1)
    assert flow[4:12, 4:12, 0] == pytest.approx(np.tile((np.arange(8) - 3.5) / 2, (8, 1)), abs=0.01)
    assert np.abs(flow[..., 1]).max() < 1e-4


def test_flow_is_that_of_one_surface_under_glass_and_unknown_behind_the_camera():
    scene = sheer.Scene([sheer.Mesh(square(half=9)), sheer.Mesh(square(1, 9), material=sheer.Material((1, 1, 1, 0.3)))])
    later = scene.copy()
    later.nodes[0].pose, later.nodes[1].pose = moved(1), moved(z=20)
    lens = {"pixels_per_unit": None, "intrinsics": (30, 30, 8, 8)}
    assert flow_to(later, scene, **lens)[0] == pytest.approx(np.full((16, 16, 2), (3, 0)), abs=1e-4)
    assert np.isnan(flow_to(later, scene, surface="first", **lens)[0]).all()


def sampled(picture, x, y):
    left, top = np.floor(x).astype(int), np.floor(y).astype(int)
    across, down = (x - left)[:, None], (y - top)[:, None]
    return sum(picture[top + j, left + i] * abs(1 - i - across) * abs(1 - j - down) for i in (0, 1) for j in (0, 1))


def test_warping_by_the_flow_gives_the_next_view_and_the_last_leads_to_the_first():
    painted = sheer.Mesh(ball(), colors=0.5 + 0.5 * np.sin(4 * ball()), material=sheer.Material(unlit=True))
    views = list(sheer.views(painted, turntable=12, size=96, maps="flow,position,depth", dtype=np.float32))
    for now, later in zip(views, views[1:] + views[:1]):
        towards_later = later.camera["transform_matrix"][:3, 2]
        rows, columns = np.nonzero((now.maps["position"] @ towards_later > 0.7) & (now.picture[..., 3] == 1))
        flow = now.maps["flow"][rows, columns]
        x, y = columns + flow[:, 0], rows + flow[:, 1]
        assert len(rows) > 2000 and np.abs(flow[:, 0]).mean() > 10
        # A pixel spans 0.02 of the ball's radius, and at most 0.05 of the range of a colour.
        assert np.abs(sampled(later.maps["position"], x, y) - now.maps["position"][rows, columns]).max() < 0.004
        assert np.abs(sampled(later.picture, x, y) - now.picture[rows, columns]).mean() < 0.004


def test_an_animations_flow_is_in_each_format():
    for kind in ("npy", "exr", "png"):
        run_sheer("render", write_card("card.gltf"), "-o", "a/", *SLIDE, "--map-format", kind)
    # The card moves half a unit for each frame, and then jumps back to the start.
    assert np.load("a/card_0001.flow.npy")[6, 4] == pytest.approx((2, 0), abs=1e-4)
    assert np.load("a/card_0003.flow.npy")[6, 8] == pytest.approx((-6, 0), abs=1e-4)
    assert sheer.load_image("a/card_0001.flow.exr")[6, 4, :2] == pytest.approx((2, 0), abs=1e-4)
    assert sheer.load_image("a/card_0003.flow.png")[6, 8, :3].tolist() == [32768 - 6 * 64, 32768, 1]
    assert "next frame" in run_sheer("render", "card.gltf", "--maps", "flow", code=2).stderr


def test_a_batch_and_python_write_the_commands_files():
    run_sheer("render", write_card("card.gltf"), "-o", "a/", *SLIDE[:-1], "flow,amodal")
    run_sheer("batch", "card.gltf", "-o", "b", *SLIDE[:-1], "flow,amodal")
    sheer.save("card.gltf", "c/", **FLAT | {"pose": moved(2, 0, 9)}, animate=4, maps=["flow", "amodal"])
    assert len(files_but_the_report("a")) == 16
    assert files_but_the_report("a") == files_but_the_report("b") == files_but_the_report("c")


def write_pile():
    """From back to front: a square that is all hidden, a wall, half-clear film, and glass that ends inside pixels."""
    return write_model("pile.gltf", (square(-1, 0.5), material()), (square(0, 1.5), material()),
                       (square(1), material((1, 1, 1, 0.5))),
                       (square(2, 0.625), material(roughness=0, transmission={"transmissionFactor": 1})))


def test_an_amodal_mask_is_whole_whatever_hides_it():
    view = next(sheer.views(write_pile(), maps="amodal,object", **FLAT))
    masks = view.maps["amodal"]
    assert masks.shape == (16, 16, 4) and 1 not in view.maps["object"]
    assert masks.sum((0, 1)) == pytest.approx([16, 144, 32, 25], abs=0.05)
    assert masks[8, 5] == pytest.approx([0, 1, 0.5, 0.5], abs=0.005)
    assert masks[5, 5, 3] == pytest.approx(0.25, abs=0.005)
    assert view.names["object"] == {i + 1: f"part{i}" for i in range(4)}


def test_amodal_files_have_a_channel_for_each_object():
    for kind in ("npy", "png"):
        sheer.save(write_pile(), "p.png", maps="amodal", map_format=kind, **FLAT)
    assert np.load("p.amodal.npy").sum((0, 1)) == pytest.approx([16, 144, 32, 25], abs=0.05)
    header = subprocess.run(["exrheader", "p.amodal.exr"], check=True, capture_output=True, text=True).stdout
    assert header.count("32-bit floating-point") == 4
    assert json.loads(Path("p.maps.json").read_text())["objects"]["4"] == "part3"
    with pytest.raises(sheer.Error, match="4 objects.*max_pixels"):
        next(sheer.views("pile.gltf", maps="amodal", max_pixels=1000, **FLAT))
