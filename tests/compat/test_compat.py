"""The two promises. A folder named after a release holds files that it saved, and the programs of its manual.

Those are never edited: a change that needs that breaks a promise. A test may take the changelog's upgrade steps.
"""

import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from harness import BUILD, CHECKOUT, pixels, report, run_sheer
from manual import INSTALLED_HEADERS, PAGES, blocks_of, run_page

HERE = Path(__file__).parent
OLD_LIGHT = "--light", "fast"


def copy_files_of(release):
    shutil.copytree(HERE / release, ".", dirs_exist_ok=True)


def assert_same_picture(now, stored):
    def premultiplied(path):
        color, alpha = pixels(path)[..., :3] / 255, pixels(path)[..., 3:]
        return np.dstack([np.where(color < 0.04045, color / 12.92, ((color + 0.055) / 1.055) ** 2.4) * alpha, alpha])
    errors = np.abs(premultiplied(now) - premultiplied(stored)).max(-1)
    # An edge's coverage is counted in 256 samples, and another release may count a few of them otherwise.
    assert pixels(stored)[..., 3].any() and errors.max() <= 6 and (errors > 1).mean() < 0.03


@pytest.mark.parametrize("page", sorted(HERE.glob("*/manual/*.md")), ids=lambda page: str(page.relative_to(HERE)))
def test_the_programs_of_a_released_manual_run(page):
    today = iter([block for same in PAGES if same.name == page.name for block in blocks_of(same)])
    if not INSTALLED_HEADERS and all(block in today for block in blocks_of(page)):
        pytest.skip("today's page has the same programs in the same order, and tests/docs runs them")
    run_page(page)


def test_the_library_exports_only_what_the_headers_name():
    headers = " ".join(re.sub(r"//.*", "", path.read_text()) for path in (CHECKOUT / "include/sheer").iterdir())
    words = set(re.findall(r"\w+", headers)) - {"State"}
    listing = subprocess.check_output(["nm", "-D", "--defined-only", "--demangle", BUILD / "libsheer.so"], text=True)
    for symbol in (line.split(maxsplit=2)[2] for line in listing.splitlines()):
        scopes = re.search(r"sheer::([\w:~]+)", symbol)[1]
        assert set(re.findall(r"\w+", scopes)) <= words and re.search(r"(for |^)sheer::", symbol), symbol


@pytest.mark.parametrize("command, name", [(["render", *OLD_LIGHT], "scene"), (["render"], "engine"),
                                           (["compose"], "layers")])
def test_a_stored_file_gives_the_picture_that_it_gave(command, name):
    copy_files_of("1.0.0")
    assert run_sheer(*command, f"{name}.json", "-o", "now.png", "--strict").stderr == ""
    assert_same_picture("now.png", f"{name}.png")


@pytest.mark.parametrize("release", ["1.0.0", "1.1.0"])
def test_a_batch_keeps_all_that_a_stored_report_says_of_other_pictures(release):
    copy_files_of(release)
    stored = report(".")
    made = [line for line in stored if line["status"] == "rendered"]
    assert 0 < len(made) < len(stored)
    for name in [name for line in made for name in [line["output"], *line.get("other_outputs", [])]]:
        Path(name).write_bytes(b"as the release left it")
    run_sheer("batch", HERE / "1.0.0/engine.json", "-o", ".", "--size", 8, "--format", "webp")
    kept = [line for line in report(".") if not line["input"].endswith("engine.json")]
    assert [{key: line[key] for key in made[0]} for line in kept] == made


@pytest.mark.parametrize("folder", ["views", "orthographic"])
def test_stored_cameras_give_the_pictures_that_they_gave(folder):
    copy_files_of("1.1.0")
    done = run_sheer("render", "box.json", "--views", f"{folder}/transforms.json", "-o", "now/", "--strict", "--quiet",
                     *OLD_LIGHT)
    assert done.stderr == ""
    for frame in json.loads(Path(folder, "transforms.json").read_text())["frames"]:
        assert_same_picture(Path("now", frame["file_path"]), Path(folder, frame["file_path"]))


def test_a_stored_description_of_maps_means_what_it_meant():
    copy_files_of("1.1.0")
    stored = json.loads(Path("views/box_0000.maps.json").read_text())
    run_sheer("render", "box.json", "--views", "views/transforms.json", "-o", "views/{name}.png",
              "--maps", "depth,position,object,material", "--map-format", "png", "--force")
    now = json.loads(Path("views/box_0000.maps.json").read_text())
    assert {key: now[key] for key in stored} == stored
