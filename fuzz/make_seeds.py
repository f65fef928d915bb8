"""Writes fuzz/seeds/: one glTF that uses all that the reader reads, as text and as a GLB, and its meshopt twin."""

import base64
import io
import json
import struct
import subprocess
from pathlib import Path
from typing import Any

from PIL import Image

Json = dict[str, Any]
COMPONENT_TYPES = {"B": 5121, "h": 5122, "H": 5123, "f": 5126}
WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}

data = bytearray()
views: list[Json] = []
accessors: list[Json] = []


def view(content: bytes) -> int:
    views.append({"buffer": 0, "byteOffset": len(data), "byteLength": len(content)})
    data.extend(content + bytes(-len(content) % 4))
    return len(views) - 1


def accessor(code: str, kind: str, numbers: list[float], **more: Any) -> int:
    accessors.append({"bufferView": view(struct.pack(f"<{len(numbers)}{code}", *numbers)), "type": kind,
                      "componentType": COMPONENT_TYPES[code], "count": len(numbers) // WIDTHS[kind], **more})
    return len(accessors) - 1


def data_uri(content: bytes) -> str:
    return "data:application/octet-stream;base64," + base64.b64encode(content).decode()


def materials() -> list[Json]:
    texture = {"index": 0, "texCoord": 0}
    moved = {"index": 1, "extensions": {"KHR_texture_transform": {"offset": [0, 1], "rotation": 1, "texCoord": 1}}}
    layers = {"ior": {"ior": 1.4}, "emissive_strength": {"emissiveStrength": 2},
              "specular": {"specularFactor": 1, "specularColorTexture": texture},
              "transmission": {"transmissionFactor": 1, "transmissionTexture": moved},
              "volume": {"thicknessFactor": 1, "attenuationDistance": 2, "attenuationColor": [1, 0, 0]},
              "clearcoat": {"clearcoatFactor": 1, "clearcoatNormalTexture": texture},
              "sheen": {"sheenColorFactor": [1, 1, 0]}, "diffuse_transmission": {"diffuseTransmissionFactor": 1}}
    return [{"pbrMetallicRoughness": {"baseColorFactor": [1, 1, 1, 0.5], "baseColorTexture": texture},
             "normalTexture": moved, "emissiveFactor": [1, 0, 0], "alphaMode": "BLEND",
             "extensions": {f"KHR_materials_{name}": value for name, value in layers.items()}},
            {"extensions": {"KHR_materials_pbrSpecularGlossiness": {"diffuseTexture": texture}}},
            {"extensions": {"KHR_materials_unlit": {}}, "alphaMode": "MASK", "alphaCutoff": 0.5}]


def model() -> Json:
    png = io.BytesIO()
    Image.new("RGBA", (2, 2), (255, 0, 0, 128)).save(png, "PNG")
    points = accessor("f", "VEC3", [0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 1])
    sparse = accessor("f", "VEC3", [0, 0, 1] * 4, sparse={
        "count": 1, "indices": {"bufferView": view(b"\2"), "componentType": 5121}, "values": {"bufferView": 0}})
    views[0]["byteStride"] = 12
    turns = accessor("h", "VEC4", [0, 0, 0, 32767] * 4, normalized=True)
    uvs = accessor("H", "VEC2", [0, 0, 65535, 0] * 2, normalized=True)
    weights = accessor("B", "VEC4", [200, 55, 0, 0] * 4, normalized=True)
    times, one_time = accessor("f", "SCALAR", [0, 1, 2, 3]), accessor("f", "SCALAR", [1])
    attributes = {"POSITION": points, "NORMAL": sparse, "TANGENT": turns, "TEXCOORD_0": uvs, "TEXCOORD_1": uvs,
                  "COLOR_0": weights, "JOINTS_0": accessor("B", "VEC4", [0, 1, 0, 0] * 4), "WEIGHTS_0": weights}
    full = {"attributes": attributes, "indices": accessor("H", "SCALAR", [0, 1, 2, 2, 1, 3]), "material": 0,
            "targets": [{"POSITION": sparse, "NORMAL": points}],
            "extensions": {"KHR_materials_variants": {"mappings": [{"material": 1, "variants": [0]}]}}}
    identity: list[float] = [float(i % 5 == 0) for i in range(16)]
    instances = {"attributes": {"TRANSLATION": points, "ROTATION": turns, "SCALE": sparse}}
    return {
        "asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [0, 4]}],
        "nodes": [{"children": [1, 2, 3], "matrix": identity}, {"mesh": 0, "skin": 0, "weights": [0.5]},
                  {"camera": 0, "rotation": [0, 0, 0, 1], "extensions": {"KHR_lights_punctual": {"light": 0}}},
                  {"camera": 1, "translation": [0, 1, 0], "scale": [1, 2, 1]},
                  {"mesh": 1, "extensions": {"EXT_mesh_gpu_instancing": instances}}],
        "meshes": [{"primitives": [full], "weights": [1]},
                   {"primitives": [{"attributes": {"POSITION": points}, "mode": i, "material": 2} for i in (0, 2, 5)]}],
        "skins": [{"joints": [2, 3], "inverseBindMatrices": accessor("f", "MAT4", identity * 2)}],
        "animations": [{"samplers": [{"input": times, "output": turns}, {"input": times, "output": times},
                                     {"input": one_time, "output": accessor("f", "VEC3", [1] * 9),
                                      "interpolation": "CUBICSPLINE"}],
                        "channels": [{"sampler": i, "target": {"node": node, "path": path}} for i, (node, path)
                                     in enumerate([(2, "rotation"), (1, "weights"), (3, "scale")])]}],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}},
                    {"type": "orthographic", "orthographic": {"xmag": 1, "ymag": 1, "znear": 0, "zfar": 9}}],
        "materials": materials(), "samplers": [{"wrapS": 33071, "magFilter": 9728}],
        "textures": [{"source": 0, "sampler": 0}, {"source": 1}],
        "images": [{"bufferView": view(png.getvalue()), "mimeType": "image/png"}, {"uri": "not%20there.png"}],
        "extensions": {"KHR_materials_variants": {"variants": [{"name": "other"}]},
                       "KHR_lights_punctual": {"lights": [{"type": "spot", "spot": {"outerConeAngle": 1}}]}},
        "accessors": accessors, "bufferViews": views, "buffers": [{"byteLength": len(data)}],
    }


