import subprocess
import sys
from pathlib import Path

import pytest
from harness import CHECKOUT


@pytest.mark.parametrize("file, include, allowed", [
    ("src/upper/a.cpp", '"upper/a.h"', True),
    ("src/lower/a.cpp", '"upper/a.h"', True),
    ("src/upper/a.cpp", '"lower/a.h"', False),
    ("src/upper/deep/a.h", "<lower/a.h>", False),
    ("src/upper/a.cpp", '"../lower/a.h"', False),
    ("src/cli/a.cpp", '"sheer/render.h"', True),
    ("src/cli/a.cpp", '"upper/a.h"', False),
    ("src/viewer/a.cpp", '"upper/a.h"', False),
    ("python/a.cpp", '"lower/a.h"', False),
    ("include/sheer/a.h", "<string_view>", True),
    ("include/sheer/a.h", "<glm/glm.hpp>", False),
    ("src/attic/a.cpp", "<vector>", False),
])
def test_rooms(file, include, allowed):
    for folder in ["cmake", "src/upper", "src/lower", Path(file).parent]:
        Path(folder).mkdir(parents=True, exist_ok=True)
    Path("cmake/Rooms.cmake").write_text("set(SHEER_ROOMS upper lower)\n")
    Path(file).write_text(f"#include {include}\n")
    done = subprocess.run([sys.executable, CHECKOUT / "tools/check_rooms.py", "."], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0 if allowed else 1, "")
