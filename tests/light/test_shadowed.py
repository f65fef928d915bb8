"""The default light, with its shadows, against values from paper."""

import json
from pathlib import Path

import numpy as np
import pytest
import sheer
from harness import FLOWER
from PIL import Image
from shapes import ball, box, material, square, write_model

MATTE = {"specular": {"specularFactor": 0}}
WHITE, BLACK = material(**MATTE), material((0, 0, 0, 1), **MATTE)
GLASS = {"roughness": 0, "transmission": {"transmissionFactor": 1}}
SUN_AT_45_DEGREES = [0, np.sin(np.pi / 8), 0, np.cos(np.pi / 8)]  # shines from +x +z
STOOL = [(box((0.7, 0.03, 0.7), (0, 1, 0)), WHITE),
         *((box((0.05, 0.5, 0.05), (x, 0.5, z)), WHITE) for x in (-0.6, 0.6) for z in (-0.6, 0.6))]
# The sky is sampled in 128 directions, so an edge across it can miss its place by about 2% of a surface's light.
SKY_STEP = 0.025


def under_sky(model, sky, **options):
    sheer.save_image(np.full((8, 16, 3), sky, np.float32), "sky.exr")
    return sheer.render(model, environment="sky.exr", dtype=np.float32, **{"size": 16, "tone_map": "none"} | options)


def looking_down(half, z=0.5, x=0):
    """From (x, 0, z) along -z, at a square of that half side."""
    return {"position": (x, 0, z), "target": (x, 0, z - half), "fov": 90, "orthographic": True}


def form_factor(half, height):
    """The share of a point's cosine-weighted sky that a square centred above it fills."""
    a = half / np.hypot(half, height)
    return 4 / np.pi * a * np.arctan(a)


def test_it_is_the_default_and_differs_from_fast():
    default, shadowed, fast = (sheer.render(FLOWER, size=48, **light) for light in ({}, {"light": "shadowed"},
                                                                                    {"light": "fast"}))
    assert np.array_equal(default, shadowed)
    assert np.array_equal(default[..., 3], fast[..., 3])
    assert not np.array_equal(default, fast)


@pytest.mark.parametrize("shape", ["ball", "coarse ball", "box", "tilted box"])
@pytest.mark.parametrize("look", [material((0.8, 0.3, 0.1, 1), roughness=0.5), material(metallic=1, roughness=0.1)])
def test_a_convex_body_is_lit_as_under_fast(shape, look):
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    part = {"ball": (ball(), look, {"NORMAL": ball()}), "coarse ball": (ball(4), look, {"NORMAL": ball(4)}),
            "box": (box(), look), "tilted box": (box((1, 0.02, 0.5)) @ turn, look)}[shape]
    model = write_model("convex.gltf", part)
    shadowed, fast = (sheer.render(model, size=96, light=light).astype(int) for light in ("shadowed", "fast"))
    assert np.abs(shadowed - fast).max() <= 1  # one step, for rounding


def test_a_lamp_leaves_no_acne_on_a_ball():
    model = write_model("ball.gltf", (ball(), WHITE, {"NORMAL": ball()}), sun=SUN_AT_45_DEGREES)
    shadowed, fast = (under_sky(model, 0, size=96, azimuth=-30, light=light) for light in ("shadowed", "fast"))
    # They may differ only at the terminator, where a facet turns away from the light within its 7.5 degrees.
    assert np.abs(shadowed - fast).max() < np.sin(np.pi / 24) / 2


@pytest.mark.parametrize("depth", [0.5, 1, 2, 4])
def test_the_floor_of_a_pit_gets_the_share_of_the_sky_that_it_sees(depth):
    walls = box((1, 1, depth / 2), (0, 0, depth / 2))[:24]
    model = write_model("pit.gltf", (square(), WHITE), (walls, BLACK))
    light = under_sky(model, 1, **looking_down(0.02))[..., :3].mean()
    assert light == pytest.approx(form_factor(1, depth), abs=SKY_STEP)


def test_white_walls_give_back_much_of_the_light_that_they_stop():
    model = write_model("pit.gltf", (square(), WHITE), (box((1, 1, 1), (0, 0, 1))[:24], WHITE))
    assert 0.9 < under_sky(model, 1, **looking_down(0.02))[..., :3].mean() < 1.02  # a furnace: the true value is 1


def light_under_panes(*panes, sun):
    """The panes are black, and lie behind the camera."""
    parts = [(square(1 + i / 100, 3), pane) for i, pane in enumerate(panes)]
    model = write_model("panes.gltf", (square(0, 2), WHITE), *parts, sun=SUN_AT_45_DEGREES if sun else None)
    light = under_sky(model, 0 if sun else 1, **looking_down(0.05))[..., :3].mean((0, 1))
    if sun:
        return light / np.cos(np.pi / 4)
    return 1 - (1 - light) / form_factor(3, 1 + len(panes) / 200)  # the rest of the sky shines in from the sides


