"""The build back end is setuptools'. This only finds it, so that pip can build sheer with no package index.

pip hides what is installed from a build, and would fetch setuptools anew. Debian keeps a copy for such cases.
"""

import importlib
import sys
from glob import glob
from importlib.util import find_spec
from tempfile import TemporaryDirectory
from zipfile import ZipFile

# Debian 12's does not run on later Pythons.
if find_spec("setuptools") is None and sys.version_info < (3, 12):
    unpacked = TemporaryDirectory()  # setuptools does not find its own metadata inside a wheel
    for wheel in glob("/usr/share/python-wheels/setuptools-*.whl") + glob("/usr/share/python-wheels/wheel-*.whl"):
        with ZipFile(wheel) as archive:
            archive.extractall(unpacked.name)
    sys.path.append(unpacked.name)


def get_requires_for_build_wheel(config_settings: object = None) -> list[str]:
    return [need for name, need in (("setuptools", "setuptools>=64"), ("wheel", "wheel")) if find_spec(name) is None]


get_requires_for_build_sdist = get_requires_for_build_wheel


def __getattr__(hook: str) -> object:
    if hook not in ("build_wheel", "build_sdist", "prepare_metadata_for_build_wheel"):
        raise AttributeError(hook)
    return getattr(importlib.import_module("setuptools.build_meta"), hook)
