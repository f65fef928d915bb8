"""A movie is whole or absent, and what is partly clear in it looks right."""

import os
import resource
import shutil
import signal
import subprocess
from pathlib import Path

import numpy as np
import psutil
import pytest
from harness import FLOWER, pixels, run_sheer, wait_until, write_card
from PIL import Image

SPIN = ["render", FLOWER, "--turntable", 4, "--size", 64]


def with_ffmpeg_as(script):
    Path("bin").mkdir()
    Path("bin/ffmpeg").write_text(f"#!/bin/bash\nreal={shutil.which('ffmpeg')}\n{script}\n")
    Path("bin/ffmpeg").chmod(0o755)
    return os.environ | {"PATH": f"{Path('bin').resolve()}:{os.environ['PATH']}"}


@pytest.mark.parametrize("ending", ["mp4", "webm", "gif", "apng", "webp"])
def test_a_disk_that_fills_at_the_last_write_leaves_the_old_movie(ending):
    words, movie = [*SPIN, "--fps", 10, "-o", f"f.{ending}"], Path(f"f.{ending}")
    run_sheer(*words)
    good = movie.read_bytes()
    for room in (len(good) - 1, len(good) - 20):
        run_sheer(*words, code=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
        assert list(Path().iterdir()) == [movie] and movie.read_bytes() == good


@pytest.mark.parametrize("name", ["f.mp4", "f.webm"])
def test_a_cut_video_is_refused_although_ffmpeg_says_that_all_is_well(name):
    cutting = with_ffmpeg_as('"$real" "$@"; out=${@: -1}; truncate -s -9 "${out#file:}"')
    assert "cut short" in run_sheer(*SPIN, "-o", name, env=cutting, code=1).stderr
    assert not Path(name).exists()


def test_an_ffmpeg_with_much_to_say_does_not_hang_sheer():
    chatty = with_ffmpeg_as('yes warning | head -c 1000000 >&2; exec "$real" "$@"')
    run_sheer(*SPIN, "--size", 256, "-o", "f.mp4", "--timeout", 120, env=chatty)
    assert Path("f.mp4").stat().st_size > 0


@pytest.mark.parametrize("name", ["f.mp4", "f.gif"])
@pytest.mark.parametrize("end", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL, None])
def test_a_run_that_is_ended_leaves_nothing(name, end):
    words = ["sheer", "render", FLOWER, "--turntable", "100000", "--size", "64", "-o", name]
    with subprocess.Popen(words + ([] if end else ["--timeout", "0.5"]), stderr=subprocess.DEVNULL,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as run:
        if end:
            wait_until(lambda: psutil.Process(run.pid).cpu_times().user > 0.3)
            run.send_signal(end)
    assert run.returncode == (-end if end else 1) and not list(Path().iterdir())


@pytest.mark.parametrize("flags, wanted", [([], [255, 225, 225]), (["--matte", "#0000ff"], [137, 0, 225])])
def test_what_is_partly_clear_in_a_gif_lies_on_the_matte(flags, wanted):
    run_sheer("render", write_card("card.gltf", (1, 0, 0, 0.25)), "--turntable", 2, "--size", 32, "-o", "a.gif", *flags)
    frame = pixels("a.gif")
    # In linear light, 0.25 and 0.75 are sRGB's 137 and 225.
    assert frame[16, 16].tolist() == pytest.approx([*wanted, 255], abs=1) and frame[0, 0, 3] == 0


def test_a_jpeg_lies_on_the_matte_too():
    run_sheer("render", write_card("card.gltf"), "--size", 64, "--zoom", 0.3, "-o", "a.jpg", "--matte", "black")
    assert Image.open("a.jpg").getpixel((0, 0)) == (0, 0, 0)


@pytest.mark.parametrize("size", [64, 63])
def test_the_edges_of_a_webm_keep_their_colour(size):
    run_sheer("render", write_card("card.gltf", (1, 0.2, 0, 1)), "--turntable", 3, "--size", size, "-o", "a.webm")
    raw = subprocess.run(["ffmpeg", "-c:v", "libvpx-vp9", "-i", "a.webm", "-f", "rawvideo", "-pix_fmt", "rgba", "-"],
                         check=True, capture_output=True).stdout
    shown = np.frombuffer(raw, np.uint8).reshape(-1, 4)
    # A flat colour loses only the rounding to 8 bits of YUV and back.
    assert np.abs(shown[shown[:, 3] > 64, :3].astype(int) - [255, 124, 0]).max() <= 4
