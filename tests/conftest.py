"""Points the Python tests at one build: the folder in SHEER_BUILD, or else build/release."""

import os
import sys

import pytest
from harness import BUILD

os.environ["PATH"] = f"{BUILD}:{os.environ['PATH']}"
os.environ["PYTHONPATH"] = str(BUILD / "python")
sys.path.insert(0, str(BUILD / "python"))


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
