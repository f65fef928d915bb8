import subprocess
import sys
from pathlib import Path

import pytest
from harness import CHECKOUT

# `scene` and `texture` are side by side, and `frame` reaches `base` only through them.
MODULES = {"src/base": "sheer_module(base)", "src/formats/os": "sheer_module(os USES base)",
           "src/renderer/scene": "sheer_module(scene USES base)",
           "src/renderer/texture": "sheer_module(texture USES base NEEDS glm)",
           "src/renderer/frame": "sheer_module(frame USES scene\n  texture)",
           "src/apps/cli": "sheer_client(program USES os)", "src/apps/viewer": "sheer_client(viewer USES base)",
           "python": "sheer_client(module USES os)"}


def check(modules, file="src/base/a.cpp", include="<vector>"):
    for folder, declaration in modules.items():
        Path(folder).mkdir(parents=True, exist_ok=True)
        Path(folder, "CMakeLists.txt").write_text(declaration + "\n")
    Path(file).parent.mkdir(parents=True, exist_ok=True)
    Path(file).write_text(f"#include {include}\n")
    done = subprocess.run([sys.executable, CHECKOUT / "tools/check_modules.py", "."], capture_output=True, text=True)
    assert done.stderr == ""
    return done


@pytest.mark.parametrize("file, include, allowed", [
    ("src/renderer/scene/a.cpp", '"renderer/scene/a.h"', True),
    ("src/renderer/scene/a.cpp", '"base/a.h"', True),
    ("src/renderer/frame/a.cpp", '"renderer/texture/a.h"', True),
    ("src/renderer/frame/a.cpp", '"base/a.h"', False),
    ("src/renderer/texture/a.cpp", '"renderer/scene/a.h"', False),
    ("src/base/deep/a.h", "<renderer/scene/a.h>", False),
    ("src/base/a.cpp", '"../scene/a.h"', False),
    ("src/formats/os/a.cpp", "<unistd.h>", True),
    ("src/renderer/scene/a.cpp", "<unistd.h>", False),
    ("src/apps/cli/a.cpp", '"sheer/render.h"', True),
    ("src/apps/cli/a.cpp", '"renderer/frame/a.h"', False),
    ("src/apps/viewer/a.cpp", '"apps/cli/a.h"', False),
    ("python/a.cpp", '"apps/cli/a.h"', False),
    ("include/sheer/a.h", "<string_view>", True),
    ("include/sheer/a.h", "<glm/glm.hpp>", False),
    ("src/attic/a.cpp", "<vector>", False),
])
def test_includes(file, include, allowed):
    assert check(MODULES, file, include).returncode == (0 if allowed else 1)


@pytest.mark.parametrize("folder, declaration, message", [
    ("src/base", "sheer_module(base USES frame)", "use each other"),
    ("src/renderer/scene", "sheer_module(scene USES os)", "may not use os"),
    ("src/apps/viewer", "sheer_client(viewer USES cli)", "may not use cli"),
    ("src/apps/cli", "sheer_client(program USES frame)", "may not use frame"),
    ("src/formats/os", "sheer_module(os USES texture)", "may not use texture"),
])
def test_the_graph(folder, declaration, message):
    done = check(MODULES | {folder: declaration})
    assert done.returncode == 1 and message in done.stdout
