"""Builds the wheel with CMake (PEP 517). It needs only the standard library, so pip has nothing to fetch for it.

CMAKE_ARGS in the environment adds to the arguments that configure the build.
"""

import base64
import hashlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOURCES = ["CMakeLists.txt", "LICENSE", "README.md", "pyproject.toml", "cmake", "include", "packaging", "python", "src"]


def _release() -> str:
    """The name and the version, as they start the names of files."""
    match = re.search(r"project\(sheer VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text("utf-8"))
    assert match
    return f"sheer-{match[1]}"


def _metadata() -> bytes:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    name, version = _release().split("-")
    lines = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}", f"Summary: {project['description']}",
             f"License: {project['license']['text']}", f"Requires-Python: {project['requires-python']}",
             "Description-Content-Type: text/markdown"]
    lines += [f"Requires-Dist: {need}" for need in project["dependencies"]]
    for extra, needs in project["optional-dependencies"].items():
        lines += [f"Provides-Extra: {extra}", *(f'Requires-Dist: {need}; extra == "{extra}"' for need in needs)]
    return "\n".join([*lines, "", (ROOT / project["readme"]).read_text("utf-8")]).encode()


def _compile_into(folder: Path) -> None:
    """Leaves the package in folder/sheer, and the command in folder/bin."""
    if not shutil.which("cmake"):
        sys.exit("sheer is built with CMake and Debian's libraries: run './dev setup' in a checkout first")
    build = ROOT / "build" / "wheel"
    generator = ["-G", "Ninja"] if shutil.which("ninja") else []
    subprocess.run(["cmake", "--fresh", "-S", ROOT, "-B", build, *generator, f"-DPython_EXECUTABLE={sys.executable}",
                    "-DCMAKE_BUILD_TYPE=Release", "-DCMAKE_CXX_FLAGS_RELEASE=-O2 -DNDEBUG", "-DSHEER_BUILD_PYTHON=ON",
                    "-DSHEER_BUILD_TESTS=OFF", "-DSHEER_BUILD_VIEWER=OFF", "-DSHEER_INSTALL=OFF",
                    *shlex.split(os.environ.get("CMAKE_ARGS", ""))], check=True)
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
    # pip builds in a new folder each time. If ccache is asked for, this lets it know the sources again.
    os.environ.setdefault("CCACHE_BASEDIR", str(ROOT))
    subprocess.run(["cmake", "--build", build, "-j", jobs, "--target", "sheer_python", "sheer_command"], check=True)
    subprocess.run(["cmake", "--install", build, "--strip", "--component", "wheel", "--prefix", folder], check=True)


def _files_under(folder: Path, prefix: str) -> dict[str, bytes]:
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {f"{prefix}/{path.relative_to(folder)}": path.read_bytes() for path in paths}


def _record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    tag = f"{python}-{python}{sys.abiflags}-{re.sub(r'[-.]', '_', sysconfig.get_platform())}"
    info, scripts = f"{_release()}.dist-info", f"{_release()}.data/scripts"
    with tempfile.TemporaryDirectory() as folder:
        _compile_into(Path(folder))
        files = _files_under(Path(folder, "sheer"), "sheer") | _files_under(Path(folder, "bin"), scripts)
    files[f"{info}/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    files[f"{info}/METADATA"] = _metadata()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: sheer\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    files[f"{info}/RECORD"] = ("".join(_record_line(*file) for file in files.items()) + f"{info}/RECORD,,\n").encode()

    wheel = Path(wheel_directory, f"{_release()}-{tag}.whl")
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name.startswith(scripts) else 0o100644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel.name


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: object = None) -> str:
    """Lets pip settle the dependencies before it spends minutes on compiling."""
    info = Path(metadata_directory, f"{_release()}.dist-info")
    info.mkdir()
    (info / "METADATA").write_bytes(_metadata())
    return info.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    sdist = Path(sdist_directory, f"{_release()}.tar.gz")
    with tarfile.open(sdist, "w:gz") as archive:
        for name in SOURCES:
            archive.add(ROOT / name, f"{_release()}/{name}",
                        filter=lambda entry: None if "__pycache__" in entry.name else entry)
        metadata = tarfile.TarInfo(f"{_release()}/PKG-INFO")
        metadata.size = len(_metadata())
        archive.addfile(metadata, io.BytesIO(_metadata()))
    return sdist.name
