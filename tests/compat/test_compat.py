"""The two promises. A folder named after a release holds programs written against it, and files that it saved.

Those are never edited: a change that needs that breaks a promise.
"""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from harness import BUILD, CHECKOUT, pixels, report, run_sheer

HERE = Path(__file__).parent
RELEASE = HERE / "1.0.0"
LIBRARY = (BUILD / "libsheer.so").resolve()


@pytest.fixture(autouse=True)
def with_the_releases_files(in_a_scratch_folder):
    shutil.copytree(RELEASE, ".", dirs_exist_ok=True)


def output_of(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def exported():
    return {line.split()[-1] for line in output_of("nm", "-D", "--defined-only", LIBRARY).splitlines()}


def test_the_cpp_program_runs_and_a_new_layout_has_a_new_soversion():
    soversion = re.search(r"SONAME +libsheer\.so\.(\d+)", output_of("objdump", "-p", LIBRARY))[1]
    sizes = output_of(BUILD / "compat_program")
    assert sizes == (HERE / f"layout-{soversion}.txt").read_text(), "raise SOVERSION, and add a layout file for it"


def test_the_library_still_exports_what_it_did():
    assert set((RELEASE / "symbols.txt").read_text().split()) <= exported()


def test_the_library_exports_only_what_the_headers_name():
    headers = " ".join(re.sub(r"//.*", "", path.read_text()) for path in (CHECKOUT / "include/sheer").iterdir())
    words = set(re.findall(r"\w+", headers)) - {"State"}
    for symbol in output_of("c++filt", *exported()).splitlines():
        scopes = re.search(r"sheer::([\w:~]+)", symbol)[1]
        assert set(re.findall(r"\w+", scopes)) <= words and re.search(r"(for |^)sheer::", symbol), symbol


def test_the_python_program_runs():
    assert output_of(sys.executable, "program.py") == "done\n"


@pytest.mark.parametrize("line", (RELEASE / "commands.txt").read_text().splitlines())
def test_each_command_line_runs(line):
    code, *words = shlex.split(line)
    run_sheer(*words, code=int(code))


@pytest.mark.parametrize("command, name", [("render", "scene"), ("render", "engine"), ("compose", "layers")])
def test_a_stored_file_gives_the_picture_that_it_gave(command, name):
    assert run_sheer(command, f"{name}.json", "-o", "now.png", "--strict").stderr == ""
    assert np.abs(pixels("now.png").astype(int) - pixels(f"{name}.png")).max() <= 1


def test_a_batch_keeps_all_that_a_stored_report_says_of_other_pictures():
    stored = [json.loads(line) for line in Path("report.jsonl").read_text().splitlines()]
    made = [line for line in stored if line["status"] == "rendered"]
    assert 0 < len(made) < len(stored)
    for line in made:
        shutil.copy("sprite.png", line["output"])
    run_sheer("batch", "engine.json", "-o", ".", "--size", 8, "--format", "webp")
    kept = [line for line in report(".") if line["input"] != "engine.json"]
    assert [{key: line[key] for key in made[0]} for line in kept] == made
