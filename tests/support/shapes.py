"""Small glTF models from arrays, for tests that work out the right value on paper."""

import base64
import json
from pathlib import Path

import numpy as np


def square(z=0.0, half=1.0, at=(0, 0), flip=False):
    """Two triangles that face +z."""
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, -1], [1, 1], [-1, 1]]) * half + at
    return np.c_[corners, np.full(6, z)][::-1 if flip else 1]


def box(half=(1, 1, 1), at=(0, 0, 0)):
    """Twelve triangles that face outwards: those along x first, then along y, and then along z."""
    faces = [np.roll(square(side, flip=side < 0), axis + 1, 1) for axis in range(3) for side in (1, -1)]
    return np.concatenate(faces) * half + at


def ball(steps=24):
    """Triangles of the unit sphere, whose positions are their normals too."""
    def point(i, j):
        down, around = np.pi * i / steps, np.pi * j / steps
        return np.sin(down) * np.cos(around), np.cos(down), -np.sin(down) * np.sin(around)
    return np.array([point(i + a, j + b) for i in range(steps) for j in range(2 * steps)
                     for a, b in [(0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1)]])


def material(color=(1, 1, 1, 1), metallic=0, roughness=1, more=(), **extensions):
    """Each keyword is an extension, less its KHR_materials_."""
    return {"pbrMetallicRoughness": {"baseColorFactor": color, "metallicFactor": metallic,
                                     "roughnessFactor": roughness},
            "doubleSided": True, "alphaMode": "BLEND" if color[3] < 1 else "OPAQUE",
            "extensions": {f"KHR_materials_{name}": keys for name, keys in extensions.items()}} | dict(more)


def write_model(path, *parts, sun=None, **more):
    """A part is (triangles, material), and then perhaps more attributes. `sun` is a rotation, as a quaternion."""
    data, accessors, meshes = b"", [], []
    for i, (triangles, _, *attributes) in enumerate(parts):
        named = {}
        for name, values in dict(*attributes, POSITION=triangles).items():
            values = np.asarray(values, "<f4")
            named[name] = len(accessors)
            accessors.append({"bufferView": 0, "byteOffset": len(data), "componentType": 5126, "count": len(values),
                              "type": f"VEC{values.shape[1]}", "min": values.min(0).tolist(),
                              "max": values.max(0).tolist()})
            data += values.tobytes()
        meshes.append({"primitives": [{"attributes": named, "material": i}]})
    nodes = [{"mesh": i, "name": f"part{i}"} for i in range(len(parts))]
    model = {"asset": {"version": "2.0"}, "meshes": meshes, "materials": [part[1] for part in parts], "nodes": nodes,
             "accessors": accessors, "bufferViews": [{"buffer": 0, "byteLength": len(data)}],
             "buffers": [{"byteLength": len(data), "uri": "data:;base64," + base64.b64encode(data).decode()}]}
    if sun:
        nodes.append({"rotation": sun, "extensions": {"KHR_lights_punctual": {"light": 0}}})
        model["extensions"] = {"KHR_lights_punctual": {"lights": [{"type": "directional", "intensity": np.pi}]}}
    Path(path).write_text(json.dumps(model | {"scenes": [{"nodes": list(range(len(nodes)))}]} | more))
    return path
