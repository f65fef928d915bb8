import subprocess
import sys
from pathlib import Path

import pytest
from harness import CHECKOUT

# `scene` and `texture` are side by side, and `render` reaches `core` only through `scene`.
ROOMS = {"src/core": "sheer_room(core)", "src/os": "sheer_room(os USES core)",
         "src/scene": "sheer_room(scene USES core)", "src/texture": "sheer_room(texture USES core NEEDS glm)",
         "src/render": "sheer_room(render USES scene\n  texture)", "src/cli": "sheer_client(program USES os)",
         "src/viewer": "sheer_client(viewer USES core)", "python": "sheer_client(module USES os)"}


def check(rooms, file="src/core/a.cpp", include="<vector>"):
    for folder, declaration in rooms.items():
        Path(folder).mkdir(parents=True, exist_ok=True)
        Path(folder, "CMakeLists.txt").write_text(declaration + "\n")
    Path(file).parent.mkdir(parents=True, exist_ok=True)
    Path(file).write_text(f"#include {include}\n")
    done = subprocess.run([sys.executable, CHECKOUT / "tools/check_rooms.py", "."], capture_output=True, text=True)
    assert done.stderr == ""
    return done


@pytest.mark.parametrize("file, include, allowed", [
    ("src/scene/a.cpp", '"scene/a.h"', True),
    ("src/scene/a.cpp", '"core/a.h"', True),
    ("src/render/a.cpp", '"texture/a.h"', True),
    ("src/render/a.cpp", '"core/a.h"', False),
    ("src/texture/a.cpp", '"scene/a.h"', False),
    ("src/core/deep/a.h", "<scene/a.h>", False),
    ("src/core/a.cpp", '"../scene/a.h"', False),
    ("src/os/a.cpp", "<unistd.h>", True),
    ("src/scene/a.cpp", "<unistd.h>", False),
    ("src/cli/a.cpp", '"sheer/render.h"', True),
    ("src/cli/a.cpp", '"render/a.h"', False),
    ("src/viewer/a.cpp", '"cli/a.h"', False),
    ("python/a.cpp", '"cli/a.h"', False),
    ("include/sheer/a.h", "<string_view>", True),
    ("include/sheer/a.h", "<glm/glm.hpp>", False),
    ("src/attic/a.cpp", "<vector>", False),
])
def test_includes(file, include, allowed):
    assert check(ROOMS, file, include).returncode == (0 if allowed else 1)


@pytest.mark.parametrize("folder, declaration, message", [
    ("src/core", "sheer_room(core USES render)", "use each other"),
    ("src/scene", "sheer_room(scene USES os)", "the renderer uses os"),
    ("src/viewer", "sheer_client(viewer USES cli)", "may not use cli"),
    ("src/cli", "sheer_client(program USES render)", "may not use render"),
])
def test_the_graph(folder, declaration, message):
    done = check(ROOMS | {folder: declaration})
    assert done.returncode == 1 and message in done.stdout
