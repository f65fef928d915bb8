"""Runs every command and code sample of the manual.

A page's blocks run in order, in a scratch folder with a copy of examples/, docs/ and schemas/. Before a block,
`<!-- file: NAME -->` saves it for the later ones, and `<!-- not run: REASON -->` exempts it.
"""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from harness import BUILD, CHECKOUT, run_sheer

PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(?:<!-- (file|not run): ([^\n]+) -->\s*)?^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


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
        run("c++", "-std=c++20", f"-I{CHECKOUT}/include", f"-Wl,-rpath,{BUILD}", "sample.cpp", f"-L{BUILD}", "-lsheer")
        run("./a.out")


@each_page
def test_samples_run(page):
    for folder in ["examples", "docs", "schemas"]:
        shutil.copytree(CHECKOUT / folder, folder)
    python, cpp = [], []
    for block in map(Block._make, BLOCK.findall(page.read_text("utf-8"))):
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


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)$", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    text = BLOCK.sub("", page.read_text("utf-8"))
    for name, anchor in re.findall(r'(?:\]\(|src=")(?!\w+:)([^)#"]*)#?([^)"]*)', text):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors_of(target), f"{name}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(CHECKOUT)})" not in readme] == []


def test_the_manual_names_every_flag():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    flags = re.findall(r"^\.B .*?(--[\w-]+)", run_sheer("man-page").stdout.replace("\\-", "-"), re.MULTILINE)
    assert len(flags) > 40
    assert {flag for flag in flags if not re.search(flag + r"(?![\w-])", manual)} == set()
