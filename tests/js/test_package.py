"""The installed npm package: its command beside the native one, its interface, its types and its page of the manual."""

import gzip
import json
import os
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
from harness import CHECKOUT, FLOWER, pixels, run_sheer, write_card
from installed import WASM, npm_sheer, output_of, rms_apart, run
from manual import blocks_of
from PIL import Image

pytestmark = pytest.mark.usefixtures("in_project")
HERE = Path(__file__).parent
SEEDS = CHECKOUT / "fuzz/formats"


def draco():
    output_of("draco_transcoder", "-i", FLOWER, "-o", "draco.glb")
    assert b"KHR_draco_mesh_compression" in Path("draco.glb").read_bytes()
    return "draco.glb"


def meshopt():
    output_of("gltfpack", "-cc", "-i", FLOWER, "-o", "meshopt.glb")
    return "meshopt.glb"


def card_with(texture):
    """The card's corners span the texture, where those of `write_card` all lie in its middle."""
    Path("card.mtl").write_text(f"newmtl m\nKd 1 1 1\nmap_Kd {texture}\n")
    Path("card.obj").write_text("mtllib card.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n"
                                "vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n")
    return "card.obj"


def noise(name):
    Image.fromarray(np.random.default_rng(1).integers(0, 256, (24, 24, 3), np.uint8)).save(name)
    return name


def ktx2():
    return card_with(Path(shutil.copy(SEEDS / "ktx2/uastc.ktx2", ".")).name)


def jpeg():
    return card_with(noise("noise.jpg"))


def webp():
    return card_with(noise("noise.webp"))


