"""The packages in dist/, as users get them. `./dev package --check` runs this; `./dev test` does not.

The wheels and the tarball run in a root that holds glibc 2.28 and nothing else, not even a C++ runtime.
"""

import os
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from harness import CHECKOUT, FLOWER, pixels, run_sheer, write_card
from manual import blocks_of

DIST, TOOLS = CHECKOUT / "dist", CHECKOUT / "build/portable/tools"
RELEASE = CHECKOUT / "tests/compat/1.1.0"
portable = pytest.mark.skipif(not shutil.which("micromamba"), reason="the portable packages need micromamba")

CONDA_FORGE = ["--yes", "--override-channels", "--channel", "conda-forge"]
TRACED = ["--light", "traced", "--ground", "--denoise", "off"]
SAMPLES = {"draco.gltf": [], "ktx2.gltf": [], "avif.gltf": [], "tiff.gltf": [], "model.zip": [], "box.fbx": [],
           "splats.ply": [], "flower.glb": TRACED}


def output_of(*command, **more):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **more)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def only(pattern):
    [path] = DIST.glob(pattern)
    return path


def wheel_for(version):
    return only(f"sheer-*-cp{version.replace('.', '')}-*.whl")


def conda_environment(prefix, *packages):
    output_of("micromamba", "create", *CONDA_FORGE, "--prefix", prefix, *packages)
    return prefix


def in_bare_root(installation, *command):
    [system] = TOOLS.glob("*-conda-linux-gnu/sysroot")
    return output_of("bwrap", "--clearenv", "--ro-bind", system / "lib64", "/lib64", "--proc", "/proc", "--dev", "/dev",
                     "--tmpfs", "/tmp", "--ro-bind", installation, installation, "--bind", Path.cwd(), "/work",
                     "--chdir", "/work", *command)


