"""A plain renderer of splats in double precision, after Kerbl and others, and writers of their formats."""

import base64
import gzip
import io
import json
import struct
import zipfile
from pathlib import Path

import numpy as np
import sheer
from PIL import Image
from shapes import material, write_model

C0 = 0.5 / np.sqrt(np.pi)


def random_splats(count, seed=1):
    random = np.random.default_rng(seed)
    turns = random.normal(size=(count, 4))
    return sheer.Splats(random.uniform(-1, 1, (count, 3)), np.exp(random.uniform(-4, -1.5, (count, 3))),
                        turns / np.linalg.norm(turns, axis=1)[:, None], random.uniform(0.1, 0.95, count),
                        random.uniform(0.1, 0.9, (count, 3)), harmonics=random.uniform(-0.2, 0.2, (count, 15, 3)))


def harmonics_at(x, y, z):
    root = np.sqrt(np.array([3, 15, 5, 35 / 2, 105, 21 / 2, 7]) / np.pi) / 4
    return np.array([-2 * root[0] * y, 2 * root[0] * z, -2 * root[0] * x, 2 * root[1] * x * y, -2 * root[1] * y * z,
                     root[2] * (3 * z * z - 1), -2 * root[1] * x * z, root[1] * (x * x - y * y),
                     -root[3] * y * (3 * x * x - y * y), 2 * root[4] * x * y * z, -root[5] * y * (5 * z * z - 1),
                     root[6] * z * (5 * z * z - 3), -root[5] * x * (5 * z * z - 1), root[4] * z * (x * x - y * y),
                     -root[3] * x * (x * x - 3 * y * y)])


def reference(splats, pose, focal, size, by_distance=False):
    """From 0 to 255 in the splats' own colour space, on black."""
    pose = np.asarray(pose, float)
    to_camera, eye = (pose[:3, :3] * [1, -1, -1]).T, pose[:3, 3]
    seen = (splats.positions - eye) @ to_camera.T
    color, passed = np.zeros((size, size, 3)), np.ones((size, size))
    for i in np.argsort(np.linalg.norm(seen, axis=1) if by_distance else seen[:, 2], kind="stable"):
        (x, y, z), axis, w = seen[i], splats.rotations[i][:3], splats.rotations[i][3]
        cross = np.cross(np.eye(3), axis)
        axes = focal / z * np.array([[1, 0, -x / z], [0, 1, -y / z]]) @ to_camera
        axes = axes @ (np.eye(3) + 2 * w * cross + 2 * cross @ cross) * splats.scales[i]
        spread, middle = axes @ axes.T + 0.3 * np.eye(2), focal * np.array([x, y]) / z + size / 2
        (left, top), (right, bottom) = (np.clip(middle + side * (4 * np.sqrt(np.diag(spread)) + 1), 0, size).astype(int)
                                        for side in (-1, 1))
        offsets = np.dstack(np.meshgrid(np.arange(left, right), np.arange(top, bottom))) + 0.5 - middle
        squares = ((offsets @ np.linalg.inv(spread)) * offsets).sum(2)
        alpha = np.minimum(splats.opacities[i] * np.exp(-squares / 2), 0.99)
        weight = np.where(alpha < 1 / 255, 0, alpha) * passed[top:bottom, left:right]
        sight = (splats.positions[i] - eye) / np.linalg.norm(seen[i])
        own = splats.colors[i] + harmonics_at(*sight)[:len(splats.harmonics[i])] @ splats.harmonics[i]
        color[top:bottom, left:right] += weight[..., None] * np.maximum(own, 0)
        passed[top:bottom, left:right] -= weight
    return np.minimum(color, 1) * 255


def psnr(a, b):
    return 10 * np.log10(255 ** 2 / np.mean((np.asarray(a, float)[..., :3] - b[..., :3]) ** 2 + 1e-12))


def read_sog(folder):
    meta = json.loads(Path(folder, "meta.json").read_text())

    def image(name):
        return np.asarray(Image.open(Path(folder, name + ".webp")).convert("RGBA"), int).reshape(-1, 4)
    low, high, turns, scales, colors, labels = (image(name)[:meta["count"]] for name in [
        "means_l", "means_u", "quats", "scales", "sh0", "shN_labels"])
    lower, upper = np.array(meta["means"]["mins"]), np.array(meta["means"]["maxs"])
    logs = lower + (upper - lower) * (high * 256 + low)[:, :3] / 65535
    three = (turns[:, :3] / 255 - 0.5) * np.sqrt(2)
    wxyz = [np.insert(q, mode - 252, np.sqrt(max(1 - q @ q, 0))) for q, mode in zip(three, turns[:, 3])]
    palette = np.take(meta["shN"]["codebook"], image("shN_centroids")[:, :3])
    palette = palette.reshape(-1, [3, 8, 15][meta["shN"]["bands"] - 1], 3)
    return sheer.Splats(np.sign(logs) * np.expm1(abs(logs)), np.exp(np.take(meta["scales"]["codebook"], scales[:, :3])),
                        np.roll(wxyz, -1, 1), colors[:, 3] / 255,
                        0.5 + C0 * np.take(meta["sh0"]["codebook"], colors[:, :3]),
                        harmonics=palette[labels[:, 0] + 256 * labels[:, 1]])