@pytest.mark.parametrize("sun", [True, False])
@pytest.mark.parametrize("count, alpha", [(0, 0.5), (1, 0.25), (3, 0.5), (20, 0.05)])
def test_the_light_under_panes_is_the_product_of_what_they_pass(count, alpha, sun):
    light = light_under_panes(*[material((0, 0, 0, alpha), **MATTE)] * count, sun=sun)
    assert light == pytest.approx([(1 - alpha) ** count] * 3, abs=0.005 if sun else SKY_STEP)


@pytest.mark.parametrize("sun", [True, False])
def test_cut_outs_shade_by_their_test_and_thin_glass_by_its_tint(sun):
    def cut_out(alpha):
        return material((0, 0, 0, alpha), more={"alphaMode": "MASK"}, **MATTE)
    assert light_under_panes(cut_out(0.4), sun=sun) == pytest.approx([1, 1, 1], abs=0.005)
    assert light_under_panes(cut_out(0.6), sun=sun) == pytest.approx([0, 0, 0], abs=SKY_STEP)
    tinted = light_under_panes(material((1, 0.5, 0, 1), **GLASS, **MATTE), sun=sun)
    assert tinted == pytest.approx([1, 0.5, 0], abs=SKY_STEP)


def test_a_blended_surface_receives_shadows_but_not_its_own():
    veil = (square(0, 2), material((1, 1, 1, 0.5), **MATTE))
    model = write_model("veil.gltf", veil, (square(1, 0.3, (2, 0)), BLACK), sun=SUN_AT_45_DEGREES)
    assert under_sky(model, 0, **looking_down(0.05))[..., 0].mean() == pytest.approx(0.5 * np.cos(np.pi / 4), rel=0.01)
    assert under_sky(model, 0, **looking_down(0.05, x=1))[..., 0].max() < 1e-3


@pytest.mark.parametrize("height", [2, 20])  # among the things that it lights, and far above them
@pytest.mark.parametrize("kind", ["point", "spot"])
def test_a_lamp_casts_a_shadow_of_similar_triangles(kind, height):
    write_model("lamp.gltf", (square(0, 2), WHITE), (square(1, 0.25), BLACK), sun=[0, 0, 0, 1])
    model = json.loads(Path("lamp.gltf").read_text())
    model["nodes"][-1]["translation"] = [0, 0, height]
    model["extensions"]["KHR_lights_punctual"]["lights"] = [{"type": kind} | ({"spot": {}} if kind == "spot" else {})]
    Path("lamp.gltf").write_text(json.dumps(model))
    shadowed, fast = (under_sky("lamp.gltf", 0, size=100, light=light, **looking_down(1))[50, :, 0]
                      for light in ("shadowed", "fast"))
    width = (1 - shadowed / fast).mean() * 2
    assert width == pytest.approx(0.5 * height / (height - 1), abs=0.05)  # two texels of the lamp's map


def test_an_occlusion_map_is_not_counted_twice():
    def pit(occlusion):
        Image.new("L", (2, 2), occlusion).save("occlusion.png")
        floor = (square(), material(more={"occlusionTexture": {"index": 0}}, **MATTE), {"TEXCOORD_0": square()[:, :2]})
        model = write_model("pit.gltf", floor, (box((1, 1, 0.5), (0, 0, 0.5))[:24], BLACK), textures=[{"source": 0}],
                            images=[{"uri": "occlusion.png"}])
        return under_sky(model, 1, **looking_down(0.02))[..., 0].mean()
    assert pit(round(255 * form_factor(1, 1))) == pytest.approx(form_factor(1, 1), abs=SKY_STEP)
    assert pit(51) == pytest.approx(0.2, abs=SKY_STEP)


def test_a_closed_room_is_not_black_from_inside():
    model = write_model("room.gltf", (box(), material((0.5, 0.5, 0.5, 1))))
    shadowed, fast = (under_sky(model, 1, position=(0, 0, 0.5), target=(0, 0, -1), light=light)[..., 0].mean()
                      for light in ("shadowed", "fast"))
    assert shadowed > 0.7 * fast


def test_an_outline_hull_lets_the_light_in():
    hull = material((0, 0, 0, 1), more={"doubleSided": False})
    model = write_model("toon.gltf", (ball(), WHITE), (ball()[::-1] * 1.1, hull))
    assert under_sky(model, 1)[7:9, 7:9, 0].mean() == pytest.approx(1, abs=0.01)


def test_shadows_do_not_depend_on_what_is_in_the_picture():
    model = write_model("two.gltf", (square(0, 2), WHITE), (box((0.3, 0.3, 0.3), (0, 0, 0.3)), BLACK))
    wide = under_sky(model, 1, size=64, **looking_down(2, z=3))
    beside = under_sky(model, 1, size=16, **looking_down(0.5, z=3, x=0.875))  # the box is just out of view
    assert beside[8, 0, 0] < 0.8
    assert beside == pytest.approx(wide[24:40, 38:54], abs=0.002)