def write_draco(path):
    Path("triangle.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    output_of("draco_encoder", "-i", "triangle.obj", "-o", "triangle.drc")
    Path(path).write_text("""{"asset": {"version": "2.0"}, "extensionsRequired": ["KHR_draco_mesh_compression"],
      "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
      "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1,
        "extensions": {"KHR_draco_mesh_compression": {"bufferView": 0, "attributes": {"POSITION": 0}}}}]}],
      "accessors": [{"componentType": 5126, "count": 3, "type": "VEC3"},
                    {"componentType": 5125, "count": 3, "type": "SCALAR"}],
      "bufferViews": [{"buffer": 0, "byteLength": SIZE}], "buffers": [{"uri": "triangle.drc", "byteLength": SIZE}]}
      """.replace("SIZE", str(os.path.getsize("triangle.drc"))))


@pytest.fixture
def samples():
    """One model for each library, and in NAME.png its picture by the build against Debian's."""
    write_draco("draco.gltf")
    for source in (FLOWER, "/usr/share/assimp/models/FBX/box.fbx", CHECKOUT / "fuzz/formats/ktx2/uastc.ktx2",
                   CHECKOUT / "fuzz/formats/ply/splats.ply"):
        shutil.copy(source, ".")
    write_card("ktx2.gltf", (1, 1, 1, 1), "uastc.ktx2")
    for kind in ("avif", "tiff"):
        output_of("ffmpeg", "-f", "lavfi", "-i", "color=orange:16x16", "-frames:v", 1, f"orange.{kind}")
        write_card(f"{kind}.gltf", (1, 1, 1, 1), f"orange.{kind}")
    with zipfile.ZipFile("model.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write("flower.glb")
    for name, flags in SAMPLES.items():
        run_sheer("render", name, "--size", 64, "--strict", "-o", f"{name}.png", *flags)


def assert_as_expected(name, path):
    # Other compilers and libraries round differently, and under traced light that sends a few paths elsewhere.
    got, expected = pixels(path).astype(float), pixels(f"{name}.png").astype(float)
    assert expected[..., 3].any()
    assert np.abs(got * got[..., 3:] - expected * expected[..., 3:]).mean() / 255 < 0.25, name


def assert_renders_all(run):
    for name, flags in SAMPLES.items():
        run("render", name, "--size", 64, "--strict", "-o", "got.png", *flags)
        assert_as_expected(name, "got.png")
    run("batch", "box.fbx", "-o", "batch", "--size", 64)
    assert_as_expected("box.fbx", "batch/box.png")


def run_released_python_programs(prefix):
    shutil.copytree(CHECKOUT / "examples", "examples")
    blocks = [*blocks_of(RELEASE / "manual/python.md"), *blocks_of(RELEASE / "manual/batches.md")]
    Path("program.py").write_text("\n".join(block.code for block in blocks if block.language == "python"))
    output_of(prefix / "bin/python", "program.py", env={})


def assert_compatible(prefix, command, site_packages):
    """Runs tests/compat on an installation, laid out as a build is."""
    build = Path("build").resolve()
    build.mkdir()
    [library] = prefix.glob("lib/**/libsheer.so")
    for name, target in {"sheer": command, "libsheer.so": library, "python": site_packages}.items():
        (build / name).symlink_to(target)
    installed = {"SHEER_BUILD": str(build), "SHEER_INSTALLED_HEADERS": f"{prefix}/include"}
    output_of(sys.executable, "-B", "-m", "pytest", "-q", RELEASE.parent,
              "-k", "cpp.md or python.md or command-line.md or not manual", env=os.environ | installed)


@pytest.fixture(scope="module")
def debians_site_packages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site-packages")
    output_of(sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--target", folder, wheel_for("3.11"))
    return folder


@pytest.fixture(scope="module")
def tarball(tmp_path_factory):
    folder = tmp_path_factory.mktemp("any folder")
    with tarfile.open(only("sheer-*-linux-*.tar.gz")) as archive:
        archive.extractall(folder)
    [prefix] = folder.iterdir()
    return prefix


@pytest.fixture(scope="module", params=["3.10", "3.13"])
def python(request, tmp_path_factory):
    prefix = conda_environment(tmp_path_factory.mktemp("python") / "env", f"python={request.param}", "numpy", "pip")
    output_of(prefix / "bin/pip", "install", "--no-index", wheel_for(request.param), env={})
    return prefix


@portable
def test_each_wheel_is_manylinux_2_28_under_40_mb_with_its_licences():
    for wheel in DIST.glob("*.whl"):
        shown = " ".join(output_of(TOOLS / "bin/auditwheel", "show", wheel).split())
        assert int(shown.split('platform tag: "manylinux_2_')[1].split("_")[0]) <= 28
        names = " ".join(zipfile.ZipFile(wheel).namelist())
        assert "/tbb/LICENSE" in names and "/libstdcxx/GPL-3" in names
        if wheel.name.startswith("sheer-"):
            assert wheel.stat().st_size < 40e6 and "/embree/LICENSE" in names and "licences/stb.txt" in names
        elif wheel.name.startswith("sheer_cad-"):
            assert wheel.stat().st_size < 40e6 and "/occt/LICENSE" in names


@portable
def test_the_wheels_command_renders_every_kind(python, samples):
    assert_renders_all(lambda *words: in_bare_root(python, python / "bin/sheer", *words))


@portable
def test_the_wheels_module_renders_every_kind_also_in_workers(python, samples):
    Path("program.py").write_text(f"""
import multiprocessing, sheer

def save(name):
    traced = dict(light="traced", ground=True, denoise="off") if name == "flower.glb" else {{}}
    sheer.save_image(sheer.render(name, size=64, strict=True, **traced), f"{{name}}.{{METHOD}}.png")

METHOD = multiprocessing.current_process().name.split("Pool")[0].lower()
if __name__ == "__main__":
    for name in {list(SAMPLES)}:
        save(name)
    METHOD = "fork"
    for method in ("fork", "spawn"):
        with multiprocessing.get_context(method).Pool(2) as pool:
            pool.map_async(save, {list(SAMPLES)}).get(120)
""")
    in_bare_root(python, python / "bin/python", "program.py")
    for name in SAMPLES:
        for method in ("mainprocess", "fork", "spawn"):
            assert_as_expected(name, f"{name}.{method}.png")


@portable
def test_the_extra_brings_the_denoiser(python):
    shutil.copy(FLOWER, ".")
    denoise = [python / "bin/sheer", "render", "flower.glb", "--size", 32, "--light", "traced", "--denoise", "on"]
    with pytest.raises(AssertionError, match="--denoise on needs the library"):
        in_bare_root(python, *denoise)
    output_of(python / "bin/pip", "install", "--no-index", "--find-links", DIST, "sheer[denoiser]", env={})
    in_bare_root(python, *denoise)
    in_bare_root(python, python / "bin/python", "-c",
                 "import sheer; sheer.render('flower.glb', size=32, light='traced', denoise='on')")


@portable
def test_the_python_programs_of_the_released_manual_run(python):
    output_of("micromamba", "install", *CONDA_FORGE, "--prefix", python, "distributed")
    run_released_python_programs(python)


@portable
@pytest.mark.parametrize("first", ["import sheer", "import cv2, PIL.Image",
                                   "import ctypes; ctypes.CDLL('libstdc++.so.6', ctypes.RTLD_GLOBAL)"])
def test_it_shares_a_process_with_pillow_and_opencv(first, debians_site_packages, samples):
    output_of(sys.executable, "-c", f"""{first}
import cv2, PIL.Image, sheer
for name in {list(SAMPLES)}:
    picture = sheer.render(name, size=64, light="traced", samples=1)
    for kind in ("png", "webp"):
        sheer.save_image(picture, f"a.{{kind}}")
        seen = picture[..., 3] > 0
        assert (cv2.imread(f"a.{{kind}}", cv2.IMREAD_UNCHANGED)[..., [2, 1, 0, 3]] == picture)[seen].all()
        PIL.Image.fromarray(picture).save("b.png")
        assert (sheer.load_image("b.png") == picture).all()
sheer.save_image(picture, "a.exr")
try:
    sheer.load_bytes(b"{{", "damaged.gltf")
except sheer.Error:
    cv2.GaussianBlur(picture, (5, 5), 1)
else:
    raise AssertionError""", env={"PYTHONPATH": str(debians_site_packages)})


@portable
def test_the_tarball_renders_every_kind_and_denoises(tarball, samples):
    assert_renders_all(lambda *words: in_bare_root(tarball, tarball / "bin/sheer", *words))
    in_bare_root(tarball, tarball / "bin/sheer", "render", "flower.glb", "--size", 32, "--light", "traced",
                 "--denoise", "on")


@portable
def test_cmake_finds_the_tarball(tarball, samples):
    output_of("cmake", "-S", CHECKOUT / "examples/embed", "-B", "embed", f"-DCMAKE_PREFIX_PATH={tarball}")
    output_of("cmake", "--build", "embed")
    output_of("embed/embed", "box.fbx", "embedded.png")
    assert pixels("embedded.png")[..., 3].any()
    # An error crosses from the bundled runtime to the program's own.
    Path("triangle.drc").write_bytes(bytes(os.path.getsize("triangle.drc")))
    failed = subprocess.run(["embed/embed", "draco.gltf", "embedded.png"], capture_output=True, text=True)
    assert failed.returncode == 1 and "draco.gltf" in failed.stderr


@portable
def test_the_tarball_and_the_wheel_keep_the_promises(tarball, debians_site_packages):
    assert_compatible(tarball, tarball / "bin/sheer", debians_site_packages)


def test_the_debian_package_keeps_the_promises(debians_site_packages):
    output_of("dpkg-deb", "--extract", only("sheer_*.deb"), "root")
    prefix = Path("root/usr").resolve()
    assert (prefix / "share/doc/sheer/licences/stb.txt").exists()
    assert_compatible(prefix, prefix / "bin/sheer", debians_site_packages)


@portable
def test_the_conda_package_renders_every_kind_and_keeps_the_promises(tmp_path, samples, debians_site_packages):
    prefix = conda_environment(tmp_path / "env", "--channel", DIST / "conda", "sheer", "distributed")
    assert_renders_all(lambda *words: in_bare_root(prefix, prefix / "bin/sheer", *words))
    run_released_python_programs(prefix)
    assert_compatible(prefix, prefix / "bin/sheer", debians_site_packages)
