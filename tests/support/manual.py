"""Runs the commands and code samples of a page of the manual.

A page's blocks run in order, in the working directory, with a copy of examples/, docs/ and schemas/. Before a block,
`<!-- file: NAME -->` saves it for the later ones, and `<!-- not run: REASON -->` exempts it.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from harness import BUILD, CHECKOUT, run_sheer

PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(?:<!-- (file|not run): ([^\n]+) -->\s*)?^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
INSTALLED_HEADERS = os.environ.get("SHEER_INSTALLED_HEADERS")  # set when an installation is tested


class Block(NamedTuple):
    mark: str
    note: str
    language: str
    code: str


def run(*command):
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, f"{command[-1]}\n{done.stdout}{done.stderr}"


def run_json(block):
    if '"sheer"' not in block.code:
        json.loads(block.code)
        return
    name = block.note or "sample.json"
    Path(name).write_text(block.code)
    run_sheer("compose" if '"layers"' in block.code else "render", name, "-o", "sample.png")


def run_cpp(samples):
    """Samples that are only statements make up one program, each in a scope inside the one before."""
    programs = [code for code in samples if "int main(" in code]
    if lines := [line for code in samples if code not in programs for line in ["{", *code.splitlines()]]:
        includes = "".join(line + "\n" for line in lines if line.startswith("#include"))
        body = "\n".join(line for line in lines if not line.startswith("#include"))
        programs.append(f"{includes}int main() {{\n{body}\n{'}' * (len(samples) - len(programs))}}}\n")
    for program in programs:
        Path("sample.cpp").write_text(program)
        headers, library = INSTALLED_HEADERS or CHECKOUT / "include", (BUILD / "libsheer.so").resolve().parent
        run("c++", "-std=c++20", f"-I{headers}", f"-Wl,-rpath,{library}", "sample.cpp", f"-L{library}", "-lsheer")
        run("./a.out")


def blocks_of(page):
    return [*map(Block._make, BLOCK.findall(page.read_text("utf-8")))]


def run_page(page):
    for folder in ["examples", "docs", "schemas"]:
        shutil.copytree(CHECKOUT / folder, folder)
    python, cpp = [], []
    for block in blocks_of(page):
        if block.mark == "file":
            Path(block.note).parent.mkdir(parents=True, exist_ok=True)
            Path(block.note).write_text(block.code)
        if block.mark == "not run" or block.language == "text":
            continue
        if block.language == "sh":
            run("bash", "-e", "-c", block.code)
        elif block.language == "json":
            run_json(block)
        elif block.language in ("python", "cpp"):
            (python if block.language == "python" else cpp).append(block.code)
        else:
            assert block.mark == "file", f"a block of '{block.language}' is neither run nor exempt:\n{block.code}"
    if python:
        Path("sample.py").write_text("\n".join(python))
        run(sys.executable, "-B", "sample.py")
    run_cpp(cpp)
