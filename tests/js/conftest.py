"""The npm package, packed and installed outside the checkout. `./dev wasm --check` runs the tests of this folder."""

import os
import shutil
import sys

import pytest
from harness import CHECKOUT
from installed import WASM, output_of

sys.path.append(str(CHECKOUT / "tests/inspect"))  # for browser.py


@pytest.fixture(scope="session")
def project(tmp_path_factory):
    """A folder that was empty before `npm install`."""
    folder = tmp_path_factory.mktemp("project")
    tarball = (os.environ.get("SHEER_NPM_PACKAGE")
               or folder / output_of("npm", "pack", "--silent", WASM / "package", cwd=folder).strip())
    (folder / "package.json").write_text('{"type": "module"}')
    output_of("npm", "install", "--offline", "--no-audit", "--no-fund", tarball, cwd=folder)
    shutil.copytree(CHECKOUT / "examples", folder / "examples")
    return folder


@pytest.fixture
def in_project(project, tmp_path):
    """The working folder gets the installed package, and the examples."""
    for name in ("node_modules", "package.json", "examples"):
        (tmp_path / name).symlink_to(project / name)
