"""STEP and IGES. With z up, the front is at -y."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
import sheer
from cad_files import Step, iges
from harness import BUILD, pixels, report, run_sheer

FRONT = ["--azimuth", 0, "--elevation", 0, "--orthographic"]


def picture(model, *flags, size=64):
    run_sheer("render", model, "--size", size, "--strict", *flags, "-o", "seen.png")
    return pixels("seen.png").astype(float)


def info(model, *flags):
    return json.loads(run_sheer("info", model, "--json", *flags).stdout)


def refusal(model):
    message = run_sheer("render", model, "--size", 8, "-o", "no.png", code=1).stderr
    assert message.count("\n") == 1 and model in message and not Path("no.png").exists()
    return message


def pin(radius=1, height=4, **more):
    step = Step(**more)
    step.product("pin", step.cylinder(radius, height)[0])
    return step.save()


def test_it_stands_on_z_and_is_in_millimetres():
    alpha = picture(pin(), *FRONT, "--pixels-per-unit", 10)[..., 3] / 255
    assert (alpha[:, 32].sum(), alpha[32].sum()) == pytest.approx((40, 20), abs=0.1)
    assert info(pin(prefix="$"))["upper"] == pytest.approx([1000, 1000, 4000], abs=2)


@pytest.mark.parametrize("size", [64, 1500])
def test_a_circle_is_round_to_a_third_of_a_pixel_at_any_size(size):
    radius = 0.45 * size
    alpha = picture(pin(height=0.01), "--elevation", 90, "--orthographic", "--target", "0,0,0", "--pixels-per-unit",
                    radius, size=size)[..., 3]
    distance = np.hypot(*(np.indices(alpha.shape) + 0.5 - size / 2))
    half_a_pixel = np.sqrt(0.5)  # to its corner
    assert (alpha[distance < radius - half_a_pixel - 1 / 3] == 255).all()
    assert (alpha[distance > radius + half_a_pixel] == 0).all()


def test_the_detail_follows_the_size_and_the_zoom_in_each_client():
    def triangles(*flags):
        run_sheer("batch", model, "-o", "out", "--light", "fast", *flags)
        return report("out")[0]["triangles"]

    model = pin(height=0.01)
    coarse, fine = (info(model, "--detail", detail)["triangles"] for detail in (64, 1024))
    assert fine > 3 * coarse  # The sides of a circle grow with the root of the detail.
    assert triangles("--size", "64x8") == triangles("--detail", 64, "--size", 256, "--zoom", 4) == coarse
    assert triangles("--size", "8x1024") == triangles("--zoom", 16, "--size", 64) == fine
    run_sheer("render", model, "--size", 64, "--zoom", 1.5, "-o", "own.png")
    assert np.array_equal(sheer.render(model, size=64, zoom=1.5), pixels("own.png"))


def test_an_assembly_keeps_its_instances_names_colours_and_transparency():
    step = Step()
    (solid, faces), glass = step.cylinder(1, 2), step.cylinder(1, 2)[0]
    step.paint(solid, 1, 0, 0), step.paint(faces[2], 0, 1, 0), step.paint(glass, 0, 0, 1, transparency=0.5)
    bolt, lens = step.product("b\\X2\\00F6\\X0\\lt", solid), step.product("lens", glass)
    pair = step.assembly("pair", (bolt, (0, 0, 0)), (bolt, (3, 0, 0)))
    step.assembly("all", (pair, (-3, 0, 0)), (lens, (3, 0, 0)))
    model, view = step.save(), ["--azimuth", 0, "--orthographic", "--pixels-per-unit", 7]

    front = picture(model, *view, "--elevation", 0)[32, [11, 32, 53]]
    assert front[:, :3].argmax(1).tolist() == [0, 0, 2]
    assert front[:, 3] == pytest.approx([255, 255, 255 * (1 - 0.5 ** 2)], abs=1)  # through two walls
    assert picture(model, *view, "--elevation", 90)[32, [11, 32], :3].argmax(1).tolist() == [1, 1]
    names = [json.loads(run_sheer("explain", model, "--size", 64, *view, "--elevation", 0, "--pixel", f"{x},32",
                                  "--json").stdout)["fragments"][0]["object"] for x in (11, 53)]
    assert names == ["bölt", "lens"]


@pytest.mark.parametrize("sense", ["T", "F"])
def test_a_cone_that_one_circle_bounds_is_drawn_to_its_tip(sense):
    step = Step()
    step.product("tip", step.cone(sense))
    alpha = picture(step.save(), *FRONT, "--pixels-per-unit", 20)[..., 3] / 255
    assert alpha.sum() == pytest.approx(20 * 20, rel=0.02)


def test_a_colour_is_srgb():
    step = Step()
    solid = step.cylinder(1, 2)[0]
    step.paint(solid, 0.5, 0.25, 0.75), step.product("pin", solid)
    run_sheer("render", step.save(), "--size", 16, "--maps", "albedo", "--map-format", "png", "-o", "a.png")
    assert pixels("a.albedo.png")[8, 8, :3] == pytest.approx(255 * np.array([0.5, 0.25, 0.75]), abs=1)


def square(x):
    """A bilinear B-spline surface: the upright unit square from that x."""
    corners = [x, 0, 0, x + 1, 0, 0, x, 0, 1, x + 1, 0, 1]
    return [128, 1, 1, 1, 1, 0, 0, 1, 0, 0, *[0, 0, 1, 1] * 2, 1, 1, 1, 1, *corners, 0, 1, 0, 1]


def test_iges_has_its_colours_and_curves_are_drawn_only_where_there_is_nothing_else():
    line = (0, [110, 0, 0, 0, 9, 0, 9])
    model = iges("a.igs", (2, square(0)), (3, square(1)), line)
    assert picture(model, *FRONT)[32, [16, 48], :3].argmax(1).tolist() == [0, 1]
    assert info(model)["upper"] == [2, 0, 1] and info(iges("b.iges", line))["upper"] == [9, 0, 9]


@pytest.mark.parametrize("save", [lambda text: text.replace("\n", "\r\n").encode(), lambda text: text.encode("utf-16"),
                                  lambda text: text.encode("utf-8-sig")])
def test_a_file_as_editors_save_it_gives_the_same_picture(save):
    for model in (pin(), iges("a.igs", (2, square(0)))):
        clean = picture(model)
        Path("B" + model.upper()).write_bytes(save(Path(model).read_text()))
        assert (picture("B" + model.upper()) == clean).all()


def test_a_damaged_file_gets_one_line():
    for model in (pin(), iges("a.igs", (2, square(0)))):
        text = Path(model).read_text()
        Path(model).write_text(text[:len(text) * 2 // 3])
        assert "cut short" in refusal(model)
        Path(model).write_text("some words\n" * 20)
        assert "it is not" in refusal(model)
    Path("a.step").write_text(Path(pin()).read_text().replace("CLOSED_SHELL('',(", "CLOSED_SHELL('',((("))
    assert "damaged" in refusal("a.step")


def test_the_helper_ends_when_it_holds_too_much_memory():
    done = subprocess.run([BUILD / "sheer-cad", "step", "64", "0"], input=bytes(100 << 20), capture_output=True)
    assert (done.returncode, done.stdout) == (2, b"")


def test_a_part_in_another_file_is_not_read():
    secret = Path(pin(height=99)).rename("secret.step").resolve()
    step = Step()
    outside = step.product("outside", kind="")
    file = step.add("DOCUMENT_FILE('{}','',$,{},'',$)".format(secret, step.add("DOCUMENT_TYPE('')")))
    step.add(f"DOCUMENT_REPRESENTATION_TYPE('digital',{file})")
    reference = step.add(f"APPLIED_DOCUMENT_REFERENCE({file},'',({outside[0]}))")
    step.add("ROLE_ASSOCIATION({},{})".format(step.add("OBJECT_ROLE('mandatory',$)"), reference))
    step.assembly("all", (outside, (0, 0, 0)), (step.product("pin", step.cylinder(1, 2)[0]), (0, 0, 0)))
    done = run_sheer("info", step.save(), "--json")
    assert "other files" in done.stdout + done.stderr and json.loads(done.stdout)["upper"][2] == 2


def test_a_batch_gives_the_picture_of_render():
    run_sheer("batch", pin(), "-o", "out", "--size", 64)
    assert len(report("out")) == 1 and (pixels("out/a.png") == picture("a.step")).all()
