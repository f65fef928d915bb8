"""The static page, worked with the mouse, the keyboard and fingers in real browsers."""

import base64
import contextlib
import functools
import http.server
import io
import json
import threading
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest
from browser import chromium, firefox
from harness import CHECKOUT, FLOWER, run_sheer, write_card, write_texture
from installed import WASM, rms_apart
from PIL import Image

MARKUP = "<img src=x onerror=\"document.title='run'\">"
CROSSING = CHECKOUT / "examples/scenes/crossing.json"


class Site:
    """Serves the page's files and nothing else. With `isolated`, it sends the two headers that allow threads."""

    def __init__(self, isolated):
        self.isolated, self.requests = isolated, []
        site = self

        class Handler(http.server.SimpleHTTPRequestHandler):
            def end_headers(self):
                if isolated:
                    self.send_header("Cross-Origin-Opener-Policy", "same-origin")
                    self.send_header("Cross-Origin-Embedder-Policy", "require-corp")
                super().end_headers()

            def log_request(self, code, size=None):
                site.requests.append((self.command, self.path, int(code)))

        handler = functools.partial(Handler, directory=WASM / "page")
        self.server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler)
        threading.Thread(target=self.server.serve_forever, daemon=True).start()

    def as_uri(self):
        return f"http://127.0.0.1:{self.server.server_port}/"


class Page:
    def __init__(self, browser, site):
        self.browser, self.site = browser, site
        self.value, self.press, self.point = browser.value, browser.press, browser.point

    def click(self, selector):
        self.value(f"$({selector!r}).scrollIntoView({{ block: 'nearest' }})")
        self.browser.click(selector)

    def open(self, width, height):
        self.browser.open(self.site, width, height)
        self.wait_for("$('#name').textContent == 'demo.glb'")

    def wait_for(self, expression):
        deadline = time.monotonic() + 120
        while not (found := self.value(expression)):
            assert time.monotonic() < deadline, (expression, self.text("#status"), self.text("#error"))
            time.sleep(0.1)
        return found

    def settle(self):
        self.wait_for("$('#progress').hidden")
        assert self.value("$('#stage').dataset.state") == "sharp", self.text("#error")

    def text(self, selector):
        return self.value(f"$({selector!r}).innerText")

    def choose(self, selector, value):
        self.value(f"$({selector!r}).value = {value!r}, $({selector!r}).dispatchEvent(new Event('change'))")

    def drop(self, files):
        """A driver cannot drag from the desktop, so this makes the event. `files` has the bytes of each name."""
        encoded = json.dumps({name: base64.b64encode(content).decode() for name, content in files.items()})
        self.value(f"""(() => {{
          const dataTransfer = new DataTransfer();
          for (const [name, text] of Object.entries({encoded}))
            dataTransfer.items.add(new File([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))], name));
          const event = new Event('drop', {{ bubbles: true, cancelable: true }});
          $('#stage').dispatchEvent(Object.assign(event, {{ dataTransfer }}));
        }})()""")

    def pick(self, selector, path):
        """As the browser's dialog would."""
        found = self.browser.call("browsingContext.locateNodes", context=self.browser.tab,
                                  locator={"type": "css", "value": selector})["nodes"][0]
        self.browser.call("input.setFiles", context=self.browser.tab, element={"sharedId": found["sharedId"]},
                          files=[str(Path(path).resolve())])

    def show(self, path):
        self.drop({path.name: path.read_bytes()})
        self.settle()
        assert self.text("#name") == path.name

    def canvas(self, name="right"):
        return io.BytesIO(base64.b64decode(self.value(f"$('#{name}').toDataURL()").split(",")[1]))

    def size(self):
        return "x".join(map(str, self.value("[$('#right').width, $('#right').height]")))

    def middle(self):
        box = self.browser.box("#stage")
        return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


@pytest.fixture(scope="module", params=[(chromium, True), (chromium, False), (firefox, False)],
                ids=["chromium-threads", "chromium-plain", "firefox-plain"])
def phone(request, tmp_path_factory):
    start, isolated = request.param
    site = Site(isolated)
    with contextlib.closing(site.server.socket), start(tmp_path_factory.mktemp("browser")) as browser:
        page = Page(browser, site)
        page.open(390, 700)
        yield page
        site.server.shutdown()


@pytest.fixture
def page(phone):
    phone.value("scrollTo(0, 0)")
    phone.choose("#technique", "exact")
    return phone


