"""Traced light and the ground, against values from paper."""

import numpy as np
import pytest
import sheer
from harness import FLOWER, pixels, run_sheer
from shapes import ball, box, material, square, write_model

MATTE = {"specular": {"specularFactor": 0}}
GLASS = {"roughness": 0, "transmission": {"transmissionFactor": 1}}
SUN_AT_45_DEGREES = [0, np.sin(np.pi / 8), 0, np.cos(np.pi / 8)]  # shines from +x +z


def under_sky(model, sky, **options):
    sheer.save_image(np.full((8, 16, 3), sky, np.float32), "sky.exr")
    usual = {"size": 16, "light": "traced", "samples": 64, "denoise": "off", "tone_map": "none"}
    return sheer.render(model, environment="sky.exr", dtype=np.float32, **usual | options)


def looking_down(half, x=0, z=0.5):
    """From (x, 0, z) along -z, at a square of that half side."""
    return {"position": (x, 0, z), "target": (x, 0, z - half), "fov": 90, "orthographic": True}


LOBES = {
    "diffuse": material(**MATTE),
    "plastic": material(roughness=0.3),
    "mirror": material(metallic=1, roughness=0),
    "rough metal": material(metallic=1, roughness=0.8),
    "brushed metal": material(metallic=1, roughness=0.4, anisotropy={"anisotropyStrength": 0.6}),
    "coat": material(clearcoat={"clearcoatFactor": 1, "clearcoatRoughnessFactor": 0.2}),
    "sheen": material(sheen={"sheenColorFactor": [1, 1, 1], "sheenRoughnessFactor": 0.5}),
    "translucent": material(diffuse_transmission={"diffuseTransmissionFactor": 0.5}),
    "thin glass": material(**GLASS),
    "solid glass": material(**GLASS, volume={"thicknessFactor": 1}),
    "prism": material(**GLASS, volume={"thicknessFactor": 1}, dispersion={"dispersion": 1}),
}


@pytest.mark.parametrize("lobe", LOBES)
def test_a_white_ball_vanishes_in_a_white_furnace(lobe):
    picture = under_sky(write_model("ball.gltf", (ball(), LOBES[lobe], {"NORMAL": ball()})), 1, background="white")
    # The tables that add back multiple scattering are good to 3%.
    assert picture[4:12, 4:12, :3].mean((0, 1)) == pytest.approx([1, 1, 1], abs=0.03)


def test_fast_and_traced_agree_under_an_open_sky():
    model = write_model("ball.gltf", (ball(), material((0.8, 0.3, 0.1, 1), roughness=0.5), {"NORMAL": ball()}))
    traced, fast = under_sky(model, 1), under_sky(model, 1, light="fast", samples=None)
    assert np.abs(traced - fast).mean() < 0.005  # about one step of eight bits
    assert np.abs(traced - fast)[..., 3].max() < 1e-3


def light_on_a_wall(*panes):
    """Black panes stand between the sun and the wall, and behind the camera."""
    parts = [(square(3 + i / 10, 1, (3 + i / 10, 0)), pane) for i, pane in enumerate(panes)]
    model = write_model("wall.gltf", (square(0, 0.1), material(**MATTE)), *parts, sun=SUN_AT_45_DEGREES)
    return under_sky(model, 0, **looking_down(0.05))[..., :3].mean((0, 1)) / np.cos(np.pi / 4)


@pytest.mark.parametrize("count, alpha", [(0, 0.5), (1, 0.25), (3, 0.5), (40, 0.05)])
def test_the_shadow_of_panes_is_the_product_of_what_they_pass(count, alpha):
    light = light_on_a_wall(*[material((0, 0, 0, alpha), **MATTE)] * count)
    assert light == pytest.approx([(1 - alpha) ** count] * 3, rel=0.01)


def test_cut_outs_shade_by_their_test_and_thin_glass_by_its_tint():
    def cut_out(alpha):
        return material((0, 0, 0, alpha), more={"alphaMode": "MASK"}, **MATTE)
    assert light_on_a_wall(cut_out(0.4)) == pytest.approx([1, 1, 1], rel=0.01)
    assert light_on_a_wall(cut_out(0.6)).max() == 0
    assert light_on_a_wall(material((1, 0.5, 0.2, 1), **GLASS, **MATTE)) == pytest.approx([1, 0.5, 0.2], rel=0.01)


def test_a_slab_offsets_by_snells_law_and_tints_by_beers():
    volume = {"thicknessFactor": 1, "attenuationColor": [1, 0.5, 0.25], "attenuationDistance": 1}
    turn = np.array([[1, 0, -1], [0, 2 ** 0.5, 0], [1, 0, 1]]) / 2 ** 0.5
    slab = np.r_[square(0.5, 3), square(-0.5, 3, flip=True)] @ turn
    lamp = material((0, 0, 0, 1), more={"emissiveFactor": [1, 1, 1]}, **MATTE)
    model = write_model("slab.gltf", (slab, material(**GLASS, volume=volume)), (square(-4, 1, (1, 0)), lamp))
    row = under_sky(model, 0, size=40, background="black", **looking_down(0.5, z=5))[15:25, :, :3].mean(0)

    outside, inside = np.pi / 4, np.arcsin(np.sin(np.pi / 4) / 1.5)
    lit = row[-3:].mean(0)
    # The rays move towards -x, so the lamp's edge shows that far right of the middle.
    assert 0.5 - (row[:, 0] / lit[0]).mean() == pytest.approx(np.sin(outside - inside) / np.cos(inside), abs=0.01)
    assert lit / lit[0] == pytest.approx(np.array([1, 0.5, 0.25]) ** (1 / np.cos(inside)), rel=0.01)
    assert lit[0] == pytest.approx(0.95 ** 2, abs=0.02)  # Fresnel's equations reflect 5% at each face


