"""One build of the module is right under NumPy 1 and 2, whichever pybind11 it was built with."""

import os
import shutil
import subprocess
import sys

import pytest
from harness import BUILD, CHECKOUT

PROGRAM = """
import sys
import numpy as np
import sheer

assert np.__version__.startswith(sys.argv[1] + ".")
corners = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
texture = np.full((4, 6, 4), [0, 0, 65535, 65535], ">u2")[::2, ::2]
square = sheer.Mesh(np.asfortranarray(corners), [[0, 1, 2], [0, 2, 3]], uvs=np.zeros((4, 2)),
                    material=sheer.Material(texture=texture, unlit=True))
front = {"size": (12, 8), "position": (0, 0, 3), "target": (0, 0, 0), "fov": 45}
for dtype, white in [(np.uint8, 255), (np.uint16, 65535), (np.float32, 1)]:
    picture = sheer.render(square, dtype=dtype, **front)
    assert picture.shape == (8, 12, 4) and picture.dtype == dtype
    assert picture.flags.c_contiguous and picture.flags.writeable
    assert np.allclose(picture[4, 6], [0, 0, white, white]) and not picture[4, 0].any()
view, = sheer.views(square, maps=["depth", "object", "deep"], **front)
assert np.isclose(view.maps["depth"][4, 6], 3) and view.maps["object"][4, 6] == 1
assert view.maps["deep_counts"].sum() == len(view.maps["deep"]) > 0
sheer.save_image(view.picture[::-1, :7], "a.png")
assert np.array_equal(sheer.load_image("a.png"), view.picture[::-1, :7])
"""


def python_with_numpy(major):
    """This Python if its NumPy is that one, and else one from conda-forge, which stays in the build folder."""
    import numpy
    if numpy.__version__.startswith(f"{major}."):
        return sys.executable
    home = BUILD / f"numpy-{major}"
    if not (home / "complete").exists():
        if not shutil.which("micromamba"):
            pytest.skip(f"NumPy {major} needs micromamba")
        shutil.rmtree(home, ignore_errors=True)
        subprocess.run(["micromamba", "create", "--quiet", "--yes", "--prefix", home, "--override-channels",
                        "--channel", "conda-forge", "python={}.{}".format(*sys.version_info), f"numpy={major}"],
                       check=True, env=os.environ | {"LD_PRELOAD": ""})
        (home / "complete").touch()
    return home / "bin/python"


@pytest.mark.parametrize("major", [1, 2])
def test_arrays_go_in_and_come_out(major):
    done = subprocess.run([python_with_numpy(major), "-B", "-c", PROGRAM, str(major)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_module_does_not_read_numpys_own_structs():
    """This holds the line where there is no NumPy 2 to test with."""
    sources = (CHECKOUT / "python/native").iterdir()
    assert [path.name for path in sources if "#include <pybind11/numpy.h>" in path.read_text()] == []
