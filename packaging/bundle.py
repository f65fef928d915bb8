"""Makes a folder of programs independent of the conda environment that they were built in, and of all but glibc.

It copies the libraries that they need, with their licences. Each gets a name of its own, so that a process can also
hold another version of it, as Pillow and OpenCV bring. auditwheel does the like for wheels alone, and leaves out the
C++ runtime and what is loaded on demand.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

GLIBC = re.compile(r"(lib(c|m|dl|rt|pthread|util)|ld-linux.*)\.so\.\d+")
# The versions of the runtime's symbols that a system of manylinux_2_28 lacks.
LATE_VERSION = re.compile(rb"\0(GLIBCXX_3\.4\.(2[5-9]|[3-9]\d)|CXXABI_1\.3\.(1[2-9]|[2-9]\d)|GCC_\d\d\.0\.0)(?=\0)")
PREFIX = "sheer-"  # as in src/formats/os/shared_library.h


def output_of(*command: str | Path) -> list[str]:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.split()


def is_elf(path: Path) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(4) == b"\x7fELF"


def needs_of(file: Path) -> list[str]:
    return [name for name in output_of("patchelf", "--print-needed", file) if not GLIBC.fullmatch(name)]


def with_their_needs(names: Iterable[str], libraries: Path) -> set[str]:
    found, waiting = set(), list(names)
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += needs_of(libraries / name)
    return found


def runtime_symbols(libraries: Path) -> list[str]:
    """Those of libstdc++ that need other names.

    The loader merges some of them across a process, whatever their library is called, and two versions that share
    half of their state crash. Allocating and throwing keep their names, so as to work across the library's interface.
    """
    symbols = output_of("nm", "-D", "--defined-only", "--format=just-symbols", libraries / "libstdc++.so.6")
    return sorted({symbol.split("@")[0] for symbol in symbols if re.match(r"_Z(?!n[wa]|d[la])|__once_proxy", symbol)})


def copy_licences(environment: Path, names: set[str], to: Path) -> None:
    files = {f"lib/{(environment / 'lib' / name).resolve().name}" for name in names}
    packages = [json.loads(record.read_text("utf-8")) for record in sorted(environment.glob("conda-meta/*.json"))]
    lines = []
    for package in packages:
        if not files.intersection(package["files"]):
            continue
        lines.append(f"{package['name']} {package['version']}: {package['license']}\n")
        # A project that is split into packages may keep the text in the main one, as freetype does for libfreetype6.
        mains = [other for other in packages if other["name"] in package["name"] and
                 (other["version"], other["license"]) == (package["version"], package["license"])]
        places = (Path(one["extracted_package_dir"], folder, "licenses")
                  for one in [package, *mains] for folder in ("info", "share"))
        texts = next(filter(Path.is_dir, places), None)
        if texts is None:
            sys.exit(f"bundle: the package {package['name']} has no text of its licence")
        shutil.copytree(texts, to / package["name"], dirs_exist_ok=True)
        # GCC's packages hold only the exception that lets any program use them.
        if package["license"].startswith("GPL-3"):
            shutil.copy("/usr/share/common-licenses/GPL-3", to / package["name"])
    (to / "INDEX.txt").write_text("".join(lines), "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("environment", type=Path)
    parser.add_argument("folder", type=Path, help="whose programs and libraries are changed in place")
    parser.add_argument("libraries", type=Path, help="where the copies go")
    parser.add_argument("licences", type=Path)
    parser.add_argument("--loaded", nargs="*", default=[], help="libraries that are loaded on demand")
    arguments = parser.parse_args()

    source = arguments.environment / "lib"
    own = [path for path in arguments.folder.rglob("*") if is_elf(path)]
    outside = {name for file in own for name in needs_of(file)} - {file.name for file in own}
    names = with_their_needs([*outside, *arguments.loaded], source)
    copies = [arguments.libraries / (PREFIX + name) for name in names]
    arguments.libraries.mkdir(parents=True, exist_ok=True)
    for name, copy in zip(names, copies):
        output_of("strip", "--strip-unneeded", "-o", copy, source / name)
        output_of("patchelf", "--set-soname", copy.name, copy)

    with tempfile.NamedTemporaryFile("w") as renames:
        renames.writelines(f"{symbol} sheer{symbol}\n" for symbol in runtime_symbols(source))
        renames.flush()
        for file in own + copies:
            # Only the copy provides them, and auditwheel would take their own names for the system's.
            file.write_bytes(LATE_VERSION.sub(lambda version: version[0].lower(), file.read_bytes()))
            replaced = [word for name in needs_of(file) if name in names
                        for word in ("--replace-needed", name, PREFIX + name)]
            output_of("patchelf", "--rename-dynamic-symbols", renames.name, file)
            # An RPATH, which LD_LIBRARY_PATH does not override.
            output_of("patchelf", *replaced, "--force-rpath", "--set-rpath",
                      f"$ORIGIN/{os.path.relpath(arguments.libraries, file.parent)}", file)
    copy_licences(arguments.environment, names | {file.name for file in own}, arguments.licences)


if __name__ == "__main__":
    main()
