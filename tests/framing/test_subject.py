"""What the camera is fitted to: not what cannot be seen, and not strays, but every real part."""

from pathlib import Path

import numpy as np
import pytest
import sheer

SQUARE = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)], float)
TWO = [0, 1, 2, 0, 2, 3]


def ball(radius=1, at=(0, 0, 0), rings=12):
    u, v = np.meshgrid(np.linspace(0, 2 * np.pi, 2 * rings + 1), np.linspace(0, np.pi, rings + 1))
    points = np.stack([np.sin(v) * np.cos(u), np.cos(v), np.sin(v) * np.sin(u)], -1).reshape(-1, 3)
    first = np.arange(len(points)).reshape(u.shape)[:-1, :-1].reshape(-1, 1)
    faces = first + [0, 1, 2 * rings + 2, 0, 2 * rings + 2, 2 * rings + 1]
    return points * radius + at, faces.ravel()


def joined(*meshes):
    starts = np.cumsum([0] + [len(points) for points, _ in meshes])
    return np.vstack([p for p, _ in meshes]), np.concatenate([np.add(f, s) for (_, f), s in zip(meshes, starts)])


def alpha(source, **options):
    return sheer.render(source, size=48, **options)[..., 3].astype(int)


def assert_framed_alike(source, alone, **options):
    seen, expected = alpha(source, **options), alpha(alone, **options)
    assert expected.any() and np.abs(seen - expected).max() <= 2  # two samples of an edge


@pytest.mark.parametrize("looks", [
    {"material": sheer.Material((1, 1, 1, 0))},
    {"material": sheer.Material((1, 1, 1, 0.001))},
    {"material": sheer.Material((1, 1, 1, 0.4), alpha_mode="mask")},
    {"colors": [(1, 1, 1, 0)] * 4}])
def test_a_surface_that_cannot_be_seen_is_not_framed(looks):
    body = sheer.Mesh(*ball())
    assert_framed_alike([body, sheer.Mesh(SQUARE * 60 - (0, 0, 2), TWO, **looks)], body)


def test_a_faint_surface_is_framed_and_so_is_an_opaque_one_whose_alpha_does_not_count():
    for material in (sheer.Material((1, 1, 1, 0.05)), sheer.Material((1, 1, 1, 0), alpha_mode="opaque")):
        wall = sheer.Mesh(SQUARE * 60, TWO, material=material)
        assert ((alpha([sheer.Mesh(*ball()), wall]) > 0) == (alpha(wall) > 0)).all()


STRAYS = {"sliver": ([(900, 300, 0), (900.01, 300, 0), (900, 300.01, 0)], [0, 1, 2]),
          "long sliver": ([(90, 30, 0), (200, 30, 0), (90, 30.001, 0)], [0, 1, 2]),
          "fine marker": ball(0.02, (-50, 0, 0), rings=30),
          "large marker, very far": ball(2, (0, 0, 5000), rings=2)}


@pytest.mark.parametrize("body", [ball(), (SQUARE, TWO)], ids=["ball", "square"])
@pytest.mark.parametrize("stray", list(STRAYS)[:3])
def test_a_stray_is_not_framed_in_a_mesh_of_its_own_or_in_the_bodys(body, stray):
    alone = sheer.Mesh(*body)
    assert_framed_alike([alone, sheer.Mesh(*STRAYS[stray])], alone)
    assert_framed_alike(sheer.Mesh(*joined(STRAYS[stray], body)), alone)


def test_a_plain_marker_may_be_larger_than_the_model_and_the_ground_ignores_it_too():
    alone = sheer.Mesh(*ball())
    assert_framed_alike([alone, sheer.Mesh(*STRAYS["large marker, very far"])], alone)
    assert_framed_alike([alone, sheer.Mesh(*ball(0.01, (0, -70, 0)))], alone, ground=True)


def cloud(points):
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n"
    header += "".join(f"property float {axis}\n" for axis in "xyz") + "end_header\n"
    Path("a.ply").write_bytes(header.encode() + np.array(points, "<f4").tobytes())
    return sheer.load("a.ply")


def reaches_both_sides(source):
    """Whether the left half and the right half of a front view each show something, and the middle nothing."""
    seen = sheer.render(source, size=(512, 64), azimuth=0, elevation=0, orthographic=True)[..., 3].any(0)
    return seen[:128].any() and seen[-64:].any() and not seen[256]


def test_far_points_are_not_framed_but_a_far_cluster_is():
    random = np.random.default_rng(1)
    body, noise = random.uniform(-1, 1, (20000, 3)), random.normal(size=(200, 3))
    noise *= random.uniform(15, 300, (200, 1)) / np.linalg.norm(noise, axis=1, keepdims=True)
    width = [(alpha(cloud(points)) > 250).any(0).sum() for points in (body, np.vstack([noise, body]))]
    assert width[0] > 30 and width[1] == pytest.approx(width[0], abs=2)
    assert reaches_both_sides(cloud(np.vstack([body, body[:600] * 0.2 + (16, 0, 0)])))


@pytest.mark.parametrize("radius, distance", [(0.27, 60), (0.1, 16)], ids=["the Moon, to scale", "a small moon"])
def test_a_moon_stays_in(radius, distance):
    assert reaches_both_sides(sheer.Mesh(*joined(ball(rings=60), ball(radius, (distance, 0, 0), rings=4))))


def test_a_thin_mast_and_a_plain_floor_stay_in():
    def ends(*meshes):
        seen = sheer.render(sheer.Mesh(*joined(ball(rings=40), *meshes)), size=200, azimuth=0)[..., 3]
        return seen[[0, -1]].any() or seen[:, [0, -1]].any()
    assert not ends((SQUARE * (0.01, 5, 0) + (0, 5, 0), TWO))
    assert not ends((SQUARE[:, [0, 2, 1]] * 40 - (0, 1, 0), TWO))