def compact(gltf: Json) -> bytes:
    return json.dumps(gltf, separators=(",", ":")).encode()


def embedded(gltf: Json, content: bytes) -> bytes:
    first, *others = gltf["buffers"]
    return compact(gltf | {"buffers": [first | {"uri": data_uri(content)}, *others]})


def main() -> None:
    seeds = Path(__file__).parent / "seeds"
    gltf = model()
    (seeds / "everything.gltf").write_bytes(embedded(gltf, bytes(data)))
    text = compact(gltf)
    text += b" " * (-len(text) % 4)
    chunks = struct.pack("<I", len(text)) + b"JSON" + text + struct.pack("<I", len(data)) + b"BIN\0" + data
    (seeds / "everything.glb").write_bytes(b"glTF" + struct.pack("<II", 2, 12 + len(chunks)) + chunks)

    packed, packed_data = seeds / "meshopt.gltf", seeds / "meshopt.bin"
    del gltf["nodes"][4]["extensions"]  # gltfpack does not read instances
    packed.write_bytes(embedded(gltf, bytes(data)))
    subprocess.run(["gltfpack", "-cc", "-i", packed, "-o", packed], check=True)
    packed.write_bytes(embedded(json.loads(packed.read_bytes()), packed_data.read_bytes()))
    packed_data.unlink()


if __name__ == "__main__":
    main()
