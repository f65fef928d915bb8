"""The page of `sheer compare`, worked with the mouse, the keyboard and fingers in real browsers."""

import io
import json
import shlex
import shutil

import numpy as np
import pytest
from browser import chromium, firefox
from harness import CHECKOUT, run_sheer
from PIL import Image

MARKUP = "<img src=x onerror=\"document.title='run'\">&amp;.json"
WIDTH, HEIGHT = 40, 30
PANE = "#sorted .pane"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """The page, and the rows of the same comparison by technique."""
    folder = tmp_path_factory.mktemp("report")
    shutil.copy(CHECKOUT / "examples/scenes/crossing.json", folder / MARKUP)
    done = run_sheer("compare", MARKUP, "--size", f"{WIDTH}x{HEIGHT}", "-o", "report.html", "--json", cwd=folder)
    return folder / "report.html", {row["technique"]: row for row in json.loads(done.stdout)["techniques"]}


@pytest.fixture(scope="module", params=[chromium, firefox])
def browser(request, tmp_path_factory):
    with request.param(tmp_path_factory.mktemp("browser")) as started:
        yield started


def opened(browser, report, width, height):
    browser.open(report[0], width, height)
    browser.value("$('#sorted').scrollIntoView()")
    return browser


@pytest.fixture
def page(browser, report):
    return opened(browser, report, 1280, 720)


@pytest.fixture
def phone(browser, report):
    return opened(browser, report, 390, 700)


def place_of(page, x, y):
    """Where the middle of that pixel of the picture is in the window."""
    box = page.box(PANE + " img")
    return np.array([box["x"] + (x + 0.5) * box["width"] / WIDTH, box["y"] + (y + 0.5) * box["height"] / HEIGHT])


def scale(page):
    return page.box(PANE + " img")["width"] / WIDTH


def command(page):
    return page.value("$('#command').value")


def marked_places(page):
    """The middle of the mark on each of the section's three panes, from where the first pane is."""
    return np.array(page.value("""$$('#sorted .mark').filter((mark) => mark.offsetWidth > 0).map((mark) => {
      const own = mark.getBoundingClientRect(), [pane, first] = [mark.parentNode, $('#sorted .pane')].map(
        (one) => one.getBoundingClientRect());
      return [own.x + own.width / 2 - pane.x + first.x, own.y + own.height / 2 - pane.y + first.y]; })"""))


def test_every_picture_loads_and_a_name_stays_text(page, report):
    assert page.value("[$('h1').textContent, document.title]") == [MARKUP, MARKUP + ": sheer compare"]
    ranks = max(row["rank"] for row in report[1].values())
    assert page.value("$$('img').map((image) => image.naturalWidth)") == [WIDTH] * (ranks * 4 + 1)


def test_the_score_explains_the_rank_and_each_technique_has_its_own_cost(page, report):
    head, *rows = page.value("$$('tr').map((row) => [...row.cells].map((cell) => cell.textContent))")
    shown = {row[1]: dict(zip(head, row)) for row in rows}
    assert set(shown) == set(report[1]) - {"exact"}
    for name, row in shown.items():
        known = report[1][name]
        assert [int(row[key]) for key in ("Rank", "Passes", "Bytes")] == [
            known["rank"], known["passes"], known["bytes_per_pixel"]]
        parts = [float(row[key]) for key in ("Four sides", "Popping")] + [known["all_sides"]["glass_error"]]
        assert float(row["Score"]) == pytest.approx(np.linalg.norm(parts), abs=0.02)  # each is rounded to 0.01
    scores = [float(row["Score"]) for row in shown.values()]
    assert scores == sorted(scores)
    assert shown["peel"]["Rank"] == shown["mlab"]["Rank"] and shown["peel"]["Passes"] != shown["mlab"]["Passes"]


def test_using_the_bar_does_not_scroll_the_page(page):
    before = page.value("scrollY")
    page.click("#fit")
    for control in ("backdrop", "command"):
        page.press("Tab")
        assert page.value("[document.activeElement.id, scrollY]") == [control, before]
    page.click("#backdrop")
    assert page.value("scrollY") == before
    page.press("Escape")
    page.value("($('#backdrop').value = 'white', dispatchEvent(new Event('pageshow')))")
    assert page.value("getComputedStyle($('.layer')).backgroundColor") == "rgb(255, 255, 255)"


def test_a_focused_picture_has_a_ring(page):
    box = page.box(PANE)

    def color_beside():
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
        return picture.getpixel((round(box["x"]) - 3, round(box["y"]) + 50))
    page.value("$('#sorted .worst').focus()")
    assert color_beside() == (255, 255, 255)
    page.press("Tab")
    assert color_beside() == (0x0B, 0x62, 0xD6)


def test_a_first_double_click_zooms_to_its_pixel_and_marks_it(page):
    place, box, fitted = place_of(page, 10, 22), page.box(PANE), scale(page)
    assert marked_places(page).size == 0
    page.point("mouse", [place, "Down", "Up", "Down", "Up"])
    assert shlex.split(command(page)) == ["sheer", "explain", MARKUP,
                                          *"--size 40x30 --technique sorted --aa msaa4 --pixel 10,22".split()]
    assert page.box(PANE) == box and scale(page) > 1.5 * fitted
    assert place_of(page, 10, 22) == pytest.approx(place, abs=1)
    assert marked_places(page) == pytest.approx(np.array([place] * 3), abs=1.5)


