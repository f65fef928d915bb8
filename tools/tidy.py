"""Runs clang-tidy on every source file of a build, or on those named: tidy.py BUILD_FOLDER [FILE...]

Nearly all of clang-tidy's time goes on system headers, the same ones for each file. So files are checked many to a
translation unit. Those that cannot share one, because they use the same private name, are put in different ones.
"""

import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MOST_FILES = 24
# A file that compiles a library from its header sets macros first, so it cannot follow another. And one that uses
# Highway for a single target cannot precede a kernel.
STANDS_ALONE = re.compile(r"^#define \w+_IMPLEMENTATION|LLVMFuzzerTestOneInput|^using namespace sheer;"
                          r"|\A(?![\s\S]*HWY_TARGET_INCLUDE)[\s\S]*^#include <hwy/highway.h>",
                          re.MULTILINE)
NAMESPACE = re.compile(r"^namespace ([\w:]+) \{", re.MULTILINE)
# What clang-format leaves at the start of a line: a type's, a function's or a constant's definition.
DEFINITION = re.compile(r"^(?:(?:struct|class|enum class|enum) (\w+)|using (\w+) ="
                        r"|(?!namespace|using)\w[\w:<>,*& \[\]]*?[ *&](\w+)(?= ?[(={\[]))", re.MULTILINE)


@dataclass
class Unit:
    files: list[Path]
    flags: list[str]
    names: set[str]
    is_wide: bool  # A file that asks for wide vectors changes what the headers define.


def flags_of(command: str) -> list[str]:
    """Those that decide what the code means."""
    words = shlex.split(command.replace("-isystem ", "-isystem"))
    return [word for word in words if word.startswith(("-D", "-I", "-isystem", "-std", "-m"))]


def unit_of(file: Path, flags: list[str]) -> Unit:
    text = file.read_text("utf-8")
    namespace = "".join(NAMESPACE.findall(text)[:1])
    names = {"".join(name) for name in DEFINITION.findall(text)}
    qualified = {name if name == "main" else f"{namespace}::{name}" for name in names}
    return Unit([file], flags, qualified, "#define SHEER_WIDE_LANES" in text)


def merged(singles: list[Unit]) -> list[Unit]:
    units: list[Unit] = []
    alone: list[Unit] = []
    for single in singles:
        if STANDS_ALONE.search(single.files[0].read_text("utf-8")):
            alone.append(single)
            continue
        fitting = (unit for unit in units
                   if len(unit.files) < MOST_FILES and unit.is_wide == single.is_wide and not unit.names & single.names)
        if unit := next(fitting, None):
            unit.files += single.files
            unit.flags += [flag for flag in single.flags if flag not in unit.flags]
            unit.names |= single.names
        else:
            units.append(single)
    return units + alone


def check(files: list[Path], flags: list[str], folder: Path) -> str:
    """What clang-tidy finds."""
    source = files[0]
    if len(files) > 1:
        source = folder / f"{'-'.join(files[0].relative_to(ROOT).parts)}-{len(files)}.cpp"
        source.write_text("".join(f'#include "{file}"  // NOLINT\n' for file in files))
    # Highway would compile each kernel once for every target, all from the same lines.
    done = subprocess.run(["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}",
                           f"--header-filter=^{re.escape(str(ROOT))}/", str(source), "--", *flags,
                           "-ferror-limit=0", "-DHWY_COMPILE_ONLY_STATIC"], capture_output=True, text=True, check=False)
    if done.returncode == 0:
        return ""
    if len(files) > 1 and "[clang-diagnostic-error]" in done.stdout:
        clash = next(line for line in done.stdout.splitlines() if "[clang-diagnostic-error]" in line)
        print(f"tidy: splitting a unit, which is slower, because of {clash}", flush=True)
        half = len(files) // 2
        return check(files[:half], flags, folder) + check(files[half:], flags, folder)
    return done.stdout or done.stderr


def main() -> int:
    build, wanted = Path(sys.argv[1]).resolve(), {Path(name).resolve() for name in sys.argv[2:]}
    entries = json.loads((build / "compile_commands.json").read_text())
    commands = {Path(entry["file"]): entry["command"] for entry in entries}
    files = sorted(file for file in commands if build not in file.parents and (not wanted or file in wanted))
    units = merged([unit_of(file, flags_of(commands[file])) for file in files])
    folder = build / "tidy"
    folder.mkdir(exist_ok=True)
    faulty = 0
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for findings in filter(None, pool.map(lambda unit: check(unit.files, unit.flags, folder), units)):
            print(findings, flush=True)
            faulty += 1
    print(f"clang-tidy checked {len(files)} files in {len(units)} units, and found faults in {faulty} of those.")
    return 1 if faulty or not files else 0


if __name__ == "__main__":
    sys.exit(main())