def as_bytes(values):
    return np.rint(values).clip(0, 255).astype("u1")


def ply_of(*elements):
    """Each is a name, a type, the names of the properties, and their columns."""
    head = "".join(f"element {name} {len(rows)}\n" + "".join(f"property {kind} {key}\n" for key in keys)
                   for name, kind, keys, rows in elements)
    types = {"float": "<f4", "uint": "<u4", "uchar": "u1"}
    return (f"ply\nformat binary_little_endian 1.0\n{head}end_header\n".encode()
            + b"".join(np.asarray(rows, types[kind]).tobytes() for _, kind, _, rows in elements))


def numbered(name, count):
    return [f"{name}_{i}" for i in range(count)]


def by_channel(s):
    return s.harmonics.transpose(0, 2, 1).reshape(len(s.positions), -1)


def smallest_three(quaternions):
    largest = abs(quaternions).argmax(1)
    return np.array([np.delete(q, i) * np.sign(q[i]) * np.sqrt(2) for q, i in zip(quaternions, largest)]), largest


def plain_ply(s):
    keys = [*"xyz", *numbered("f_dc", 3), *numbered("f_rest", 45), "opacity",
            *numbered("scale", 3), *numbered("rot", 4)]
    return ply_of(("vertex", "float", keys, np.c_[s.positions, (s.colors - 0.5) / C0, by_channel(s),
                                                  np.log(s.opacities / (1 - s.opacities)), np.log(s.scales),
                                                  np.roll(s.rotations, 1, 1) * 3]))