def three_mf():
    corners = [(0, 0, 0), (9, 0, 0), (0, 9, 0), (0, 0, 9.5)]
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in corners)
    triangles = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}" p1="{i % 2}"/>'
                        for i, (a, b, c) in enumerate([(0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3)]))
    schemas = "http://schemas.microsoft.com/3dmanufacturing"
    with zipfile.ZipFile("part.3mf", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("_rels/.rels", '<Relationships><Relationship Target="/3D/part.model" '
                         f'Type="{schemas}/2013/01/3dmodel"/></Relationships>')
        archive.writestr("3D/part.model", f"""<model xmlns="{schemas}/core/2015/02"><resources><basematerials id="2">
          <base name="a" displaycolor="#ff4000"/><base name="b" displaycolor="#0080ff80"/></basematerials>
          <object id="1" pid="2" pindex="0"><mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles>
          </mesh></object></resources><build><item objectid="1"/></build></model>""")
    return "part.3mf"


def splats():
    random = np.random.default_rng(1)
    rows = np.zeros(2000, [("place", "<f4", 3), ("scale", "<f4", 3), ("rgba", "u1", 4), ("turn", "u1", 4)])
    rows["place"], rows["scale"] = random.uniform(-1, 1, (2000, 3)), random.uniform(0.01, 0.15, (2000, 3))
    rows["rgba"], rows["turn"] = random.integers(0, 256, (2, 2000, 4))
    Path("cloud.splat").write_bytes(rows.tobytes())
    return "cloud.splat"


def garden():
    return "examples/models/demo.glb"


@pytest.mark.parametrize("write", [draco, meshopt, ktx2, jpeg, webp, three_mf, splats, garden])
def test_a_model_comes_out_as_it_does_natively(write):
    model = write()
    run_sheer("render", model, "--size", 128, "--strict", "-o", "native.png")
    npm_sheer("render", model, "--size", 128, "--strict", "-o", "wasm.png")
    assert rms_apart("wasm.png", "native.png") < 1


def test_npx_writes_a_picture_beside_the_model_with_the_usual_permissions():
    shutil.copy(FLOWER, "fleur é.glb")
    run("npx", "--offline", "sheer", "render", "fleur é.glb", "--size", 32, umask=0o027)
    assert pixels("fleur é.png").shape == (32, 32, 4)
    assert os.stat("fleur é.png").st_mode & 0o777 == 0o640
    npm_sheer("render", "fleur é.glb", "--size", 16)
    assert pixels("fleur é.png").shape == (16, 16, 4)
    assert list(Path().glob(".sheer*")) == []


def test_a_picture_goes_through_a_pipe_whatever_the_number_of_threads():
    one, three = (npm_sheer("render", FLOWER, "--size", 96, "--threads", count, "-o", "-").stdout for count in (1, 3))
    assert one.startswith(b"\x89PNG") and one == three


@pytest.mark.parametrize("name, flags", [("a.jpg", []), ("a.webp", []), ("a.gif", ["--turntable", 2]),
                                         ("a.apng", ["--turntable", 2])])
def test_each_encoder_writes_what_the_native_one_does(name, flags):
    run_sheer("render", FLOWER, "--size", 48, *flags, "-o", f"native-{name}")
    npm_sheer("render", FLOWER, "--size", 48, *flags, "-o", name)
    assert rms_apart(name, f"native-{name}") < 2


def test_an_exr_is_written_and_lights_a_model():
    npm_sheer("render", FLOWER, "--size", "64x32", "--background", "#4080ff", "-o", "sky.exr")
    for render, name in (run_sheer, "native.png"), (npm_sheer, "wasm.png"):
        render("render", FLOWER, "--size", 48, "--environment", "sky.exr", "--show-environment", "-o", name)
    assert rms_apart("wasm.png", "native.png") < 1


@pytest.mark.parametrize("words, code, named", [
    (["render", FLOWER, "--light", "traced"], 1, "--light traced is not in this build"),
    (["render", FLOWER, "--technique", "sorted", "--backend", "gl"], 1, "--backend gl"),
    (["render", "a.fbx"], 1, "FBX and Collada files are not in the WebAssembly build"),
    (["render", "a.step"], 1, "STEP and IGES files are not in the WebAssembly build"),
    (["render", "a.gltf", "--strict"], 1, "TIFF images are not in the WebAssembly build"),
    (["render", FLOWER, "--turntable", 2, "--size", 8, "-o", "a.mp4"], 1, "video is not in the WebAssembly build"),
    (["batch", "."], 2, "'batch' is not in the WebAssembly build"),
    (["render", FLOWER, "--size", 4000, "--timeout", 0.1], 1, "not done after 0.1 s")])
def test_what_cannot_be_done_is_refused_by_name(words, code, named):
    shutil.copy("/usr/share/assimp/models/FBX/box.fbx", "a.fbx")
    Path("a.step").write_text("ISO-10303-21;\n")
    write_card("a.gltf", texture=noise("a.tiff"))
    message = npm_sheer(*words, code=code).stderr.decode()
    assert named in message and message.count("\n") == 1


def test_the_interface():
    write_card("card.gltf", (1, 0, 0, 0.5))
    card_with(noise("noise.png"))
    flags = "--size 32 --pixel 14,16 --technique sorted --json".split()
    Path("native.json").write_text(run_sheer("explain", "examples/scenes/crossing.json", *flags).stdout)
    run("node", shutil.copy(HERE / "interface.js", "."))


def test_the_types_and_the_style():
    [emscripten] = WASM.glob("emscripten/lib/emscripten-*")
    node, tools = WASM / "emscripten/bin/node", emscripten / "node_modules"
    run(node, tools / "typescript/bin/tsc", "--noEmit", "--strict", "--target", "es2022", "--module", "nodenext",
        shutil.copy(HERE / "types.ts", "."))
    run(node, tools / "eslint/bin/eslint.js", "--config", "js/eslint.config.js", "--max-warnings", 0, "js", "tests/js",
        "bench/wasm", cwd=CHECKOUT, env=os.environ | {"EMSCRIPTEN": str(emscripten)})


def test_the_package_is_small_and_runs_nothing_on_installing():
    package = Path("node_modules/sheer")
    assert sum(len(gzip.compress((package / name).read_bytes(), 6)) for name in ("sheer.wasm", "sheer.mjs")) < 3e6
    manifest = json.loads((package / "package.json").read_text())
    assert not {"scripts", "dependencies", "optionalDependencies"} & manifest.keys()
    assert npm_sheer("--version").stdout.decode() == f"sheer {manifest['version']}\n" == run_sheer("--version").stdout


def test_the_samples_of_the_manual():
    samples = [block for block in blocks_of(CHECKOUT / "docs/javascript.md") if block.mark == "file"]
    assert samples
    for block in samples:
        Path(block.note).write_text(block.code)
        run("node", block.note)
