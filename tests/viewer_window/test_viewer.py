"""Drives sheer-view on a virtual X server of its own, and looks at the screen."""

import json
import os
import shutil
import subprocess
import time

import numpy as np
import pytest
from PIL import ImageGrab

from harness import BUILD, pixels, run_sheer, write_card

WIDTH, HEIGHT, PANEL = 400, 300, 240
NAME = "it's $(two) cards.json"

needs_x = pytest.mark.skipif(not all(map(shutil.which, ["Xvfb", "xdotool", "xclip"])),
                             reason="needs Xvfb, xdotool and xclip")


def write_crossing_cards(path, first=(1, 0, 0, 0.75)):
    """Red is in front on the left and blue on the right, so sorting has to get one side wrong."""
    def card(name, turn):
        corners = [[-1, -1, turn], [1, -1, -turn], [1, 1, -turn], [-1, 1, turn]]
        return {"name": name, "mesh": {"positions": corners, "indices": [0, 1, 2, 0, 2, 3]}, "material": name}
    colors = {"ruby": first, "sapphire": (0, 0, 1, 0.75)}
    path.write_text(json.dumps({
        "sheer": 1, "background": "#000000", "cameras": [{"position": [0, 0, 4], "look_at": [0, 0, 0], "fov": 45}],
        "materials": {name: {"color": color, "shading": "unlit"} for name, color in colors.items()},
        "objects": [card("ruby", 0.5), card("sapphire", -0.5)]}))
    return path


def eventually(check):
    deadline = time.monotonic() + 60
    while not (result := check()):
        assert time.monotonic() < deadline
        time.sleep(0.03)
    return result


def alike(a, b):
    return np.abs(a[..., :3].astype(int) - np.asarray(b)[..., :3]).max() <= 1


@pytest.fixture(scope="module")
def display():
    read, write = os.pipe()
    server = subprocess.Popen(["Xvfb", "-displayfd", str(write), "-nolisten", "tcp", "-noreset", "-screen", "0",
                               f"{WIDTH + PANEL}x{HEIGHT}x24"], pass_fds=[write], stderr=subprocess.DEVNULL)
    os.close(write)
    with open(read) as pipe:
        number = pipe.readline().strip()
    assert number, "Xvfb did not start"
    yield f":{number}"
    server.terminate()
    server.wait()


class Viewer:
    def __init__(self, display, file, *flags):
        self.display, self.file, self.folder = display, file, file.parent
        self.environment = os.environ | {"DISPLAY": display, "SDL_VIDEODRIVER": "x11",
                                         "PATH": f"{BUILD}:{os.environ['PATH']}"}
        self.process = subprocess.Popen(["sheer", "view", file, "--size", f"{WIDTH}x{HEIGHT}", *flags],
                                        cwd=self.folder, env=self.environment)

    def __enter__(self):
        try:
            window = eventually(lambda: self.tool("xdotool", "search", "--name", "[^.] - sheer$")).split()[0]
            self.do("windowmove", window, 0, 0, "windowfocus", window, "mousemove", 1, 1)
        except BaseException:
            self.process.kill()
            raise
        return self

    def __exit__(self, *failure):
        try:
            self.do("key", "ctrl+q")
            assert self.process.wait(60) == 0
        finally:
            self.process.kill()

    def tool(self, *words):
        return subprocess.run(list(map(str, words)), env=self.environment, capture_output=True, text=True).stdout

    def do(self, *words):
        self.tool("xdotool", *words)

    def drag(self, start, end, button=1):
        self.do("mousemove", *start, "mousedown", button, "mousemove", *end, "mouseup", button)

    def screen(self):
        assert self.process.poll() is None
        return np.asarray(ImageGrab.grab((0, 0, WIDTH, HEIGHT), xdisplay=self.display))

    def shows(self, picture, part=np.s_[:]):
        eventually(lambda: alike(self.screen()[part], picture[part]))

    def copy(self, key, wanted):
        def copied():
            self.do("key", key)
            text = self.tool("xclip", "-out", "-selection", "clipboard")
            return wanted in text and text
        return eventually(copied)

    def rendered(self, *flags):
        run_sheer("render", self.file, "-o", self.folder / "out.png", "--size", f"{WIDTH}x{HEIGHT}", *flags)
        return pixels(self.folder / "out.png")

    def shows_its_command(self, wanted):
        command = self.copy("ctrl+c", wanted)
        subprocess.run(command + " -o copied.png", shell=True, check=True, cwd=self.folder, env=self.environment)
        picture = pixels(self.folder / "copied.png")
        self.shows(picture)
        return picture


@pytest.fixture
def viewer(display, tmp_path):
    with Viewer(display, write_crossing_cards(tmp_path / NAME)) as running:
        yield running


