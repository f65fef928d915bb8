import os
import resource
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from harness import (FLOWER, children_of, files_but_the_report, has_ended, pixels, report, run_sheer, wait_until,
                     write_card, write_many_models, write_texture)

SMALL = ["-o", "out", "--size", 16]
ENDLESS = ["--size", "4000", "--technique", "sorted", "--aa", "ssaa256"]


def statuses():
    return {line["output"]: line["status"] for line in report("out")}


@pytest.fixture
def start():
    started = []

    def start_batch(*words):
        started.append(subprocess.Popen(["sheer", "batch", *map(str, words)], stderr=subprocess.DEVNULL))
        return started[-1]

    yield start_batch
    for process in started:
        process.kill()
        process.wait()


def test_the_tree_is_mirrored_and_no_two_inputs_share_a_picture():
    for name in ["in/a.gltf", "in/deep/er/B #1.GLTF", "in/twin.gltf", "in/.hidden/c.gltf"]:
        write_card(name)
    Path("in/twin.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    Path("in/scene.json").write_text('{"sheer" : 1, "objects": [{"shape": "quad"}]}')
    Path("in/layers.json").write_text('{"sheer": 1, "layers": []}')
    Path("in/manifest.json").write_text('{"name": "sheer"}')
    Path("in/loop").symlink_to(".")
    assert run_sheer("batch", "in", "./in/a.gltf", *SMALL).stdout.startswith("5 rendered, 0 up to date, 0 failed")
    pictures = files_but_the_report("out")
    assert set(pictures) == {"a.png", "deep/er/B #1.png", "twin.gltf.png", "twin.obj.png", "scene.png"}
    run_sheer("render", "in/a.gltf", "--size", 16)
    assert pictures["a.png"] == Path("a.png").read_bytes()


def test_a_list_on_standard_input_with_a_name_that_is_not_there():
    write_card("in/x/m.gltf"), write_card("in/y/m.gltf")
    listed = "in/x/m.gltf\r\n/absent.glb\r\nin/y/m.gltf"
    done = run_sheer("batch", "-", *SMALL, "--format", "webp", input=listed, code=1)
    assert "/absent.glb" in done.stderr
    assert statuses() == {"x/m.webp": "rendered", None: "failed", "y/m.webp": "rendered"}


def test_a_folder_with_no_models_is_an_error():
    Path("in").mkdir()
    assert "no model" in run_sheer("batch", "in", *SMALL, code=1).stderr


def test_only_what_changed_is_redone():
    write_card("in/plain.gltf"), write_card("in/painted.gltf", (1, 1, 1, 1), "paint.png")
    write_card(os.fsdecode(b"in/caf\xe9.gltf"))

    def redone(*more):
        run_sheer("batch", "in", *SMALL, *more)
        return {name for name, status in statuses().items() if status == "rendered"}

    assert len(redone()) == 3
    assert redone("--size", "16x16", "--threads", 1, "--timeout", 99) == set()
    for color, rgba in [("red", [255, 0, 0, 255]), ("blue", [0, 0, 255, 255])]:  # It turns up, and then changes.
        write_texture("in/paint.png", color)
        assert redone() == {"painted.png"}
        assert pixels("out/painted.png")[8, 8].tolist() == rgba
    write_card("in/plain.gltf", (0, 1, 0, 1))
    assert redone() == {"plain.png"}
    Path("out/plain.png").write_text("damaged")
    Path("out/painted.png").unlink()
    assert redone() == {"plain.png", "painted.png"}
    assert len(redone("--force")) == len(redone("--zoom", 2)) == 3


def test_the_report_remembers_other_runs_and_survives_a_torn_line():
    write_card("a.gltf"), write_card("b.gltf")
    run_sheer("batch", "a.gltf", *SMALL)
    with open("out/report.jsonl", "a") as file:
        file.write('{"input": "b.gltf", "outp')
    run_sheer("batch", "b.gltf", *SMALL)
    run_sheer("batch", "a.gltf", "b.gltf", *SMALL)
    assert statuses() == {"a.png": "skipped", "b.png": "skipped"}


def test_500_models_killed_half_way_and_rerun_equal_an_unbroken_run(start):
    broken = write_many_models("in", 500)
    run_sheer("batch", "in", "-o", "whole", "--size", 16, code=1)
    whole = files_but_the_report("whole")
    assert len(whole) == len(set(whole.values())) == 500 - broken

    batch = start("in", *SMALL, "--jobs", 2)
    workers = wait_until(lambda: children_of(batch.pid))
    wait_until(lambda: Path("out/report.jsonl").read_bytes().count(b"\n") >= 200)
    batch.kill()
    assert batch.wait() == -signal.SIGKILL
    wait_until(lambda: all(map(has_ended, workers)))
    left = {name: content for name, content in files_but_the_report("out").items() if not name.startswith(".")}
    assert left.items() < whole.items()

    run_sheer("batch", "in", *SMALL, code=1)
    assert files_but_the_report("out") == whole
    after = list(statuses().values())
    assert len(after) == 500 and after.count("failed") == broken and after.count("skipped") >= 200 - broken


def test_a_crash_costs_one_picture(start):
    Path("z.glb").touch()
    shutil.copy(FLOWER, "flower.glb")
    batch = start("flower.glb", "z.glb", *ENDLESS, "-o", "out", "--jobs", 1)
    worker, = wait_until(lambda: children_of(batch.pid))
    wait_until(lambda: worker.cpu_times().user > 0.3)
    worker.send_signal(signal.SIGABRT)
    assert batch.wait() == 1
    crashed, next_one = report("out")
    assert crashed["error"] == "flower.glb: its process crashed (Aborted)"
    assert next_one["error"] == run_sheer("render", "z.glb", code=1).stderr.removeprefix("sheer: ").strip()


def test_each_picture_has_its_own_timeout():
    run_sheer("batch", FLOWER, *ENDLESS, "-o", "out", "--turntable", 2, "--jobs", 1, "--timeout", 0.05, code=1)
    assert [line["error"] for line in report("out")] == [f"{FLOWER}: not done after 0.05 s; see --timeout"] * 2
    assert files_but_the_report("out") == {}


def test_two_batches_cannot_share_a_folder(start):
    batch = start(FLOWER, *ENDLESS, "-o", "out")
    wait_until(lambda: children_of(batch.pid))
    assert "another batch" in run_sheer("batch", FLOWER, *SMALL, code=1).stderr


@pytest.mark.parametrize("room", [100, 2000])
def test_a_full_disk_leaves_no_part_of_a_picture(room):
    words = ["batch", FLOWER, "-o", "out", "--size", 64]
    done = run_sheer(*words, code=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert "out/flower.png: cannot write: File too large" in done.stderr
    assert files_but_the_report("out") == {}
    run_sheer(*words)
    assert pixels("out/flower.png").shape == (64, 64, 4)


def test_frames_equal_those_of_render():
    run_sheer("batch", write_card("card.gltf"), *SMALL, "--animate", 3)
    run_sheer("render", "card.gltf", "-o", "frames/", "--size", 16, "--animate", 3)
    assert files_but_the_report("out") == files_but_the_report("frames")
    assert [line["frame"] for line in report("out")] == [0, 1, 2]


def test_the_contact_sheet_shows_each_picture_and_each_failure():
    write_card("in/a.gltf", (0, 1, 0, 1)), write_card("in/b.gltf", (0, 0, 1, 1))
    Path("in/c.glb").touch()
    run_sheer("batch", "in", "-o", "out", "--size", 256, "--contact-sheet", "sheet.png", code=1)
    sheet = pixels("sheet.png")
    assert sheet[100, 100].tolist() == [0, 255, 0, 255] and sheet[100, 296].tolist() == [0, 0, 255, 255]
    assert sheet[310, 100, 0] > 2 * sheet[310, 100, 1]
    assert sheet[197:209, :196, 0].min() < 64  # the name's ink


def test_a_blank_picture_is_a_failure_and_leaves_no_file():
    write_card("in/seen.gltf"), write_card("in/clear.gltf", (1, 0, 0, 0))
    Path("in/empty.obj").write_text("# nothing\n")
    for _ in range(2):  # A failure is not up to date the next time either.
        run_sheer("batch", "in", "-o", "out", "--size", 16, code=1)
        failed = {line["input"]: line["error"] for line in report("out") if line["status"] == "failed"}
        assert sorted(failed) == ["in/clear.gltf", "in/empty.obj"] and all("blank" in why for why in failed.values())
        assert list(files_but_the_report("out")) == ["seen.png"]


def test_a_frame_in_which_a_card_is_edge_on_is_no_failure():
    write_card("in/a.gltf")
    flags = ["--size", 16, "--turntable", 4, "--azimuth", 0, "--elevation", 0, "--orthographic"]
    run_sheer("batch", "in", "-o", "frames", *flags)
    assert [pixels(path)[..., 3].any() for path in sorted(Path("frames").glob("*.png"))] == [True, False] * 2
    run_sheer("batch", "in", "-o", "sheet", *flags, "--sprite-sheet")
    run_sheer("batch", "in", "-o", "movie", *flags, "--format", "gif")


def test_a_picture_is_blank_though_it_has_a_background():
    write_card("in/clear.gltf", (1, 0, 0, 0))
    for flags in (["--background", "white"], ["--format", "jpg"]):
        assert "blank" in run_sheer("batch", "in", "-o", "out", "--size", 16, *flags, code=1).stderr
