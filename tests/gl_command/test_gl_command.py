"""The gl back end, `explain --passes` and `view`, as the command has them."""

import json
import os
import re
import shutil
import subprocess

import pytest

from harness import BUILD, pixels, run_sheer, write_card

ON_GL = ["--technique", "sorted", "--backend", "gl", "--size", "16"]


@pytest.fixture
def card(tmp_path):
    return write_card(tmp_path / "card.gltf", (1, 0, 0, 0.5))


def write_scene(path, material, name="pane"):
    path.write_text(json.dumps({"sheer": 1, "materials": {"paint": {"shading": "unlit", **material}},
                                "objects": [{"name": name, "shape": "quad", "material": "paint"}]}))
    return path


def one_line(done):
    [line] = done.stderr.splitlines()
    return line


def passes(file, *flags):
    return run_sheer("explain", file, "--passes", *flags).stdout


def test_render_and_bench_run_on_gl(card, tmp_path):
    run_sheer("render", card, "-o", tmp_path / "out.png", *ON_GL)
    assert tuple(pixels(tmp_path / "out.png")[8, 8]) == (255, 0, 0, 128)
    assert "read back" in run_sheer("bench", card, "--frames", 2, "--json", *ON_GL).stdout


@pytest.mark.parametrize("library", ["libEGL.so.1", "libGLESv2.so.2"])
def test_with_no_gl_library_the_cpu_still_draws_and_gl_says_what_to_install(card, tmp_path, library):
    for name in [library, "libGL.so.1", "libGLX.so.0"]:
        (tmp_path / name).write_bytes(b"")  # found first, and not loadable
    broken = os.environ | {"LD_LIBRARY_PATH": str(tmp_path)}
    run_sheer("render", card, "-o", tmp_path / "cpu.png", "--technique", "sorted", "--size", 16, env=broken)
    run_sheer("explain", card, "--passes", env=broken)
    line = one_line(run_sheer("render", card, "-o", tmp_path / "gl.png", *ON_GL, code=1, env=broken))
    assert f"cannot load {library}" in line and "libgl1-mesa-dri" in line
    assert not (tmp_path / "gl.png").exists()


@pytest.mark.parametrize("variable", ["__EGL_VENDOR_LIBRARY_DIRS", "LIBGL_DRIVERS_PATH"])
def test_a_missing_driver_is_named(card, tmp_path, variable):
    (tmp_path / "empty").mkdir()
    bare = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    done = run_sheer("render", card, "-o", tmp_path / "gl.png", *ON_GL, code=1,
                     env=bare | {variable: str(tmp_path / "empty")})
    assert "found no driver" in done.stderr.splitlines()[-1]  # Mesa may have had its own say


def test_gl_refuses_what_it_lacks(card, tmp_path):
    for flags, cause in [([], "exact"), (["--technique", "sorted", "--aa", "ssaa16"], "ssaa16")]:
        line = one_line(run_sheer("render", card, "-o", tmp_path / "gl.png", "--backend", "gl", *flags, code=1))
        assert cause in line and "cpu" in line


def test_two_pass_in_each_dialect(card):
    def found(pattern, dialect):
        return re.findall(pattern, passes(card, "--technique", "two-pass", "--as", dialect))
    assert found(r"glCullFace\((\w+)\)", "gl") == ["GL_FRONT", "GL_BACK"]
    assert found(r"glBlendFuncSeparate\((.*)\)", "gl") == [", ".join(["GL_ONE, GL_ONE_MINUS_SRC_ALPHA"] * 2)] * 2
    assert found(r"D3DRS_CULLMODE, (\w+)", "d3d") == ["D3DCULL_CW", "D3DCULL_CCW"]
    assert found(r"D3DRS_DESTBLEND, (\w+)", "d3d") == ["D3DBLEND_INVSRCALPHA"] * 2
    assert found(r'"Queue" = "\w+"|Cull \w+|ZWrite \w+|Blend .*', "unity") == [
        '"Queue" = "Transparent"', "Blend One OneMinusSrcAlpha", "ZWrite Off", "Cull Front",
        "Blend One OneMinusSrcAlpha", "ZWrite Off", "Cull Back"]


