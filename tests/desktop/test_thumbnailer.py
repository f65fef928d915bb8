"""The thumbnailer and the MIME types, as a file manager uses them."""

import configparser
import os
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from harness import BUILD, CHECKOUT, FLOWER, pixels, run_sheer

DESKTOP = CHECKOUT / "packaging/desktop"
MODELS = [FLOWER, "/usr/share/assimp/models/FBX/box.fbx", "/usr/share/assimp/models/Collada/sphere.dae",
          CHECKOUT / "fuzz/formats/ply/splats.ply", "/usr/share/opencascade/data/step/screw.step"]


def entry(name):
    file = configparser.ConfigParser(interpolation=None)
    file.read(DESKTOP / name)
    return file["Thumbnailer Entry"]


def in_gnomes_sandbox(model, output, size):
    """As gnome-desktop runs a thumbnailer, but for its filter of system calls: it sees /usr and the one file, and has
    no display, no home and no network. The build stands in /usr/local, laid out as it is installed."""
    inside = f"/tmp/{Path(model).name}"
    sandbox = ["bwrap", "--ro-bind", "/usr", "/usr", "--ro-bind-try", "/etc/ld.so.cache", "/etc/ld.so.cache",
               "--ro-bind-try", "/etc/alternatives", "/etc/alternatives"]
    for name in ("bin", "lib", "lib64", "sbin"):
        link = Path("/", name)
        sandbox += ["--symlink", f"/usr/{name}", link] if link.is_symlink() else ["--ro-bind-try", link, link]
    sandbox += ["--proc", "/proc", "--dev", "/dev", "--chdir", "/", "--unshare-all", "--die-with-parent"]
    if not shutil.which("bwrap") or subprocess.run([*sandbox, "true"]).returncode != 0:
        pytest.skip("needs bubblewrap, and a system that lets it make namespaces")

    sandbox += ["--tmpfs", "/usr/local", "--ro-bind", BUILD / "sheer", "/usr/local/bin/sheer",
                "--ro-bind", DESKTOP / "sheer-thumbnailer", "/usr/local/bin/sheer-thumbnailer"]
    for helper in ("sheer-assimp", "sheer-cad"):
        sandbox += ["--ro-bind-try", BUILD / helper, f"/usr/local/libexec/sheer/{helper}"]
    Path("tmp").mkdir(exist_ok=True)
    sandbox += ["--bind", Path("tmp").resolve(), "/tmp", "--ro-bind", Path(model).resolve(), inside]
    fields = {"%i": inside, "%o": f"/tmp/{output}", "%s": str(size)}
    command = [fields.get(word, word) for word in shlex.split(entry("sheer.thumbnailer")["Exec"])]
    return subprocess.run(sandbox + command, env={"PATH": "/usr/local/bin:/usr/bin:/bin"}, capture_output=True,
                          text=True, timeout=300)


@pytest.mark.parametrize("model", MODELS, ids=lambda model: Path(model).suffix)
def test_a_thumbnail_in_the_sandbox_is_the_usual_picture(model):
    if not Path(model).exists() or (str(model).endswith(".step") and not (BUILD / "sheer-cad").exists()):
        pytest.skip(f"needs {model}, and its helper program")
    done = in_gnomes_sandbox(model, "gnome-desktop-thumbnailer.png", 128)
    assert done.returncode == 0, done.stderr
    run_sheer("render", model, "--size", 128, "-o", "usual.png")
    thumbnail = pixels("tmp/gnome-desktop-thumbnailer.png")
    assert thumbnail[..., 3].any() and (thumbnail == pixels("usual.png")).all()


def test_any_name_will_do_and_the_output_may_be_there_already():
    model = shutil.copy(FLOWER, "-it's $(a) {view} \"b\".GLB")
    Path("tmp").mkdir()
    Path("tmp/.thumbnail.X1Y2").touch()
    assert in_gnomes_sandbox(model, ".thumbnail.X1Y2", 32).returncode == 0
    assert pixels("tmp/.thumbnail.X1Y2").shape == (32, 32, 4)


def test_a_damaged_model_is_a_failure():
    Path("cut.glb").write_bytes(FLOWER.read_bytes()[:999])
    done = in_gnomes_sandbox("cut.glb", "out.png", 32)
    assert done.returncode == 1 and "cut.glb" in done.stderr


def test_every_extension_that_is_read_has_a_type_with_a_thumbnailer():
    system = Path("/usr/share/mime/packages/freedesktop.org.xml")
    if not system.exists() or not shutil.which("update-mime-database"):
        pytest.skip("needs shared-mime-info")
    Path("mime/packages").mkdir(parents=True)
    for package in (system, DESKTOP / "sheer.xml"):
        shutil.copy(package, "mime/packages")
    subprocess.run(["update-mime-database", "mime"], check=True, capture_output=True,
                   env=os.environ | {"PKGSYSTEM_ENABLE_FSYNC": "0"})
    globs = [line.split(":") for line in Path("mime/globs2").read_text().splitlines() if not line.startswith("#")]
    types = [kind for name in ("sheer", "sheer-cad") for kind in entry(f"{name}.thumbnailer")["MimeType"].split(";")]

    Path("a.unknown").write_text("words")
    read = run_sheer("info", "a.unknown", code=1).stderr.split("those are")[1].split()
    archives = {".zip", ".zae"}  # most are no models
    assert {glob[2][1:] for glob in globs if glob[1] in types} == set(read) - archives
