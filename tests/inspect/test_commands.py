"""`sheer compare` and `sheer explain`, and the report in a real browser."""

import base64
import html
import io
import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from harness import CHECKOUT, pixels, run_sheer
from PIL import Image

SCENES = CHECKOUT / "examples/scenes"
TECHNIQUES = ("exact sorted alpha-test prepass two-pass zwrite alpha-to-coverage weighted ssam peel linked-list mlab "
              "moments hashed dither").split()
MARKUP = "<img src=x onerror=\"document.title='run'\">&amp;.json"

# Added to the end of a report: works its controls, and leaves what it saw in the page.
DRIVER = """<script>
addEventListener("load", () => {
  const section = document.getElementById("sorted"), pane = section.querySelector(".pane");
  const picture = pane.querySelector("img"), box = () => pane.getBoundingClientRect();
  const set = (input, value) => { input.value = value; input.dispatchEvent(new Event("input")); };
  const send = (Kind, type, x, y, more) => pane.dispatchEvent(new Kind(type, {
    clientX: box().left + x * box().width, clientY: box().top + y * box().height, cancelable: true, ...more}));
  const pixelAt = (x, y) => {
    send(PointerEvent, "pointermove", x, y);
    return document.getElementById("pixel").textContent.split(",").map(Number);
  };
  const layerAt = (x) => document.elementFromPoint(box().left + x * box().width, box().top + 9).className;
  const scale = (image) => image.getBoundingClientRect().width / image.naturalWidth;
  const seen = { title: document.title, heading: document.querySelector("h1").textContent };
  seen.widths = [...document.images].map((image) => image.naturalWidth);
  seen.rows = [...document.querySelectorAll("tbody tr")].map((row) => [...row.cells].map((cell) => cell.textContent));

  section.scrollIntoView();
  set(section.querySelector(".wipe"), 40);
  seen.wipe = [layerAt(0.35), layerAt(0.45)];
  seen.fitted = pixelAt(0.2625, 0.75);
  send(MouseEvent, "click", 0.2625, 0.75);
  send(MouseEvent, "dblclick", 0.2625, 0.75);
  send(WheelEvent, "wheel", 0.2625, 0.75, { deltaY: -50, ctrlKey: true });
  seen.zoomed = pixelAt(0.2625, 0.75);
  seen.grown = picture.getBoundingClientRect().width / box().width;
  send(PointerEvent, "pointerdown", 0.2625, 0.75);
  send(PointerEvent, "pointermove", 0.1, 0.9, { buttons: 1 });
  send(PointerEvent, "pointerup", 0.1, 0.9);
  seen.dragged = pixelAt(0.1, 0.9);
  pixelAt(0.9, 0.1);
  seen.command = document.getElementById("command").textContent;
  seen.hint = document.getElementById("hint").textContent;
  seen.touch = getComputedStyle(pane).touchAction;
  const before = pixelAt(0.5, 0.5);
  pane.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight" }));
  seen.keyed = pixelAt(0.5, 0.5)[0] - before[0];
  set(document.getElementById("zoom"), 1);
  seen.scales = [...document.images].map(scale);
  seen.rendering = getComputedStyle(picture).imageRendering;
  document.getElementById("fit").click();
  seen.refitted = picture.getBoundingClientRect().width / box().width;
  document.getElementById("backdrop").value = "white";
  dispatchEvent(new Event("pageshow"));
  seen.backdrop = document.body.dataset.backdrop;
  document.body.dataset.seen = JSON.stringify(seen);
});
</script>"""


def in_chromium(page):
    browser = shutil.which("chromium")
    if not browser:
        pytest.skip("needs chromium on PATH")
    flags = ("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
             "--disable-component-update --disable-sync --window-size=1300,900 --dump-dom "
             "--virtual-time-budget=2000").split()
    flags += [f"--user-data-dir={Path('profile').resolve()}"] + (["--no-sandbox"] if os.geteuid() == 0 else [])
    done = subprocess.run([browser, *flags, page.resolve().as_uri()], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout


def picture_of(link):
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(link.partition(",")[2], validate=True))).convert("RGBA"))


def test_the_report_works_in_a_browser_and_names_stay_text():
    shutil.copy(SCENES / "crossing.json", MARKUP)
    table = json.loads(run_sheer("compare", MARKUP, "--size", "40x30", "-o", "report.html", "--json").stdout)
    page = Path("report.html")
    page.write_text(page.read_text().replace("</body>", DRIVER + "</body>"))
    seen = json.loads(html.unescape(re.search(r'data-seen="([^"]*)"', in_chromium(page))[1]))

    assert (seen["heading"], seen["title"]) == (MARKUP, MARKUP + ": sheer compare")
    rows = {row["technique"]: row for row in table["techniques"]}
    ranks = max(row["rank"] for row in rows.values())
    assert seen["widths"] == [40] * (ranks * 4 + 1) and [int(row[0]) for row in seen["rows"]] == [*range(1, ranks + 1)]
    assert sorted(", ".join(row[1] for row in seen["rows"]).split(", ")) == sorted(TECHNIQUES[1:])
    assert all(row[3] == f"{rows[row[1].split(',')[0]]['rms_error']:.2f}" for row in seen["rows"])
    assert seen["wipe"] == ["layer", "layer wiped"]
    assert seen["fitted"] == seen["zoomed"] == seen["dragged"] == [10, 22]
    assert shlex.split(seen["command"]) == ["sheer", "explain", MARKUP, *"--size 40x30 --technique sorted".split(),
                                            "--aa", "msaa4", "--pixel", "10,22"]
    assert "Drag" in seen["hint"] and seen["touch"] == "none" and seen["keyed"] > 0 and seen["backdrop"] == "white"
    assert seen["grown"] > 1.5
    assert seen["scales"] == pytest.approx([96] * (ranks * 4 + 1), abs=0.1)
    assert seen["rendering"] == "pixelated"
    assert seen["refitted"] == pytest.approx(1, abs=0.01)


