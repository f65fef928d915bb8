"""Whole runs of the command on model files: compressed twins, framing, and refusals under a cap on memory."""

import resource
import shutil
import struct
import subprocess
import zipfile
import zlib

import numpy as np
import pytest
from gltf_builder import data_uri, lit, model, ring, save
from harness import BUILD, pixels, run_sheer, write_card, write_texture
from PIL import Image


def picture(path, *flags):
    out = path.with_name(path.name + ".png")
    run_sheer("render", path, "-o", out, "--size", "96x96", "--strict", *flags)
    rgba = pixels(out).astype(float)
    return np.dstack([rgba[..., :3] * rgba[..., 3:] / 255, rgba[..., 3]])


def assert_alike(a, b, rms):
    assert a[..., 3].mean() > 20
    assert np.sqrt(np.mean((a - b) ** 2)) <= rms


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"needs {program}")


def ring_gltf(texture="stripes.png"):
    return model((ring(), lit(texture=True) | {"doubleSided": True}), image=texture)


def ring_obj(flip_v=True):
    positions, normals, uvs, triangles = ring()
    uvs = uvs * [1, -1] + [0, 1] if flip_v else uvs
    lines = [" ".join([word, *(f"{number:.7f}" for number in row)])
             for word, rows in (("v", positions), ("vn", normals), ("vt", uvs)) for row in rows]
    return "\n".join(lines + ["f " + " ".join(f"{i}/{i}/{i}" for i in face + 1) for face in triangles]) + "\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("twins")
    x, y = np.meshgrid(np.arange(32), np.arange(32))
    Image.fromarray(np.dstack([x * 8, y * 8, x // 4 % 2 * 255]).astype("u1")).save(path / "stripes.png")
    return path


@pytest.fixture(scope="module")
def plain(folder):
    return picture(save(folder / "plain.gltf", ring_gltf()))


@needs("gltfpack")
@pytest.mark.parametrize("flags", [[], ["-c"], ["-cc"], ["-cf"], ["-cc", "-noq"]])
def test_gltfpack_twin(folder, plain, flags):
    subprocess.run(["gltfpack", "-i", folder / "plain.gltf", "-o", folder / "packed.glb", *flags], check=True)
    assert_alike(plain, picture(folder / "packed.glb"), rms=1)


@needs("draco_encoder")
@pytest.mark.parametrize("level", ["0", "10"])
def test_draco_twin(folder, plain, level):
    (folder / "bare.obj").write_text(ring_obj(flip_v=False))
    subprocess.run(["draco_encoder", "-i", folder / "bare.obj", "-o", folder / "ring.drc", "-cl", level,
                    "-qp", "14", "-qt", "12", "-qn", "10"], check=True, capture_output=True)
    gltf, size = ring_gltf(), (folder / "ring.drc").stat().st_size
    gltf |= {"buffers": [{"byteLength": size, "uri": "ring.drc"}], "bufferViews": [{"buffer": 0, "byteLength": size}],
             "extensionsRequired": ["KHR_draco_mesh_compression"]}
    for accessor in gltf["accessors"]:
        del accessor["bufferView"]
    gltf["meshes"][0]["primitives"][0]["extensions"] = {
        "KHR_draco_mesh_compression": {"bufferView": 0, "attributes": {"POSITION": 0, "TEXCOORD_0": 1, "NORMAL": 2}}}
    assert_alike(plain, picture(save(folder / "draco.gltf", gltf)), rms=1)


def test_webp_twin(folder, plain):
    Image.open(folder / "stripes.png").save(folder / "stripes.webp", lossless=True)
    gltf = ring_gltf("stripes.webp") | {"textures": [{"extensions": {"EXT_texture_webp": {"source": 0}}}],
                                        "extensionsRequired": ["EXT_texture_webp"]}
    assert_alike(plain, picture(save(folder / "webp.gltf", gltf)), rms=0)


def test_copies_of_an_image_are_decoded_once(folder, plain):
    shutil.copy(folder / "stripes.png", folder / "copy.png")
    gltf = ring_gltf() | {"textures": [{"source": 0}, {"source": 1}],
                          "images": [{"uri": "stripes.png"}, {"uri": "copy.png"}]}
    gltf["materials"][0]["occlusionTexture"] = {"index": 1, "strength": 0}
    assert_alike(plain, picture(save(folder / "copies.gltf", gltf), "--max-texture-bytes", 4 * 32 * 32), rms=0)


def test_obj_twin(folder, plain):
    (folder / "ring.mtl").write_text("newmtl stripes\nmap_Kd stripes.png\n")
    (folder / "ring.obj").write_text("mtllib ring.mtl\nusemtl stripes\n" + ring_obj())
    assert_alike(plain, picture(folder / "ring.obj"), rms=0.5)


def test_3mf_has_its_colour(tmp_path):
    corners = "".join(f'<vertex x="{x}" y="0" z="{y}"/>' for x, y in ((0, 0), (9, 0), (0, 9)))
    with zipfile.ZipFile(tmp_path / "part.3mf", "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr("_rels/.rels", '<Relationships><Relationship Target="/3D/3dmodel.model" Id="r" '
                         'Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>')
        package.writestr("3D/3dmodel.model", f"""<model unit="millimeter"><resources>
            <basematerials id="1"><base name="red" displaycolor="#FF000080"/></basematerials>
            <object id="2" type="model" pid="1" pindex="0"><mesh><vertices>{corners}</vertices>
            <triangles><triangle v1="0" v2="1" v3="2"/></triangles></mesh></object>
            </resources><build><item objectid="2"/></build></model>""")
    red, green, _, alpha = picture(tmp_path / "part.3mf")[60, 30]
    assert alpha == 128 and red > 3 * green


def test_collada_with_its_transparency_the_wrong_way_round(tmp_path):
    def part(name, transparency, left):
        return (f"""<effect id="{name}-fx"><profile_COMMON><technique sid="t"><phong>
                <transparent><color>1 1 1 1</color></transparent>
                <transparency><float>{transparency}</float></transparency>
                </phong></technique></profile_COMMON></effect>""",
                f'<material id="{name}"><instance_effect url="#{name}-fx"/></material>',
                f"""<node><translate>{left} 0 0</translate><instance_geometry url="#g"><bind_material><technique_common>
                <instance_material symbol="m" target="#{name}"/>
                </technique_common></bind_material></instance_geometry></node>""")

    effects, materials, nodes = map("".join, zip(part("wall", 0, 0), part("window", 0.25, 1)))
    (tmp_path / "house.dae").write_text(f"""<?xml version="1.0"?><COLLADA version="1.4.1">
        <library_effects>{effects}</library_effects><library_materials>{materials}</library_materials>
        <library_geometries><geometry id="g"><mesh>
        <source id="s"><float_array id="a" count="9">0 0 0 1 0 0 0 1 0</float_array><technique_common>
        <accessor source="#a" count="3" stride="3"><param name="X" type="float"/><param name="Y" type="float"/>
        <param name="Z" type="float"/></accessor></technique_common></source>
        <vertices id="v"><input semantic="POSITION" source="#s"/></vertices>
        <triangles count="1" material="m"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p></triangles>
        </mesh></geometry></library_geometries>
        <library_visual_scenes><visual_scene id="scene">{nodes}</visual_scene></library_visual_scenes>
        <scene><instance_visual_scene url="#scene"/></scene></COLLADA>""")
    alpha = picture(tmp_path / "house.dae", "--azimuth", 0, "--elevation", 0)[..., 3]
    assert (alpha[60, 12], alpha[60, 56]) == (255, 191)


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_any_scale_gives_the_same_picture(folder, plain, scale):
    scaled = ring_gltf() | {"nodes": [{"mesh": 0, "scale": [scale] * 3}]}
    assert_alike(plain, picture(save(folder / "scaled.gltf", scaled)), rms=0.1)


def test_a_skin_that_scales_100_times_is_framed_whole(folder, plain):
    gltf = ring_gltf()
    count = gltf["accessors"][0]["count"]
    weights = struct.pack("4f", 1, 0, 0, 0) * count
    gltf["buffers"].append({"byteLength": len(weights), "uri": data_uri(weights)})
    gltf["bufferViews"].append({"buffer": 4, "byteLength": len(weights)})
    gltf["accessors"] += [{"componentType": 5121, "type": "VEC4", "count": count},
                          {"bufferView": 4, "componentType": 5126, "type": "VEC4", "count": count}]
    gltf["meshes"][0]["primitives"][0]["attributes"] |= {"JOINTS_0": 4, "WEIGHTS_0": 5}
    gltf |= {"nodes": [{"mesh": 0, "skin": 0, "children": [1]}, {"scale": [100] * 3}], "skins": [{"joints": [1]}]}
    assert_alike(plain, picture(save(folder / "skinned.gltf", gltf)), rms=0.1)


def cut_glb(path):
    path.write_bytes(b"glTF" + struct.pack("<III", 2, 4_000_000_000, 3_000_000_000) + b"JSON{")


def huge_accessor(path):
    gltf = ring_gltf()
    gltf["accessors"][0]["count"] = 2_000_000_000
    save(path, gltf)


def huge_png(path):
    chunks = [b"IHDR" + struct.pack(">IIBBBBB", 200_000, 200_000, 8, 6, 0, 0, 0), b"IDAT" + zlib.compress(b""), b"IEND"]
    png = b"".join(struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    write_card(path, texture=data_uri(b"\x89PNG\r\n\x1a\n" + png))


def many_instances(path):
    node = {"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 0}}}}
    save(path, ring_gltf() | {"nodes": [node] * 2000, "scenes": [{"nodes": list(range(2000))}]})


def deep_json(path):
    path.write_text('{"asset": {"version": "2.0"}, "extras": ' + "[" * 100_000 + "]" * 100_000 + "}")


def texture_outside(path):
    write_texture(path.parent.parent / "private.png", "red")
    write_card(path, texture="../private.png")


def missing(path):
    pass


def index_out_of_range(path):
    *vertices, triangles = ring()
    save(path, model(((*vertices, triangles + 1), lit())))


def node_cycle(path):
    save(path, ring_gltf() | {"nodes": [{"mesh": 0, "children": [1]}, {"children": [0]}]})


def unknown_extension(path):
    save(path, ring_gltf() | {"extensionsRequired": ["ACME_holograms"]})


def is_sanitized():
    return b"__asan_init" in (BUILD / "sheer").read_bytes()


def cap_memory():
    # AddressSanitizer reserves terabytes of addresses.
    if not is_sanitized():
        resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))


@pytest.mark.parametrize("write, cause", [
    (cut_glb, "cut short"), (huge_accessor, "2000000000 elements"), (huge_png, "200000x200000"),
    (many_instances, "--max-triangles"), (deep_json, "--max-nesting"), (texture_outside, "--root"),
    (missing, "No such file"), (index_out_of_range, "index 625 is out of range"), (node_cycle, "cycle"),
    (unknown_extension, "ACME_holograms")])
def test_refused_within_4_gib(tmp_path, write, cause):
    path, out = tmp_path / "upload/model.gltf", tmp_path / "out.png"
    path.parent.mkdir()
    write(path)
    out.write_text("as it was")
    error = run_sheer("render", path, "-o", out, *["--strict"] * (write is texture_outside), code=1, cwd=path.parent,
                      preexec_fn=cap_memory).stderr
    assert error.count("\n") == 1 and str(path) in error and cause in error
    assert out.read_text() == "as it was"
