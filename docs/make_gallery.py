"""Writes docs/images/gallery-*, by running the commands of gallery.md. Run it after ./dev build."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

DOCS = Path(__file__).resolve().parent
PAGE = (DOCS / "gallery.md").read_text("utf-8")

with tempfile.TemporaryDirectory() as folder:
    shutil.copytree(DOCS.parent / "examples", f"{folder}/examples")
    path = f"{DOCS.parent}/build/release:{os.environ['PATH']}"
    for commands in re.findall(r"^```sh\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL):
        subprocess.run(["bash", "-e", "-c", commands], cwd=folder, env={**os.environ, "PATH": path}, check=True)
    for name in re.findall(r"\(images/(.+?)\)", PAGE):
        shutil.copy(f"{folder}/{name}", DOCS / "images")
