import base64
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from harness import BUILD, CHECKOUT, pixels, run_sheer, write_card
from PIL import Image

ART = CHECKOUT / "examples/layers/art"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(np.uint8([[[200, 100, 0, 102], [0, 0, 0, 0]]])).save("a.png")


def findings(*words):
    textures = json.loads(run_sheer("texture", "check", *words, "--json").stdout)["textures"]
    return {finding["kind"]: finding["command"] for texture in textures for finding in texture["findings"]}


def run_in_shell(command):
    path = f"{BUILD}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(command, shell=True, check=True, capture_output=True, text=True, env={"PATH": path}).stdout


def test_premultiply_writes_sixteen_bits_beside_the_input_and_can_be_undone():
    assert run_sheer("texture", "premultiply", "a.png").stdout == "a_premultiplied.png\n"
    assert Path("a_premultiplied.png").read_bytes()[24] == 16
    assert pixels("a_premultiplied.png")[0, 0].tolist() == [80, 40, 0, 102]
    run_sheer("texture", "unpremultiply", "a_premultiplied.png", "-o", "back.webp")
    assert pixels("back.webp")[0, 0].tolist() == [200, 100, 0, 102]


def test_an_exr_is_premultiplied_once():
    run_sheer("texture", "premultiply", "a.png", "-o", "a.exr")
    run_sheer("texture", "unpremultiply", "a.exr", "-o", "back.png", "--bit-depth", 8)
    assert pixels("back.png")[0, 0].tolist() == [200, 100, 0, 102]


def test_many_files_go_on_past_a_bad_one():
    Image.open("a.png").save("b.tga")
    Path("bad.png").write_text("not a picture")
    done = run_sheer("texture", "bleed", "a.png", "bad.png", "b.tga", "-o", "out", code=1)
    assert done.stderr.startswith("sheer: bad.png: not a PNG")
    assert [pixels(f"out/{name}.png")[0, 1].tolist() for name in "ab"] == [[200, 100, 0, 0]] * 2


def test_an_input_is_replaced_only_when_told():
    before = Path("a.png").read_bytes()
    os.symlink("a.png", "link.png")
    for output in ["a.png", ".", "link.png"]:
        assert "--overwrite" in run_sheer("texture", "bleed", "a.png", "-o", output, code=1).stderr
    Path("a_bled.png").write_bytes(before)
    assert "another of the inputs" in run_sheer("texture", "bleed", "a.png", "a_bled.png", code=1).stderr
    assert Path("a.png").read_bytes() == Path("a_bled.png").read_bytes() == before
    run_sheer("texture", "bleed", "a.png", "--overwrite")
    assert pixels("a.png")[0, 1].tolist() == [200, 100, 0, 0]


def test_two_inputs_never_share_an_output():
    Image.new("RGB", (1, 1)).save("a.tga")
    assert "from a.png already" in run_sheer("texture", "bleed", "a.png", "a.tga", "-o", "out", code=1).stderr
    assert pixels("out/a.png").shape == (1, 2, 4)
    run_sheer("texture", "bleed", "a.png", "a.tga", "-o", "one.png", code=2)


@pytest.mark.parametrize("output", ["out.jpg", "out.exr"])
def test_a_format_that_would_undo_the_repair_is_refused(output):
    assert ".png" in run_sheer("texture", "bleed", "a.png", "-o", output, code=2).stderr


def test_mips_keep_the_ferns_coverage():
    files = run_sheer("texture", "mips", ART / "fern.png", "--cutoff", 0.5, "-o", "out").stdout.split()
    assert files == [f"out/fern_mip{level}.png" for level in range(8)]
    shares = [(pixels(file)[..., 3] >= 128).mean() for file in files[:5]]
    assert shares == pytest.approx([shares[0]] * 5, abs=0.01)


def test_the_examples_converted_sprite_is_what_from_additive_gives():
    run_sheer("texture", "from-additive", ART / "spark.png", "-o", "out.png")
    assert (pixels("out.png") == pixels(ART / "spark_alpha.png")).all()


def test_check_names_a_command_that_a_shell_runs_whatever_the_name():
    name = "it's $(touch oops) x.png"
    Path(name).write_bytes(Path("a.png").read_bytes())
    mended = run_in_shell(findings(name)["fringe"]).strip()
    assert run_sheer("texture", "check", mended, "--strict").stdout.endswith(": ok\n")
    assert not Path("oops").exists()
    assert "sheer texture bleed a.png" in run_sheer("texture", "check", "a.png", "--strict", code=1).stdout


def test_check_judges_a_models_textures_by_their_materials():
    Path("fern.png").write_bytes((ART / "fern.png").read_bytes())
    model = json.loads(write_card("card.gltf", texture="fern.png").read_text())

    def with_material(**keys):
        model["materials"][0] |= keys
        Path("card.gltf").write_text(json.dumps(model))
        return findings("card.gltf")

    assert list(with_material(alphaMode="BLEND")) == ["fringe"]
    assert with_material(alphaMode="OPAQUE") == {}
    command = with_material(alphaMode="MASK", alphaCutoff=0.7)["thinning"]
    assert command.startswith("sheer texture mips --cutoff 0.7 ") and command.endswith("fern.png")


def test_check_reads_a_scene_file_and_trusts_its_word_that_a_texture_is_premultiplied():
    run_sheer("texture", "premultiply", ART / "pieces.png", "-o", "pieces.png")
    for premultiplied, wanted in [(False, ["premultiplied"]), (True, [])]:
        material = {"texture": "pieces.png", "alpha_mode": "blend", "premultiplied_texture": premultiplied}
        Path("scene.json").write_text(json.dumps({"sheer": 1, "objects": [{"shape": "quad", "material": material}]}))
        assert list(findings("scene.json")) == wanted


def test_check_writes_out_a_texture_that_lies_inside_a_model():
    write_card("card.gltf", texture="data:image/png;base64," + base64.b64encode(Path("a.png").read_bytes()).decode())
    run_in_shell(findings("card.gltf")["fringe"])
    assert pixels("textures/card_0_bled.png").tolist() == [[[200, 100, 0, 102], [200, 100, 0, 0]]]
