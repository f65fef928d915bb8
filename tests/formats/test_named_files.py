"""Which file a name in a model or a scene file means, and which files it may not read."""

import json
import os
from pathlib import Path

import pytest
from harness import run_sheer, write_card, write_texture
from probing import SQUARE, quarters, quarters_image, refusal, save, zipped

CORNERS = "".join(f"v {x} {y} {z}\nvt {(x + 1) / 2} {(y + 1) / 2}\n" for x, y, z in SQUARE)
HALVES = f"mtllib m.mtl\n{CORNERS}usemtl a\nf 1/1 3/3 4/4\nusemtl b\nf 1/1 2/2 3/3\n"
COLOURS, GREY = quarters_image(), quarters_image(mode="L")


def halves(upper, lower=None, folder=""):
    """The files of an OBJ whose halves have those textures."""
    library = f"newmtl a\nmap_Kd {upper}\nnewmtl b\nmap_Kd {lower or upper}\n"
    return {folder + "m.obj": HALVES, folder + "m.mtl": library}


def on_disk(files):
    return [save("own/" + name, content) for name, content in files.items()][0]


def in_zip(files):
    return save("m.zip", zipped(files))


STORES = pytest.mark.parametrize("store", [on_disk, in_zip])


@STORES
@pytest.mark.parametrize("name, files", [
    ("C:\\work\\maps\\paint.png", {"textures/deep/paint.png": COLOURS}),
    ("paint.tga", {"paint.png": COLOURS}),
    ("Old Paint.tga", {"maps/old_paint.tga.png": COLOURS}),
    ("model://chair/materials/paint.png", {"materials/paint.png": COLOURS}),
    ("/home/me/red/paint.png", {"blue/paint.png": GREY, "red/paint.png": COLOURS, "paint.png": GREY}),
    ("maps/paint.png", {"a/paint.jpg": GREY, "b/paint.png": COLOURS}),
    ("maps/paint.png", {"a/paint.png": GREY, "paint.png": COLOURS})])
def test_a_texture_that_was_moved_or_converted_is_found(store, name, files):
    assert quarters(store(halves(name) | files)) == "rgby"


@STORES
@pytest.mark.parametrize("files", [["a/paint.png", "b/paint.png"], ["paint.jpg", "paint.bmp"], ["paint.txt"]])
def test_a_match_that_is_ambiguous_or_no_image_is_not_taken(store, files):
    assert '"paint.png" was not found' in refusal(store(halves("paint.png") | dict.fromkeys(files, COLOURS)))


@STORES
@pytest.mark.parametrize("lost, kept, there", [
    ("blue/t.png", "red/t.png", "red/t.png"), ("blue/t.png", "t.png", "t.png"), ("t.tga", "t.png", "t.png"),
    ("C:/art/blue/t.png", "C:/art/red/t.png", "red/t.png")])
def test_a_missing_texture_does_not_take_that_of_another_material(store, lost, kept, there):
    assert quarters(store(halves(lost, kept) | {there: COLOURS}), strict=False) == "wwby"
    model = store(halves(kept, lost) | {there: COLOURS})
    assert quarters(model, strict=False) == "rgww" and lost in refusal(model)


def test_a_texture_of_a_model_in_a_folder_below_is_not_taken():
    assert "was not found" in refusal(on_disk(halves("t.png") | {"other/n.obj": "", "other/t.png": COLOURS}))


@STORES
def test_a_name_that_is_not_utf8_is_told_in_utf8(store):
    files = halves("caf\xe9.png") | {"caf\xe9.png": COLOURS}
    files["m.mtl"] = files["m.mtl"].encode("latin-1")
    message = refusal(store(files))
    assert "caf\\xE9.png" in message and "not UTF-8" in message and "\ufffd" not in message


def scene_file(path, name):
    return save(path, json.dumps({"sheer": 1, "objects": [{"sprite": name}]}))


def obj_file(path, name):
    return [save(*file) for file in halves(name, folder=f"{Path(path).parent}/").items()][0]


@pytest.mark.parametrize("write, path", [(obj_file, "eve/m.obj"), (scene_file, "eve/s.json"),
                                         (lambda path, name: write_card(path, texture=name), "eve/m.gltf")])
@pytest.mark.parametrize("name", ["../bob/scan.png", "..\\Bob\\scan.png", "{here}/bob/scan.png", "link.png",
                                  "door/scan.png"])
def test_a_file_outside_is_not_read_and_whether_it_exists_is_not_told(write, path, name):
    model = write(path, name.format(here=os.getcwd()))
    os.symlink("../bob/scan.png", "eve/link.png"), os.symlink("../bob", "eve/door")
    absent = refusal(model)
    save("bob/scan.png", COLOURS)
    assert refusal(model) == absent and "--root" in absent
    run_sheer("render", model, "--size", 8, "--strict", "--root", ".", "-o", "seen.png")


def test_the_picture_shows_nothing_of_a_file_outside():
    save("bob/scan.png", COLOURS)
    assert quarters(obj_file("eve/m.obj", "../bob/scan.png"), strict=False) == "wwww"
    scene_file("eve/s.json", "../bob/scan.png")
    assert "--root" in run_sheer("batch", "eve/s.json", "-o", "out", "--size", 8, code=1).stderr


def test_a_layer_file_stays_in_its_folder():
    write_texture("scan.png", "red")
    layers = save("eve/l.json", json.dumps({"sheer": 1, "size": [2, 2], "layers": [{"image": "../scan.png"}]}))
    assert "--root" in run_sheer("compose", layers, "-o", "out.png", code=1).stderr
    run_sheer("compose", layers, "-o", "out.png", "--root", ".")


@pytest.mark.parametrize("folder, sister, is_read", [
    ("meshes", "materials/textures", True), ("Source", "Textures", True), ("scenes", "models", True),
    ("meshes", "private", False), ("meshes", ".", False), ("eve", "textures", False)])
@pytest.mark.parametrize("name", ["../{sister}/t.png", "t.png"])
def test_the_usual_folders_of_a_package(folder, sister, is_read, name):
    save(f"package/{sister}/t.png", COLOURS)
    model = obj_file(f"package/{folder}/m.obj", name.format(sister=sister))
    assert quarters(model, strict=False) == ("rgby" if is_read else "wwww")


@pytest.mark.parametrize("manifest", ["package.xml", "model.config", None])
@pytest.mark.parametrize("name", ["../../materials/textures/t.png", "package://robot/materials/textures/t.png"])
def test_a_folder_below_meshes_is_in_the_package_only_if_that_has_a_manifest(manifest, name):
    save("robot/materials/textures/t.png", COLOURS)
    save(f"robot/{manifest}", "")
    assert quarters(obj_file("robot/meshes/arm/m.obj", name), strict=False) == ("rgby" if manifest else "wwww")


def test_a_sister_that_is_a_link_opens_nothing():
    save("private/t.png", COLOURS)
    model = obj_file("package/meshes/m.obj", "../textures/t.png")
    os.symlink("../private", "package/textures")
    assert "--root" in refusal(model)
