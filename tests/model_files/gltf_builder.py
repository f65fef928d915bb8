"""Writes small glTF files, shape by shape, and renders them."""

import base64
import json

import numpy as np
from harness import pixels, run_sheer


def data_uri(content):
    return "data:application/octet-stream;base64," + base64.b64encode(content).decode()


def card(left=-1, right=1, z=0, bottom=-1, top=1):
    """A rectangle that faces +z: positions, normals, texture coordinates and triangles."""
    positions = [(left, top, z), (right, top, z), (left, bottom, z), (right, bottom, z)]
    return positions, [(0, 0, 1)] * 4, [(0, 0), (1, 0), (0, 1), (1, 1)], [(0, 2, 1), (1, 2, 3)]


def grid_triangles(steps):
    corners = [row * (steps + 1) + column for row in range(steps) for column in range(steps)]
    return np.array([face for i in corners for face in ((i, i + 1, i + steps + 2), (i, i + steps + 2, i + steps + 1))])


def grid_uvs(steps):
    return np.stack([axis.ravel() for axis in np.meshgrid(*[np.linspace(0, 1, steps + 1)] * 2)], 1)


def ring(steps=24):
    """A torus."""
    a, b = 2 * np.pi * grid_uvs(steps).T
    normals = np.stack([np.cos(a) * np.cos(b), np.sin(a) * np.cos(b), np.sin(b)], 1)
    return np.stack([np.cos(a), np.sin(a), 0 * a], 1) + 0.4 * normals, normals, grid_uvs(steps), grid_triangles(steps)


def ball(centre=(0, 0, 0), radius=1, steps=48):
    a, b = (grid_uvs(steps) * [2 * np.pi, np.pi]).T
    normals = np.stack([np.cos(a) * np.sin(b), np.cos(b), np.sin(a) * np.sin(b)], 1)
    return centre + radius * normals, normals, grid_uvs(steps), grid_triangles(steps)


def lit(color=(1, 1, 1, 1), metallic=0, roughness=0.7, texture=False, mode="OPAQUE", **extensions):
    """A material. Other keywords name KHR_materials extensions."""
    look = {"baseColorFactor": color, "metallicFactor": metallic, "roughnessFactor": roughness}
    return {"pbrMetallicRoughness": look | ({"baseColorTexture": {"index": 0}} if texture else {}), "alphaMode": mode,
            "extensions": {f"KHR_materials_{name}": value for name, value in extensions.items()}}


def unlit(color=(1, 1, 1, 1), mode="BLEND", texture=False):
    return lit(color, texture=texture, mode=mode, unlit={})


def model(*parts, image=None):
    """One mesh of (shape, material) parts. Each has four accessors, in the shape's order, each with its own buffer."""
    arrays = [np.asarray(array, "<u4").reshape(-1, 1) if i == 3 else np.asarray(array, "<f4")
              for shape, _ in parts for i, array in enumerate(shape)]
    primitives = [{"attributes": {"POSITION": 4 * i, "NORMAL": 4 * i + 1, "TEXCOORD_0": 4 * i + 2},
                   "indices": 4 * i + 3, "material": i} for i in range(len(parts))]
    return {
        "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": primitives}], "materials": [material for _, material in parts],
        "buffers": [{"byteLength": array.nbytes, "uri": data_uri(array.tobytes())} for array in arrays],
        "bufferViews": [{"buffer": i, "byteLength": array.nbytes} for i, array in enumerate(arrays)],
        "accessors": [{"bufferView": i, "componentType": 5125 if i % 4 == 3 else 5126, "count": len(array),
                       "type": ["VEC3", "VEC3", "VEC2", "SCALAR"][i % 4]} for i, array in enumerate(arrays)],
    } | ({"textures": [{"source": 0}], "images": [{"uri": image}]} if image else {})


def save(path, gltf):
    path.write_text(json.dumps(gltf))
    return path


def head_on(folder, gltf, *flags, size=16):
    """The saved picture of the square from -1 to 1, seen along -z by an orthographic camera."""
    camera = {"type": "orthographic", "orthographic": {"xmag": 1, "ymag": 1, "znear": 1, "zfar": 20}}
    path = save(folder / "head_on.gltf", gltf | {"cameras": [camera], "scenes": [{"nodes": [0, 1]}],
                                                 "nodes": [*gltf["nodes"], {"camera": 0, "translation": [0, 0, 10]}]})
    run_sheer("render", path, "-o", folder / "head_on.png", "--camera", 0, "--size", size, "--strict", *flags)
    return pixels(folder / "head_on.png").astype(int)
