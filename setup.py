"""Has CMake compile the module and the command. CMAKE_ARGS in the environment adds to its arguments."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
BUILD = ROOT / "build" / "wheel"


class BuildWithCMake(build_ext):  # type: ignore[misc]  # setuptools has no types
    def run(self) -> None:
        if not shutil.which("cmake"):
            sys.exit("building sheer needs CMake and the libraries that docs/install.md lists; "
                     "on Debian 12, './dev setup' installs them")
        generator = ["-G", "Ninja"] if shutil.which("ninja") else []
        subprocess.run(["cmake", "--fresh", "-S", ROOT, "-B", BUILD, *generator,
                        f"-DPython_EXECUTABLE={sys.executable}", "-DCMAKE_BUILD_TYPE=Release",
                        "-DCMAKE_CXX_FLAGS_RELEASE=-O2 -DNDEBUG", "-DSHEER_BUILD_PYTHON=ON", "-DSHEER_BUILD_TESTS=OFF",
                        "-DSHEER_BUILD_VIEWER=OFF", "-DSHEER_INSTALL=OFF",
                        *shlex.split(os.environ.get("CMAKE_ARGS", ""))], check=True)
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
        # pip builds in a new folder each time. If ccache is asked for, this lets it know the sources again.
        os.environ.setdefault("CCACHE_BASEDIR", str(ROOT))
        subprocess.run(["cmake", "--build", BUILD, "-j", jobs, "--target", "sheer_python", "sheer_programs"],
                       check=True)
        subprocess.run(["cmake", "--install", BUILD, "--strip", "--component", "wheel", "--prefix", self.build_lib],
                       check=True)


VERSION = re.findall(r"project\(sheer VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text("utf-8"))[0]

setup(version=VERSION, ext_modules=[Extension("sheer._native", [])], cmdclass={"build_ext": BuildWithCMake},
      extras_require={"distributed": ["distributed>=2022.12"], "denoiser": [f"sheer-denoiser=={VERSION}"],
                      "cad": [f"sheer-cad=={VERSION}"]},
      options={"build": {"build_base": "build/setuptools"}})