def test_shadows_follow_a_node_that_moves():
    scene = sheer.load(write_model("floor.gltf", (square(0, 2), WHITE), sun=SUN_AT_45_DEGREES))
    node = scene.add(sheer.Mesh(square(1, 0.3, (1, 0)), [[0, 1, 2], [3, 4, 5]]))
    assert under_sky(scene, 0, **looking_down(0.05))[..., 0].max() < 1e-3
    node.pose = np.eye(4) + np.eye(4, k=3) * 0.7
    assert under_sky(scene, 0, **looking_down(0.05))[..., 0].mean() == pytest.approx(np.cos(np.pi / 4), rel=0.01)


def test_a_mesh_that_is_simplified_for_its_shadows_casts_the_same():
    def shadow(steps):
        scene = sheer.Scene()
        down, around = np.meshgrid(np.linspace(0, np.pi, steps + 1), np.linspace(0, 2 * np.pi, 2 * steps + 1),
                                   indexing="ij")
        points = np.stack([np.sin(down) * np.cos(around), np.cos(down), -np.sin(down) * np.sin(around)], -1)
        corner = (np.arange(steps)[:, None] * (2 * steps + 1) + np.arange(2 * steps)).reshape(-1, 1)
        faces = corner + [0, 2 * steps + 1, 2 * steps + 2, 0, 2 * steps + 2, 1]
        scene.add(sheer.Mesh(points.reshape(-1, 3), faces.reshape(-1, 3), normals=points.reshape(-1, 3)))
        return sheer.render(scene, size=64, ground=True, background="white").astype(int)
    assert np.abs(shadow(260) - shadow(60)).max() <= 6  # 270,000 triangles and 14,000; a step of the sky is 2.5%


def test_the_ground_is_darkest_under_each_foot():
    model = write_model("stool.gltf", *STOOL)
    # The camera looks down from under the seat.
    alpha = under_sky(model, 1, size=100, ground=True, position=(0, 0.5, 1e-4), target=(0, -0.5, 0), fov=90,
                      orthographic=True)[..., 3]
    beside_feet, between_feet = alpha[[20, 79]][:, [23, 76]], alpha[[20, 79]][:, [49, 50]]
    assert beside_feet.min() > 1.3 * between_feet.max()
    assert alpha[50, 50] == pytest.approx(0.8 * form_factor(0.7, 1), abs=0.04)  # the legs add 2% to the seat's


@pytest.mark.parametrize("light", ["fast", "shadowed"])
@pytest.mark.parametrize("framing", [{}, {"margin": 0.05, "align": "bottom"}])
def test_the_ground_leaves_the_framing_alone_and_its_shadow_is_not_cut(light, framing):
    model = write_model("stool.gltf", *STOOL)
    bare, grounded = (sheer.render(model, size=100, light=light, dtype=np.float32, ground=ground, **framing)
                      for ground in (False, True))
    # The shadow is black, so the premultiplied colour is the stool's alone.
    assert grounded[..., :3] == pytest.approx(bare[..., :3], abs=1e-4)
    rows, columns = (np.flatnonzero(grounded[..., 0].max(axis) > 0) for axis in (1, 0))
    assert columns[0] == pytest.approx(99 - columns[-1], abs=1)
    assert 99 - rows[-1] == pytest.approx(5 if framing else rows[0], abs=1)
    assert max(np.ptp(rows), np.ptp(columns)) >= 88

    shadow = np.where(bare[..., 3] == 0, grounded[..., 3], 0)
    assert shadow[rows[-1] - 2:].max() > 0.05  # under the nearest foot
    assert shadow[[0, -1]].max() == shadow[:, [0, -1]].max() == 0
    assert max(shadow[-2].max(), shadow[:, [1, -2]].max()) < 0.02


def test_each_part_of_a_stained_pane_tints_its_own_shadow():
    colors = np.zeros((8, 8, 3), np.uint8)
    colors[:, :4, 0] = colors[:, 4:, 2] = 255
    Image.fromarray(colors).save("stain.png")
    stained = material(**GLASS, **MATTE)
    stained["pbrMetallicRoughness"]["baseColorTexture"] = {"index": 0}
    pane = (square(1, 4), stained, {"TEXCOORD_0": square()[:, :2] / 2 + 0.5})
    model = write_model("stained.gltf", (square(0, 4), WHITE), pane, sun=SUN_AT_45_DEGREES, textures=[{"source": 0}],
                        images=[{"uri": "stain.png"}])
    for x, tint in [(-3, [1, 0, 0]), (1, [0, 0, 1])]:
        light = under_sky(model, 0, **looking_down(0.05, x=x))[..., :3].mean((0, 1)) / np.cos(np.pi / 4)
        assert light == pytest.approx(tint, abs=0.01)
    red, _, blue = under_sky(model, 1, **looking_down(0.05, x=-2))[..., :3].mean((0, 1))
    assert red > blue + 0.7  # The red half fills 83% of the sky there, and the blue half 4%.


def test_the_bits_depend_neither_on_the_threads_nor_on_earlier_frames():
    look = {"size": 48, "ground": True, "dtype": np.float32}
    scene = sheer.load(FLOWER)
    sheer.render(scene, azimuth=200, studio="contrast", **look)
    assert np.array_equal(sheer.render(scene, threads=3, **look), sheer.render(FLOWER, threads=1, **look))