def test_a_drag_moves_the_picture_and_keeps_the_command(page):
    page.point("mouse", [place_of(page, 20, 15), "Down", "Up", "Down", "Up"])
    chosen, start = command(page), place_of(page, 17, 13)
    page.point("mouse", [start, "Down", start + (20, 10), start + (40, 30), "Up"])
    assert place_of(page, 17, 13) == pytest.approx(start + (40, 30), abs=1)
    assert command(page) == chosen and chosen.endswith("20,15")


def test_the_keyboard_chooses_a_pixel_and_copies_its_command(page):
    def pasted():
        page.value("document.body.appendChild(document.createElement('textarea')).focus({ preventScroll: true })")
        page.press("Control", "v")
        return page.value("document.activeElement.value")
    page.value(f"$('{PANE}').focus()")
    page.press("Enter")
    page.press("Shift", "Right")
    page.press("Control", "c")
    assert pasted() == command(page) and command(page).endswith("21,15")
    page.value(f"$('{PANE}').focus()")
    page.press("Shift", "Down")
    page.value("$('#command').focus()")
    page.press("Tab")
    page.press("Enter")
    assert pasted() == command(page) and command(page).endswith("21,16")


def test_a_button_leads_to_the_worst_pixel(page, report):
    page.click("#sorted .worst")
    assert command(page) == report[1]["sorted"]["explain"] and scale(page) == pytest.approx(16, abs=0.01)
    place, box = place_of(page, *report[1]["sorted"]["worst_pixel"]), page.box(PANE)
    assert box["left"] < place[0] < box["right"] and box["top"] < place[1] < box["bottom"]
    assert marked_places(page)[0] == pytest.approx(place, abs=1)

    page.value("scrollTo(0, 0)")
    page.click("#recommendation .worst")
    assert command(page) == next(row["explain"] for row in report[1].values() if row["recommendation"])
    focused = page.box(".pane:focus")
    assert focused["top"] > page.box("nav")["bottom"] and focused["bottom"] <= 720


def test_the_wipe_the_wheel_the_keys_and_the_slider(page):
    page.value("($('#sorted .wipe').value = 40, $('#sorted .wipe').dispatchEvent(new Event('input')))")
    layers = [page.value("document.elementFromPoint({}, {}).className".format(*place_of(page, x, 1))) for x in (14, 18)]
    assert layers == ["layer", "layer wiped"]

    fitted, (x, y) = scale(page), place_of(page, 20, 15)
    page.value(f"$('{PANE}').dispatchEvent(new WheelEvent('wheel', "
               f"{{ clientX: {x}, clientY: {y}, deltaY: -50, ctrlKey: true }}))")
    assert scale(page) > 1.1 * fitted and place_of(page, 20, 15) == pytest.approx((x, y), abs=1)
    page.value(f"$('{PANE}').focus()")
    page.press("Right")
    assert place_of(page, 20, 15)[0] < x - 10

    page.value("($('#zoom').value = 1, $('#zoom').dispatchEvent(new Event('input')))")
    assert set(page.value("$$('img').map((image) => image.offsetWidth)")) == {96 * WIDTH}
    assert page.value("getComputedStyle($('img')).imageRendering") == "pixelated"
    page.click("#fit")
    assert scale(page) == pytest.approx(fitted)


def test_on_a_phone_the_bar_is_small_nothing_overflows_and_the_focus_stays_clear_of_it(phone):
    phone.point("mouse", [place_of(phone, 5, 5), "Down", "Up"])
    bar = phone.box("nav")
    assert command(phone) and bar["top"] == 0 and bar["height"] < 700 / 8
    assert phone.value("document.documentElement.scrollWidth") <= 390
    for control in phone.value("$$('nav input, nav button, nav select').map((one) => one.getBoundingClientRect())"):
        assert control["right"] <= 390 and control["bottom"] <= bar["bottom"] and control["width"] > 25

    phone.value(f"(scrollBy(0, $('{PANE}').getBoundingClientRect().top - 20), "
                "$('#sorted .worst').focus({ preventScroll: true }))")
    phone.press("Tab")
    assert phone.box(PANE)["top"] >= bar["bottom"]


def test_a_pinch_zooms_about_the_fingers(phone):
    fitted, middle, top = scale(phone), place_of(phone, 18, 14), phone.value("scrollY")
    phone.point("touch", *([middle + side * 20, "Down", *(middle + side * far for far in (30, 45, 60)), "Up"]
                           for side in np.array([(-0.6, -0.8), (0.6, 0.8)])))
    assert scale(phone) == pytest.approx(3 * fitted, rel=0.03)
    assert place_of(phone, 18, 14) == pytest.approx(middle, abs=3)
    assert command(phone) == "" and phone.value("scrollY") == top
