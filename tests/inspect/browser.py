"""Drives Chromium and Firefox with real input, over WebDriver BiDi, which both speak."""

import base64
import contextlib
import json
import os
import re
import shutil
import signal
import subprocess
import urllib.request
from pathlib import Path

import pytest
from harness import wait_until

KEYS = {"Tab": "\ue004", "Enter": "\ue007", "Shift": "\ue008", "Control": "\ue009", "Escape": "\ue00c",
        "Left": "\ue012", "Right": "\ue014", "Down": "\ue015"}


class Browser:
    def __init__(self, socket):
        self.socket, self.calls, self.tab = socket, 0, None

    def call(self, method, /, **parameters):
        self.calls += 1
        self.socket.send(json.dumps({"id": self.calls, "method": method, "params": parameters}))
        while (answer := json.loads(self.socket.recv())).get("id") != self.calls:
            pass
        assert answer["type"] == "success", answer
        return answer["result"]

    def open(self, page, width, height):
        self.tab = self.tab or self.call("browsingContext.create", type="tab")["context"]
        self.call("input.releaseActions", context=self.tab)
        self.call("browsingContext.setViewport", context=self.tab, viewport={"width": width, "height": height})
        # A new address each time, or the browser would scroll back to where it was.
        self.call("browsingContext.navigate", context=self.tab, url=f"{page.as_uri()}?{self.calls}", wait="complete")

    def value(self, expression):
        """Of JavaScript, in which $ and $$ find elements, after the next frame."""
        script = ("(async ($, $$) => { await new Promise(requestAnimationFrame);"
                  f"return JSON.stringify([{expression}]); }})"
                  "((s) => document.querySelector(s), (s) => [...document.querySelectorAll(s)])")
        answer = self.call("script.evaluate", expression=script, target={"context": self.tab}, awaitPromise=True)
        assert answer["type"] == "success", answer
        return json.loads(answer["result"]["value"])[0]

    def box(self, selector):
        return self.value(f"$({selector!r}).getBoundingClientRect()")

    def act(self, *sources):
        self.call("input.performActions", context=self.tab, actions=sources)

    def point(self, kind, *tracks):
        """Each track is a pointer's steps: a place to go to, "Down" or "Up"."""
        def action(step):
            if isinstance(step, str):
                return {"type": "pointer" + step, "button": 0}
            return {"type": "pointerMove", "x": round(step[0]), "y": round(step[1]), "duration": 0}
        self.act(*({"type": "pointer", "id": f"{kind}{i}", "parameters": {"pointerType": kind},
                    "actions": [*map(action, track)]} for i, track in enumerate(tracks)))

    def click(self, selector):
        box = self.box(selector)
        self.point("mouse", [(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2), "Down", "Up"])

    def press(self, *chord):
        keys = [KEYS.get(key, key) for key in chord]
        self.act({"type": "key", "id": "keyboard", "actions": [{"type": "keyDown", "value": key} for key in keys] +
                  [{"type": "keyUp", "value": key} for key in keys[::-1]]})

    def screenshot(self):
        return base64.b64decode(self.call("browsingContext.captureScreenshot", context=self.tab)["data"])


@contextlib.contextmanager
def running(command, folder, announcement):
    """Gives the port that the program says it listens on."""
    log = folder / "log.txt"
    with log.open("w") as file:
        process = subprocess.Popen(command, stdout=file, stderr=file, start_new_session=True,
                                   env=os.environ | {"HOME": str(folder)})
    try:
        wait_until(lambda: process.poll() is not None or re.search(announcement, log.read_text()))
        assert process.poll() is None, log.read_text()
        yield re.search(announcement, log.read_text())[1]
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def program(*names):
    return next(filter(None, map(shutil.which, names)), None) or pytest.skip(f"needs {names[0]} on PATH")


def connect(address):
    return Browser(pytest.importorskip("websocket").create_connection(address, timeout=120, suppress_origin=True))


@contextlib.contextmanager
def chromium(folder: Path):
    flags = ("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
             "--disable-component-update --disable-sync --disable-smooth-scrolling").split()
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", f"--user-data-dir={folder / 'profile'}"]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []
    wanted = {"webSocketUrl": True, "goog:chromeOptions": {"binary": program("chromium"), "args": flags}}
    with running([program("chromedriver"), "--port=0"], folder, r"successfully on port (\d+)") as port:
        request = json.dumps({"capabilities": {"alwaysMatch": wanted}}).encode()
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                f"http://127.0.0.1:{port}/session", request) as answer:
            yield connect(json.load(answer)["value"]["capabilities"]["webSocketUrl"].replace("localhost", "127.0.0.1"))


@contextlib.contextmanager
def firefox(folder: Path):
    settings = {"network.dns.disabled": True, "network.proxy.type": 0, "network.trr.mode": 5,
                "general.smoothScroll": False, "dom.w3c_touch_events.enabled": 1}
    (folder / "user.js").write_text("".join(f'user_pref("{k}", {json.dumps(v)});\n' for k, v in settings.items()))
    command = [program("firefox-esr", "firefox"), "--headless", "--profile", folder, "--remote-debugging-port=0"]
    with running(command, folder, r"listening on ws://127.0.0.1:(\d+)") as port:
        browser = connect(f"ws://127.0.0.1:{port}/session")
        browser.call("session.new", capabilities={})
        yield browser