def test_each_technique_shows_what_sets_it_apart(tmp_path):
    glass = write_scene(tmp_path / "glass.json", {"color": [1, 0, 0, 0.5]})
    leaf = write_scene(tmp_path / "leaf.json", {"color": [0, 1, 0, 0.9], "alpha_mode": "mask"})
    for file, technique, wanted in [
            (glass, "alpha-test", ["Blend Off", "if (!(c.a >= 0.5)) discard;"]),
            (glass, "prepass", ["ZWrite On", "ColorMask 0", "ZWrite Off", "ColorMask RGBA"]),
            (glass, "zwrite", ["Blend One OneMinusSrcAlpha", "ZWrite On", "Cull Off"]),
            (glass, "alpha-to-coverage", ["4 samples", "AlphaToMask On"]),
            (glass, "weighted", ["Blend One One", "pow(z / 5.0, 2.0)", "Blend Zero OneMinusSrcAlpha", "revealed.a"]),
            (leaf, "ssam", ["BlendOp Max, Add", "c.a >= 0.376471", "min(mask.a, 1.0), 0.85)", "m * m"])]:
        text = passes(file, "--technique", technique, "--as", "unity")
        assert re.search(".*".join(map(re.escape, wanted)), text, re.DOTALL), text


def test_a_materials_own_pass_comes_back_as_it_was_written(tmp_path):
    own = {"blend": "DstColor SrcAlpha, Zero One", "blend_op": "RevSub", "ztest": "Greater", "color_mask": "GB"}
    scene = write_scene(tmp_path / "own.json", {"passes": [own], "queue": "Transparent+1"}, name="a\nglEvil();\\")
    unity, gl = passes(scene, "--as", "unity"), passes(scene)
    for line in ["Blend DstColor SrcAlpha, Zero One", "BlendOp RevSub", "ZTest Greater", "ColorMask GB",
                 'Tags { "Queue" = "Transparent+1" }']:
        assert line in map(str.strip, unity.splitlines())
    assert "glColorMask(GL_FALSE, GL_TRUE, GL_TRUE, GL_FALSE);" in gl and '//   "a glEvil();\\"' in gl


def test_every_shader_that_the_listing_names_is_written(card, tmp_path):
    text = passes(card, "--technique", "weighted", "--shaders", tmp_path / "new" / "folder")
    named = set(re.findall(r"surface-\d+|combine-\w+", text))
    assert named == {"surface-1", "surface-2", "combine-weighted"}
    files = {path.name: path.read_text() for path in (tmp_path / "new" / "folder").iterdir()}
    assert set(files) == {name + ending for name in named for ending in (".vert", ".frag")}
    assert all(source.startswith("#version 300 es\n") and "void main()" in source for source in files.values())
    listed = json.loads(passes(card, "--technique", "weighted", "--json"))
    assert listed["text"] == text and listed["shaders"][0]["fragment"] == files["surface-1.frag"]


def test_wrong_uses_of_passes(card):
    assert "no passes" in one_line(run_sheer("explain", card, "--passes", "--technique", "exact", code=1))
    assert "edge" in one_line(run_sheer("explain", card, "--passes", "--aa", "edge", code=1))
    assert "unity" in one_line(run_sheer("explain", card, "--passes", "--as", "unty", code=2))
    assert "--passes" in one_line(run_sheer("explain", card, "--pixel", "1,1", "--as", "gl", code=2))
    assert "--passes" in one_line(run_sheer("explain", card, "--pixel", "1,1", "--passes", code=2))


def test_view_names_the_package_when_the_viewer_is_missing(card, tmp_path):
    alone = shutil.copy(BUILD / "sheer", tmp_path)
    done = subprocess.run([alone, "view", card], env=os.environ | {"PATH": str(tmp_path)}, capture_output=True,
                          text=True)
    assert done.returncode == 1 and "package sheer-view" in one_line(done)