def test_on_a_phone_nothing_overflows_and_focus_stays_clear_of_the_bar():
    # A window cannot be this narrow, but a frame can.
    run_sheer("compare", SCENES / "crossing.json", "--size", "40x30", "-o", "report.html")
    page = Path("report.html").read_text().replace("</body>", """<script>
addEventListener("load", () => setTimeout(() => {
  const pane = document.querySelectorAll(".pane")[1], bar = document.querySelector("nav");
  scrollTo(0, pane.getBoundingClientRect().bottom + scrollY - 20);
  pane.focus();
  const gap = pane.getBoundingClientRect().top - bar.getBoundingClientRect().bottom;
  parent.document.body.dataset.seen = [document.documentElement.scrollWidth, bar.getBoundingClientRect().top, gap];
}, 100));</script></body>""")
    Path("phone.html").write_text(f'<body><iframe width="390" height="700" srcdoc="{html.escape(page)}"></iframe>')
    seen = re.search(r'<body data-seen="([^"]*)"', in_chromium(Path("phone.html")))[1]
    width, top, gap = map(float, seen.split(","))
    assert width <= 390 and top == 0 and gap >= 0


def test_the_report_holds_the_pictures_that_render_writes_and_needs_no_other_file():
    flags = [SCENES / "crossing.json", "--size", "40x30"]
    run_sheer("compare", *flags, "--technique", "sorted")
    page = Path("crossing.html").read_text()
    links = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert all(link.startswith(("#", "data:image/png;base64,")) for link in links) and "url(" not in page
    drawn, error, right = (picture_of(link) for link in links if link[0] != "#")
    for technique, picture in (("sorted", drawn), ("exact", right)):
        run_sheer("render", *flags, "--technique", technique)
        assert (pixels("crossing.png") == picture).all()
    assert error[15, 15, :3].max() > 200 and error[15, 25, :3].max() == 0


def test_the_table_has_every_technique_with_its_error():
    # The alpha test makes it opaque: off by 0.4 on half of the pixels, in two of the four channels.
    Path("half.json").write_text(json.dumps({
        "sheer": 1, "size": [8, 8], "cameras": [{"orthographic": True, "height": 1}],
        "objects": [{"shape": "quad", "position": [0.5, 0, 0],
                     "material": {"color": [1, 0, 0, 0.6], "shading": "unlit"}}]}))
    table = json.loads(run_sheer("compare", "half.json", "--json").stdout)
    rows = {row["technique"]: row for row in table["techniques"]}
    assert list(rows) == TECHNIQUES and all(row["time_ms"] > 0 for row in rows.values())
    assert rows["sorted"]["max_error"] < 0.1
    assert [rows["alpha-test"][key] for key in ("rms_error", "max_error", "wrong_share")] == pytest.approx(
        [51, 102, 0.5], abs=0.05)
    assert os.listdir() == ["half.json"]


def test_a_failed_comparison_keeps_the_old_report():
    Path("report.html").write_text("old")
    words = ["compare", SCENES / "knot.json", "-o"]
    assert "no camera 3" in run_sheer(*words, "report.html", "--camera", 3, code=1).stderr
    assert Path("report.html").read_text() == "old"
    assert ".html" in run_sheer(*words, "report.png", code=2).stderr


def test_explain_tells_the_same_as_text_and_as_json():
    words = ["explain", SCENES / "crossing.json", "--pixel", "120,120", "--technique", "sorted"]
    found = json.loads(run_sheer(*words, "--json").stdout)
    assert found["color"] == pytest.approx([0.25, 0.0625, 0.8125, 1], abs=1e-3)
    for fragments, (under, over) in ((found["fragments"], ["red pane", "blue pane"]),
                                     (found["exact"]["fragments"][::-1], ["blue pane", "red pane"])):
        assert [(one["object"], one["share"]) for one in fragments] == [
            (under, pytest.approx(0.1875, abs=1e-3)), (over, pytest.approx(0.75, abs=1e-3))]
    assert found["fragments"][1]["order_key"] == "order in the scene"
    text = run_sheer(*words).stdout
    assert found["findings"][0] in text and found["fragments"][1]["order"] in text and "75.0%" in text


def test_explain_needs_a_pixel_of_the_picture():
    assert "--pixel" in run_sheer("explain", SCENES / "knot.json", code=2).stderr
    assert "320x240" in run_sheer("explain", SCENES / "knot.json", "--pixel", "320,0", code=1).stderr
