"""`sheer compare` and `sheer explain`. test_page.py works the report in real browsers."""

import base64
import io
import json
import os
import re
from pathlib import Path

import numpy as np
import pytest
from harness import CHECKOUT, pixels, run_sheer
from PIL import Image

SCENES = CHECKOUT / "examples/scenes"
TECHNIQUES = ("exact sorted alpha-test prepass two-pass zwrite alpha-to-coverage weighted ssam peel linked-list mlab "
              "moments hashed dither").split()


def picture_of(link):
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(link.partition(",")[2], validate=True))).convert("RGBA"))


def test_the_report_holds_the_pictures_that_render_writes_and_needs_no_other_file():
    flags = [SCENES / "crossing.json", "--size", "40x30"]
    run_sheer("compare", *flags, "--technique", "sorted")
    page = Path("crossing.html").read_text()
    links = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert all(link.startswith(("#", "data:image/webp;base64,")) for link in links) and "url(" not in page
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