@needs_x
def test_keys_switch_the_technique_and_a_click_explains_a_pixel(viewer):
    # 0.75 of the near colour and 0.1875 of the far one, in sRGB.
    red_in_front, blue_in_front = (225, 0, 120), (120, 0, 225)
    eventually(lambda: alike(viewer.screen()[150, [160, 240]], [red_in_front, blue_in_front]))
    exact = viewer.rendered()
    viewer.shows(exact)

    viewer.do("key", "2")
    eventually(lambda: alike(viewer.screen()[150, [160, 240]], [blue_in_front, blue_in_front]))
    viewer.do("key", "3", "s")
    alpha_test = viewer.rendered("--technique", "alpha-test")
    viewer.shows(alpha_test, np.s_[40:, :198])
    viewer.shows(exact, np.s_[40:, 202:])
    viewer.drag((200, 150), (150, 150))
    viewer.shows(exact, np.s_[40:, 152:])
    viewer.shows(alpha_test, np.s_[40:, :148])

    viewer.do("key", "2", "s", "mousemove", 160, 120, "click", 1)
    told = run_sheer("explain", viewer.file, "--size", f"{WIDTH}x{HEIGHT}", "--technique", "sorted",
                     "--pixel", "160,120").stdout
    assert "ruby" in told and viewer.copy("ctrl+e", "sapphire") == told
    eventually(lambda: (viewer.screen()[220:] == 255).all(axis=2).sum() > 200)  # white text, on a picture with none


@needs_x
def test_the_copied_command_and_the_saved_file_give_the_picture_after_each_move(viewer):
    start = viewer.rendered()
    viewer.drag((200, 150), (240, 170))
    turned = viewer.shows_its_command("--position=-")
    assert not alike(turned, start)

    viewer.drag((200, 150), (150, 150), button=3)
    viewer.do("click", 5, "key", "5", "b", "b")
    moved = viewer.shows_its_command("'#808080'")
    assert not alike(moved, turned) and tuple(moved[0, 0]) == (128, 128, 128, 255)

    saved = viewer.folder / NAME.replace(".json", "-1.png")
    saved.write_text("somebody's work")
    viewer.do("key", "ctrl+s")
    second = viewer.folder / NAME.replace(".json", "-2.png")
    eventually(second.exists)
    assert (pixels(second) == moved).all() and saved.read_text() == "somebody's work"

    viewer.do("key", "r", "1", "b", "b", "b")
    viewer.shows(start)


@needs_x
def test_the_magnifier_shows_each_pixel_eight_times_as_large(viewer):
    picture = viewer.rendered()
    viewer.do("key", "m", "mousemove", 100, 50)
    enlarged = picture[40:61, 90:111].repeat(8, axis=0).repeat(8, axis=1)
    part = np.s_[1:140, 96:167]  # clear of the frame, the mark and the label
    assert len(np.unique(enlarged[part][..., 0])) > 3
    eventually(lambda: alike(viewer.screen()[74:, 124:][part], enlarged[part]))


@needs_x
def test_a_broken_file_shows_its_error_over_the_last_picture_until_it_is_mended(viewer):
    before = viewer.rendered()
    viewer.shows(before)
    viewer.file.write_text('{"sheer": 1, "objects": [')
    eventually(lambda: alike(viewer.screen()[9, 9], (150, 20, 20)))
    viewer.shows(before, np.s_[90:])

    write_crossing_cards(viewer.file, first=(0, 1, 0, 0.75))
    viewer.shows(viewer.rendered())


@needs_x
def test_an_animation_plays_on_the_gl_back_end(display, tmp_path):
    flags = ["--technique", "sorted", "--backend", "gl", "--background", "white"]
    with Viewer(display, write_card(tmp_path / "card.gltf"), *flags) as viewer:
        start = viewer.rendered(*flags)
        viewer.shows(start)
        viewer.do("key", "p")
        eventually(lambda: not alike(viewer.screen(), start))
        viewer.shows_its_command("--time")


def test_with_no_display_or_a_bad_file_there_is_one_line(tmp_path):
    bare = {name: value for name, value in os.environ.items() if "DISPLAY" not in name} | {
        "XDG_RUNTIME_DIR": str(tmp_path), "SDL_VIDEODRIVER": "x11,offscreen"}
    card = write_card(tmp_path / "card.gltf")
    for words, cause in [([card], "cannot open a window"), ([tmp_path / "gone.glb"], "gone.glb"),
                         ([card, "--camera", 3], "no camera 3")]:
        lines = run_sheer("view", *words, code=1, env=bare).stderr.splitlines()
        assert len(lines) == 1 and cause in lines[0]