def test_a_panel_lights_by_its_form_factor():
    lamp = material((0, 0, 0, 1), more={"emissiveFactor": [1, 1, 1]}, **MATTE)
    model = write_model("panel.gltf", (square(0, 0.1), material(**MATTE)), (square(1, 1), lamp))
    form_factor = 4 / np.pi * np.arctan(2 ** -0.5) / 2 ** 0.5
    assert under_sky(model, 0, **looking_down(0.01))[..., 0].mean() == pytest.approx(form_factor, rel=0.01)


def test_a_bright_patch_of_sky_is_sampled_by_its_density():
    sky = np.zeros((128, 256, 3), np.float32)
    sky[:16] = 6  # within 22.5 degrees of the zenith
    sheer.save_image(sky, "cap.exr")
    floor = write_model("floor.gltf", (square()[:, [0, 2, 1]], material(**MATTE)))
    picture = sheer.render(floor, size=16, light="traced", samples=64, denoise="off", tone_map="none", elevation=90,
                           zoom=4, environment="cap.exr", dtype=np.float32)
    assert picture[..., 0].mean() == pytest.approx(6 * np.sin(np.pi / 8) ** 2, rel=0.02)


def test_an_outline_hull_lets_the_light_in():
    hull = material((0, 0, 0, 1), more={"doubleSided": False})
    model = write_model("toon.gltf", (ball(), material(**MATTE)), (ball()[::-1] * 1.1, hull))
    assert under_sky(model, 1)[7:9, 7:9, 0].mean() == pytest.approx(1, abs=0.03)


def test_the_bits_do_not_depend_on_the_threads():
    one, three = (sheer.render(FLOWER, size=40, light="traced", ground=True, denoise="off", samples=4, threads=count,
                               dtype=np.float32) for count in (1, 3))
    assert np.array_equal(one, three)


@pytest.mark.parametrize("light", ["fast", "traced"])
def test_the_ground_is_a_shadow_in_alpha_that_ends_inside_the_picture(light):
    def shadow(look, **options):
        model = write_model("ball.gltf", (ball(8), look))
        view = next(sheer.views(model, size=48, light=light, ground=True, denoise="off", maps="cryptomatte",
                                dtype=np.float32, **options))
        beside = view.maps["cryptomatte"][..., 0, 1] == 0
        assert view.picture[beside][:, :3].max() < 1e-3
        return view.picture[..., 3] * beside
    solid = shadow(material())
    assert 0.3 < solid.max() <= 0.8
    assert solid[[0, -1]].max() == solid[:, [0, -1]].max() == 0
    assert shadow(material(), ground_opacity=0.4) == pytest.approx(solid / 2, abs=1e-4)
    assert 0 < shadow(material(**GLASS)).sum() < solid.sum() / 2


def test_the_grain_of_solid_glass_is_filtered_when_there_is_no_denoiser(monkeypatch):
    monkeypatch.setenv("SHEER_DENOISER", "./absent.so")
    glass = material(roughness=0.4, transmission={"transmissionFactor": 1}, volume={"thicknessFactor": 2})
    model = write_model("ball.gltf", (ball(), glass, {"NORMAL": ball()}))

    def grain(*flags):
        run_sheer("render", model, "--light", "traced", "--size", 96, "--background", "black", "-o", "ball.png", *flags)
        middle = pixels("ball.png")[28:68, 28:68, 1].astype(float)
        # The second difference of white noise has six times its variance, and that of smooth light has next to none.
        return np.diff(middle, 2).std() / np.sqrt(6)
    assert grain() < grain("--denoise", "off") / 3  # as if it had taken nine times the paths


@pytest.mark.parametrize("roughness", [0.3, 0.65, 1])
def test_a_frosted_slab_veils_a_clear_background_about_as_traced_light_does(roughness):
    frosted = material(roughness=roughness, transmission={"transmissionFactor": 1}, volume={"thicknessFactor": 0.1})
    model = write_model("slab.gltf", (box((1, 1, 0.05)), frosted))
    fast, traced = (sheer.render(model, size=12, azimuth=0, elevation=0, dtype=np.float32, **light)[4:8, 4:8, 3].mean()
                    for light in ({"light": "fast"}, {"light": "traced", "samples": 256, "denoise": "off"}))
    assert fast == pytest.approx(traced, abs=0.06)


def test_a_denoiser_that_is_asked_for_must_be_there(monkeypatch):
    monkeypatch.setenv("SHEER_DENOISER", "./absent.so")
    assert "absent.so" in run_sheer("render", FLOWER, "--light", "traced", "--denoise", "on", code=1).stderr
    assert "need the technique exact" in run_sheer("render", FLOWER, "--ground", "--technique", "sorted", code=1).stderr