def middle_color(page):
    picture = Image.open(page.canvas())
    return picture.getpixel((picture.width // 2, picture.height // 2))


def test_an_example_is_drawn_as_it_is_natively_and_fits_a_phone(page):
    assert page.value("crossOriginIsolated") == page.site.isolated
    page.choose("#example", "flower.glb")
    page.settle()
    run_sheer("render", FLOWER, "--size", page.size(), "-o", "native.png")
    assert rms_apart(page.canvas(), "native.png") < 1
    assert page.value("document.documentElement.scrollWidth <= innerWidth")


def test_files_and_a_zip_bring_their_textures(page):
    write_card("card.gltf", (1, 1, 1, 1), "skin.png")
    write_texture("skin.png", "#00ff00")
    page.drop({name: Path(name).read_bytes() for name in ("skin.png", "card.gltf")})
    page.settle()
    assert middle_color(page) == (0, 255, 0, 255)
    write_texture("skin.png", "#0000ff")
    with zipfile.ZipFile("card.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in "card.gltf", "skin.png":
            archive.write(name, f"inner/{name}")
    page.pick("#files", "card.zip")
    page.wait_for("$('#name').textContent == 'card.zip'")
    page.settle()
    assert middle_color(page) == (0, 0, 255, 255)


def test_a_dropped_folder_offers_each_of_its_models(page, request):
    if "firefox" in request.node.name:
        pytest.skip("only Chromium's driver can drag a folder from the disk")
    write_card("kit/models/a.gltf", (1, 1, 1, 1), "../art/skin.png")
    write_card("kit/models/b.gltf", (1, 0, 0, 1))
    Path("kit/art").mkdir()
    write_texture("kit/art/skin.png", "#ffff00")
    session = page.browser.call("goog:cdp.getSession", context=page.browser.tab)["session"]
    x, y = page.middle()
    for step in "dragEnter", "dragOver", "drop":
        data = {"items": [], "files": [str(Path("kit").resolve())], "dragOperationsMask": 1}
        page.browser.call("goog:cdp.sendCommand", session=session, method="Input.dispatchDragEvent",
                          params={"type": step, "x": x, "y": y, "data": data})
    page.wait_for("$('#name').textContent == 'kit/models/a.gltf'")
    page.settle()
    assert middle_color(page) == (255, 255, 0, 255)
    page.choose("#model", "kit/models/b.gltf")
    page.settle()
    assert middle_color(page) == (255, 0, 0, 255)


def test_the_camera_orbits_and_zooms_with_small_frames_and_then_a_sharp_one(page):
    page.show(write_card("card.gltf"))
    start, sharp = page.canvas(), page.size()
    page.value("window.widths = [], new MutationObserver(() => widths.push($('#right').width))"
               ".observe($('#right'), { attributes: true })")
    middle = page.middle()
    page.point("mouse", [middle, "Down", middle + (20, 0), middle + (60, 30), "Up"])
    page.settle()
    assert rms_apart(page.canvas(), start) > 5 and page.size() == sharp
    assert page.value("widths[0] <= 0.51 * widths.at(-1)")
    page.click("#reset")
    page.settle()
    assert rms_apart(page.canvas(), start) == 0

    page.value("scrollTo(0, 0), $('#stage').focus({ preventScroll: true })")
    page.press("Right")
    page.settle()
    assert rms_apart(page.canvas(), start) > 5
    page.press("Left")
    page.settle()
    assert rms_apart(page.canvas(), start) < 1

    def area():
        return np.asarray(Image.open(page.canvas()))[..., 3].mean()
    before = area()
    page.point("touch", *([middle + (side * 100, 0), "Down", middle + (side * 50, 0), "Up"] for side in (-1, 1)))
    page.settle()
    assert area() / before == pytest.approx(0.25, abs=0.03)


def test_the_wipe_shows_a_technique_beside_the_right_picture_and_the_png_is_saved(page):
    page.show(CROSSING)
    page.choose("#technique", "sorted")
    page.settle()
    run_sheer("render", CROSSING, "--size", page.size(), "--technique", "sorted", "--aa", "msaa4", "-o", "sorted.png")
    run_sheer("render", CROSSING, "--size", page.size(), "--light", "fast", "-o", "exact.png")
    assert rms_apart(page.canvas("left"), "sorted.png") < 1 and rms_apart(page.canvas(), "exact.png") < 1

    def seen_after(key):
        page.value("$('#wipe').focus({ preventScroll: true })")
        page.press(key)
        box = page.browser.box("#stage")
        screen = Image.open(io.BytesIO(page.browser.screenshot()))
        screen.crop([round(box[side]) for side in ("left", "top", "right", "bottom")]).save("seen.png")
        return {name: rms_apart("seen.png", f"{name}.png") for name in ("sorted", "exact")}
    all_exact, all_sorted = seen_after("\ue011"), seen_after("\ue010")  # Home and End
    assert all_exact["exact"] < all_exact["sorted"] and all_sorted["sorted"] < all_sorted["exact"]

    page.value("URL.createObjectURL = (blob) => (window.blob = blob, '#'), "
               "HTMLAnchorElement.prototype.click = function () { window.saved = this.download; }")
    page.click("#save")
    assert page.wait_for("window.saved") == "crossing-sorted.png"
    saved = page.value("[...new Uint8Array(await blob.arrayBuffer())]")
    assert rms_apart(io.BytesIO(bytes(saved)), "sorted.png") < 1


def test_a_pixel_is_explained_and_names_stay_text(page):
    model = json.loads(write_card("card.gltf", (1, 0, 0, 0.25), f"{MARKUP}.png").read_text())
    model["nodes"][0]["name"] = MARKUP
    page.drop({f"{MARKUP}.gltf": json.dumps(model).encode()})
    page.settle()
    page.point("touch", [page.middle(), "Down", "Up"])
    cells = page.wait_for("$('#explanation td') && $$('#explanation tbody td').map((cell) => cell.textContent)")
    assert MARKUP in cells[0] and cells[2] == "0.25"
    assert MARKUP in page.text("#name") and MARKUP in page.text("#warnings")
    assert page.value("[$$('img').length, document.title == 'run']") == [0, False]

    x, y = map(int, page.text("#explanation h2").removeprefix("Pixel ").split(", "))
    page.value("$('#stage').focus({ preventScroll: true })")
    page.press("Shift", "Right")
    page.press("Enter")
    page.wait_for(f"$('#explanation h2').textContent == 'Pixel {x + 8}, {y}'")


def test_the_ranking_can_be_cancelled_and_leads_to_a_technique(page):
    page.show(FLOWER)
    page.click("#rank")
    assert page.text("#status").startswith("Ranking")
    page.click("#cancel")
    page.wait_for("$('#progress').hidden")
    assert page.value("$('#ranking').hidden && $('#error').hidden")

    page.show(CROSSING)
    page.click("#rank")
    names = page.wait_for("$('#ranking button') && $$('#ranking button').map((button) => button.textContent)")
    assert len(names) == 14 and names.index("peel") < names.index("sorted")
    assert page.value("document.documentElement.scrollWidth <= innerWidth")
    page.value("$('#ranking button').focus()")
    page.press("Enter")
    page.settle()
    assert page.text("#left-name") == names[0]


@pytest.mark.parametrize("name, content, said", [
    ("cut.glb", FLOWER.read_bytes()[:999], "cut.glb: "), ("a.txt", b"a", "a.txt is not a model"),
    ("a.step", b"ISO-10303-21;", "STEP and IGES files are not in")], ids=["damaged", "no model", "left out"])
def test_a_bad_file_gives_an_error_and_the_page_goes_on(page, name, content, said):
    page.drop({name: content})
    assert said in page.wait_for("$('#error').innerText")
    page.show(write_card("card.gltf"))
    assert page.value("$('#error').hidden")


def test_a_long_explanation_stays_on_a_wide_page(page):
    def resize(width, height):
        page.browser.call("browsingContext.setViewport", context=page.browser.tab,
                          viewport={"width": width, "height": height})
    page.show(CROSSING)
    resize(1280, 560)
    page.choose("#technique", "sorted")
    page.settle()
    page.point("mouse", [page.middle(), "Down", "Up"])
    page.settle()
    assert page.value("$('#explanation').getBoundingClientRect().bottom > innerHeight")
    assert page.browser.box("#explanation")["left"] > page.browser.box("#stage")["right"]
    resize(390, 700)


def test_the_page_only_asked_for_its_own_files(page):
    assert {(method, code) for method, _, code in page.site.requests} <= {("GET", 200), ("GET", 304)}
    assert "default-src 'self'" in page.value("$('meta[http-equiv]').content")
