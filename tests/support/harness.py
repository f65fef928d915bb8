"""What the tests of the command, of batches and of the Python module share."""

import base64
import json
import os
import struct
import subprocess
import time
from pathlib import Path

import numpy as np
import psutil
from PIL import Image

CHECKOUT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SHEER_BUILD", CHECKOUT / "build/release")).resolve()
FLOWER = CHECKOUT / "examples/models/flower.glb"


def run_sheer(*words, code=0, **more):
    done = subprocess.run([BUILD / "sheer", *map(str, words)], capture_output=True, encoding="utf-8",
                          errors="replace", timeout=300, **{"input": "", **more})
    assert done.returncode == code, done.stderr
    return done


def pixels(path):
    return np.asarray(Image.open(path).convert("RGBA"))


def write_card(path, color=(1, 0, 0, 1), texture=None):
    """An unlit unit square that faces +z, and that its animation moves 2 to the right in 2 seconds."""
    data = struct.pack("12f8f2f6f", 0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0, *[0.5] * 8, 0, 2, 0, 0, 0, 2, 0, 0)
    look = {"baseColorFactor": color} | ({"baseColorTexture": {"index": 0}} if texture else {})
    floats = {"bufferView": 0, "componentType": 5126}
    model = {
        "asset": {"version": "2.0"}, "extensionsUsed": ["KHR_materials_unlit"],
        "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "mode": 5, "material": 0}]}],
        "materials": [{"pbrMetallicRoughness": look, "alphaMode": "BLEND", "doubleSided": True,
                       "extensions": {"KHR_materials_unlit": {}}}],
        "animations": [{"name": "slide", "samplers": [{"input": 2, "output": 3}],
                        "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]}],
        "accessors": [floats | {"count": 4, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 0]},
                      floats | {"byteOffset": 48, "count": 4, "type": "VEC2"},
                      floats | {"byteOffset": 80, "count": 2, "type": "SCALAR", "min": [0], "max": [2]},
                      floats | {"byteOffset": 88, "count": 2, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": len(data)}],
        "buffers": [{"byteLength": len(data),
                     "uri": "data:application/octet-stream;base64," + base64.b64encode(data).decode()}],
    } | ({"textures": [{"source": 0}], "images": [{"uri": texture}]} if texture else {})
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(model))
    return path


def write_texture(path, color):
    Image.new("RGB", (2, 2), color).save(path)


def write_many_models(folder, count):
    """Every one of another colour, in seven folders, and each twenty-fifth cut short. Gives the number of those."""
    for i in range(count):
        path = write_card(Path(folder, f"shelf{i % 7}", f"card{i}.gltf"), (i % 23 / 22, i // 23 / 22, 0.5, 0.75))
        if i % 25 == 3:
            path.write_bytes(path.read_bytes()[:100 + i])
    return len(range(3, count, 25))


def report(folder):
    return [json.loads(line) for line in Path(folder, "report.jsonl").read_text("utf-8").splitlines()]


def files_but_the_report(folder):
    paths = (path for path in Path(folder).rglob("*") if path.is_file() and path.name != "report.jsonl")
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}


def wait_until(condition):
    for _ in range(30000):
        if result := condition():
            return result
        time.sleep(0.004)
    raise TimeoutError


def children_of(pid):
    return psutil.Process(pid).children()


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
