"""What the tests of the npm package and of the page share."""

import subprocess

import numpy as np
from harness import CHECKOUT, pixels

WASM = CHECKOUT / "build/wasm"


def run(*command, code=0, **more):
    done = subprocess.run([*map(str, command)], capture_output=True, stdin=subprocess.DEVNULL, timeout=600, **more)
    assert done.returncode == code, (done.stdout + done.stderr).decode(errors="replace")
    return done


def output_of(*command, **more):
    return run(*command, **more).stdout.decode()


def npm_sheer(*words, **more):
    return run("node_modules/.bin/sheer", *words, **more)


def rms_apart(first, second):
    """Of two pictures' premultiplied bytes, in 255ths. Neither may be blank."""
    a, b = (pixels(path).astype(float) for path in (first, second))
    assert a[..., 3].any() and b[..., 3].any() and a.shape == b.shape
    for picture in a, b:
        picture[..., :3] *= picture[..., 3:] / 255
    return np.sqrt(np.mean((a - b) ** 2))