def compressed_ply(s):
    def pack(shares, bits):
        return np.rint(shares * (2 ** np.array(bits) - 1)) @ 2.0 ** (np.cumsum(bits[::-1])[::-1] - bits)
    three, largest = smallest_three(np.roll(s.rotations, 1, 1))
    words = np.c_[pack(s.positions / 2 + 0.5, [11, 10, 11]), pack(three / 2 + 0.5, [10] * 3) + largest * 2 ** 30,
                  pack(np.log(s.scales) / 4 + 1, [11, 10, 11]), pack(np.c_[s.colors, s.opacities], [8] * 4)]
    ranges = [f"{end}_{kind}{axis}" for kind in ("", "scale_") for end in ("min", "max") for axis in "xyz"]
    return ply_of(("chunk", "float", ranges, [np.repeat([-1, 1, -4, 0], 3)] * (len(words) // 256 + 1)),
                  ("vertex", "uint", [f"packed_{key}" for key in ("position", "rotation", "scale", "color")], words),
                  ("sh", "uchar", numbered("f_rest", 45), (by_channel(s) / 8 + 0.5) * 256))


def dot_splat(s):
    floats = np.c_[s.positions, s.scales].astype("<f4").view("u1")
    return np.c_[floats, as_bytes(np.c_[s.colors * 255, s.opacities * 255,
                                        np.roll(s.rotations, 1, 1) * 128 + 128])].tobytes()


def spz(s, version, flags=0, extensions=b""):
    flags |= 2 * bool(extensions)
    three, largest = smallest_three(s.rotations)
    packed = (np.rint(abs(three) * 511) + 512 * (three < 0)) @ [2 ** 20, 2 ** 10, 1] + largest * 2 ** 30
    streams = [array.tobytes() for array in [
        np.rint(s.positions * 4096).astype("<i4").view("u1").reshape(-1, 4)[:, :3], as_bytes(s.opacities * 255),
        as_bytes(((s.colors - 0.5) / C0 * 0.15 + 0.5) * 255), as_bytes((np.log(s.scales) + 10) * 16),
        as_bytes((s.rotations[:, :3] * np.sign(s.rotations[:, 3:]) + 1) * 127.5)
        if version < 3 else packed.astype("<u4"),
        as_bytes(s.harmonics * 128 + 128)]]
    head = struct.pack("<4sII4B", b"NGSP", version, len(packed), 3, 12, flags, 6 * (version == 4))
    if version < 4:
        return gzip.compress(head + b"".join(streams) + extensions)
    # Zstandard frames of one raw block.
    frames = [b"\x28\xb5\x2f\xfd\xa0" + struct.pack("<I", len(data)) + (len(data) << 3 | 1).to_bytes(3, "little") + data
              for data in streams]
    table = b"".join(struct.pack("<QQ", len(frame), len(data)) for frame, data in zip(frames, streams))
    return head + struct.pack("<I12x", 32 + len(extensions)) + extensions + table + b"".join(frames)


def sog(s, version=2, folder="", **more):
    count = len(s.positions)
    fixed = np.rint((np.sign(s.positions) * np.log1p(abs(s.positions)) + 1) / 2 * 65535).astype(int)
    three, largest = smallest_three(np.roll(s.rotations, 1, 1))
    palette = np.resize((s.harmonics + 0.25) * 510, (count // 64 + 1, 64 * 15, 3))
    images = {"low": fixed % 256, "high": fixed // 256, "quats": np.c_[(three + 1) * 127.5, largest + 252],
              "scales": (np.log(s.scales) + 4) * 63.75, "sh0": np.c_[s.colors, s.opacities] * 255, "palette": palette,
              "labels": np.c_[np.arange(count) % 256, np.arange(count) // 256, np.zeros(count)]}
    if version == 3:
        turns = s.rotations * np.sign(s.rotations[:, 3:])
        axes = turns[:, :3] / np.linalg.norm(turns[:, :3], axis=1)[:, None]
        images["quats"] = axes * np.arccos(turns[:, 3:]) * 2 / np.pi * 127 + 128
        images["sh0"][:, 3] = np.sqrt(s.opacities) * 204

    def coded(first, last, *files):
        return {"codebook": np.linspace(first, last, 256).tolist(), "files": [f"{name}.png" for name in files]}
    meta = {"version": version, "count": count, **more,
            "means": {"mins": [-1] * 3, "maxs": [1] * 3, "files": ["low.png", "high.png"]},
            "quats": {"files": ["quats.png"]}, "scales": coded(-4, 0, "scales"),
            "sh0": coded(-0.5 / C0, 0.5 / C0, "sh0"),
            "shN": coded(-0.25, 0.25, "palette", "labels")}
    with zipfile.ZipFile(bundle := io.BytesIO(), "w") as archive:
        archive.writestr(folder + "meta.json", json.dumps(meta))
        for name, values in images.items():
            with archive.open(f"{folder}{name}.png", "w") as file:
                Image.fromarray(as_bytes(values if values.ndim == 3 else values[None])).save(file, "PNG")
    return bundle.getvalue()


def gltf(s, space="srgb_rec709_display"):
    named = {"SCALE": s.scales, "ROTATION": s.rotations, "OPACITY": s.opacities[:, None],
             "SH_DEGREE_0_COEF_0": (s.colors - 0.5) / C0}
    named |= {f"SH_DEGREE_{n}_COEF_{k}": s.harmonics[:, n * n - 1 + k] for n in (1, 2, 3) for k in range(2 * n + 1)}
    part = s.positions, material(), {f"KHR_gaussian_splatting:{name}": values for name, values in named.items()}
    model = json.loads(Path(write_model("plain.gltf", part)).read_text().replace("VEC1", "SCALAR"))
    model["extensionsRequired"] = model["extensionsUsed"] = ["KHR_gaussian_splatting"]
    model["meshes"][0]["primitives"][0] |= {"mode": 0, "extensions": {
        "KHR_gaussian_splatting": {"kernel": "ellipse", "colorSpace": space}}}
    return json.dumps(model).encode()


def gltf_with_spz(s):
    data, name = spz(s, 2), "KHR_gaussian_splatting_compression_spz_2"
    primitive = {"mode": 0, "attributes": {"POSITION": 0},
                 "extensions": {"KHR_gaussian_splatting": {"extensions": {name: {"bufferView": 0}}}}}
    return json.dumps({
        "asset": {"version": "2.0"}, "extensionsRequired": ["KHR_gaussian_splatting", name], "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [primitive]}], "bufferViews": [{"buffer": 0, "byteLength": len(data)}],
        "accessors": [{"type": "VEC3", "componentType": 5126, "count": len(s.positions)}],
        "buffers": [{"byteLength": len(data), "uri": "data:;base64," + base64.b64encode(data).decode()}]}).encode()


def point_cloud_ply(s):
    """With the colours of a point cloud, and opacities that are not logits."""
    keys = [*"xyz", "red", "green", "blue", "opacity_linear", *numbered("scale", 3), *numbered("rot", 4)]
    return ply_of(("vertex", "float", keys, np.c_[s.positions, s.colors, s.opacities, np.log(s.scales),
                                                  np.roll(s.rotations, 1, 1)]))
