"""No output replaces an input, no two share a path, and a name that sheer chose replaces only sheer's own file."""

import json
import os
import random
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import sheer
from harness import BUILD, CHECKOUT, files_but_the_report, pixels, report, run_sheer, write_card, write_texture
from PIL import Image

pytestmark = pytest.mark.filterwarnings("ignore::sheer.SheerWarning")

TINY = ["--size", 8]
SQUARE = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt .5 .5\nusemtl m\nf 1/1 2/1 3/1 4/1\n"


def write_obj(path, statements):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"mtllib {path.stem}.mtl\n{SQUARE}")
    path.with_suffix(".mtl").write_text(f"newmtl m\nKd 1 1 1\n{statements}\n")
    return path


def write_with_variants(path, *names):
    model = json.loads(write_card(path).read_text())
    model["extensions"] = {"KHR_materials_variants": {"variants": [{"name": name} for name in names]}}
    Path(path).write_text(json.dumps(model))
    return path


def everything(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def refused(*words):
    """The command's one line of error. It must have changed nothing."""
    before = everything()
    lines = [line for line in run_sheer(*words, code=1).stderr.splitlines() if "warning" not in line]
    assert len(lines) == 1 and everything() == before
    return lines[0]


@pytest.mark.parametrize("flags", [[], ["--force"], ["-o", "m.png"], ["-o", "new/../m.png"]])
@pytest.mark.parametrize("statements", ["map_Ks m.png", "newmtl unused\nmap_Kd m.png", "map_Kd M.PNG"])
@pytest.mark.parametrize("is_there", [True, False])
def test_a_file_that_a_model_names_is_never_written(statements, flags, is_there):
    if is_there:
        write_texture("m.png", "red")
    assert "m.obj uses it" in refused("render", write_obj("m.obj", statements), *TINY, *flags)


def test_the_fallback_of_a_webp_is_kept():
    model = json.loads(write_card("m.gltf", texture="m.png").read_text())
    model["images"].append({"uri": "m.webp"})
    model["textures"][0]["extensions"] = {"EXT_texture_webp": {"source": 1}}
    Path("m.gltf").write_text(json.dumps(model))
    write_texture("m.png", "red"), write_texture("m.webp", "red")
    assert "m.gltf uses it" in refused("render", "m.gltf", *TINY, "-o", "m.png")


def test_the_files_that_flags_name_are_inputs():
    card = write_card("card.gltf")
    sheer.save_image(np.ones((4, 8, 4), np.float32), "e.exr")
    for command in ("render", "bench"):
        assert "environment" in refused(command, card, *TINY, "--environment", "e.exr", "-o", "e.exr")
    run_sheer("render", card, *TINY, "--cameras", "t.json")
    assert "t.json" in refused("render", card, "--views", "t.json", "--cameras", "t.json", "-o", "views/")


def test_save_guards_its_inputs_from_another_working_directory():
    write_obj("in/m.obj", "map_Kd t.png"), write_texture("in/t.png", "red")
    scene, before = sheer.load("in/m.obj"), everything()
    os.chdir("in")
    with pytest.raises(sheer.Error, match="uses it"):
        sheer.save(scene, "t.png", size=8)
    os.chdir("..")
    assert everything() == before


def test_a_clash_is_found_before_anything_is_written():
    card = write_card("card.gltf")
    assert "two of the outputs" in refused("render", card, *TINY, "--maps", "object", "--cameras", "card.maps.json")
    Path("here").symlink_to(".")
    assert "two of the outputs" in refused("render", card, *TINY, "--animate", 3, "--cameras", "here/card_0002.png")


def test_a_default_name_replaces_only_what_sheer_wrote():
    card = write_card("chair.gltf")
    write_texture("chair.png", "red")
    assert "--force" in refused("render", card, *TINY)
    with pytest.raises(sheer.Error, match="force"):
        sheer.save(card, ".", size=8)
    sheer.save(card, ".", size=4, force=True)
    run_sheer("render", card, *TINY)
    assert pixels("chair.png").shape == (8, 8, 4)
    write_texture("chair.png", "red")
    run_sheer("render", card, *TINY, "-o", "chair.png")
    assert pixels("chair.png").shape == (8, 8, 4)


def test_a_picture_is_not_taken_for_the_texture_that_its_model_lacks():
    write_obj("chair.obj", "map_Kd textures/chair.jpg")
    for words in [["render", "chair.obj"], ["batch", ".", "-o", "out"]] * 2:
        assert "chair.jpg" in run_sheer(*words, *TINY).stderr or report("out")[0]["status"] == "skipped"


def test_a_default_name_does_not_follow_a_link_to_nowhere():
    Path("card.png").symlink_to("elsewhere.png")
    assert "--force" in refused("render", write_card("card.gltf"), *TINY)


MOVIE = ["--turntable", 2, "--fps", 5]


@pytest.mark.parametrize("words", [
    *(["render", "in/m.gltf", "-o", f"{{name}}.{ending}"] for ending in ("png", "jpg", "webp", "exr")),
    *(["render", "in/m.gltf", "-o", f"{{name}}.{ending}", *MOVIE] for ending in ("gif", "apng", "webp", "mp4", "webm")),
    *(["render", "in/m.gltf", "--maps", "depth,normal,object,cryptomatte,deep", "--map-format", kind]
      for kind in ("png", "npy")),
    ["render", "in/m.gltf", "--turntable", 2, "--sprite-sheet", "--atlas", "{name}.json", "--cameras", "{name}.t.json"],
    ["compare", "in/m.gltf", "--technique", "sorted"],
    ["explain", "in/m.gltf", "--passes", "--shaders", "."],
    *(["texture", "mips", "in/t.png", "-o", ".", "--format", kind] for kind in ("png", "ktx2", "dds")),
], ids=lambda words: " ".join(map(str, words)))
def test_each_kind_of_file_has_the_mark(words):
    write_card("in/m.gltf"), write_texture("in/t.png", "red")
    words = words + ([] if words[0] == "texture" else TINY)
    run_sheer(*words)
    run_sheer(*words)
    written = [path for path in Path().iterdir() if path.is_file()]
    assert written
    for path in written:
        own = path.read_bytes()
        path.write_bytes(own[:16] + b"the user's")
        assert path.name in refused(*words)
        path.write_bytes(own)


def test_a_texture_that_was_mended_in_place_is_still_the_users():
    write_texture("chair.png", "red")
    run_sheer("texture", "bleed", "chair.png", "--overwrite")
    assert "--force" in refused("render", write_card("chair.gltf"), *TINY)


def test_notes_keep_what_the_maps_of_an_earlier_run_need():
    def notes(*flags, code=0):
        run_sheer("render", "card.gltf", *TINY, "--map-format", "png", *flags, code=code)
        return json.loads(Path("card.maps.json").read_text())

    write_card("card.gltf")
    assert notes("--maps", "depth", "--depth-scale", 123)["depth_scale"] == 123
    assert notes("--maps", "object")["depth_scale"] == 123
    third = notes("--maps", "position")
    assert third["depth_scale"] == 123 and list(third["objects"]) == ["1"]
    assert notes("--maps", "position", "--depth-scale", 50, code=1) == third
    assert notes("--maps", "depth,position", "--depth-scale", 50)["depth_scale"] == 50


def test_only_pngs_of_colour_are_tagged_as_srgb():
    run_sheer("render", write_card("m.gltf"), *TINY, "--maps", "depth,normal,position,object,material,albedo",
              "--map-format", "png")
    assert {path.name for path in Path().glob("*.png") if "srgb" in Image.open(path).info} == {"m.png", "m.albedo.png"}


def test_in_a_batch_a_variant_does_not_land_on_another_models_picture():
    write_with_variants("in/a.gltf", "red"), write_card("in/a_red.gltf", (0, 0, 1, 1))
    for _ in range(2):
        assert "out/a_red.png" in run_sheer("batch", "in", "-o", "out", *TINY, "--variant", "all", code=1).stderr
        assert list(files_but_the_report("out")) == ["a_red.png"] and pixels("out/a_red.png")[4, 4, 2] == 255


def test_in_a_batch_no_map_atlas_or_contact_sheet_lands_on_a_picture_or_a_scene_file():
    write_card("in/a.gltf"), write_card("in/a.normal.gltf", (0, 0, 1, 1))
    assert "two of the outputs" in refused("batch", "in", "-o", "out", *TINY, "--contact-sheet", "out/a.png")
    run_sheer("batch", "in", "-o", "out", *TINY, "--maps", "normal", "--map-format", "png", code=1)
    assert pixels("out/a.normal.png")[4, 4].tolist() == [0, 0, 255, 255]
    scene = '{"sheer": 1, "objects": [{"shape": "quad"}]}'
    Path("in/a.sheet.json").write_text(scene)
    run_sheer("batch", "in", "-o", "in", *TINY, "--turntable", 2, "--sprite-sheet", "--atlas", "sheet.json", "--force",
              code=1)
    assert Path("in/a.sheet.json").read_text() == scene


def test_a_second_batch_does_not_replace_the_picture_of_another_model():
    write_card("a/chair.gltf"), write_card("b/chair.gltf", (0, 0, 1, 1)), write_card("b/table.gltf")
    run_sheer("batch", ".", "-o", "../out", *TINY, cwd="a")
    for _ in range(2):
        assert "was made from" in run_sheer("batch", ".", "-o", "../out", *TINY, cwd="b", code=1).stderr
        assert pixels("out/chair.png")[4, 4, 0] == 255 and Path("out/table.png").exists()
    assert "0 rendered, 1 up to date" in run_sheer("batch", "a", "-o", "out", *TINY).stdout
    run_sheer("batch", "b", "-o", "out", *TINY, "--force")
    assert pixels("out/chair.png")[4, 4, 2] == 255


def test_a_batch_that_was_moved_with_its_models_goes_on():
    write_card("here/in/a.gltf")
    run_sheer("batch", "here/in", "-o", "here/out", *TINY)
    Path("here").rename("there")
    run_sheer("batch", "there/in", "-o", "there/out", *TINY)


def test_a_batch_leaves_the_files_of_others():
    write_card("in/a.gltf"), Path("out").mkdir()
    Path("out/report.jsonl").write_text('{"input": "2 + 2", "output": "4", "status": "failed"}\n')
    assert "report.jsonl" in refused("batch", "in", "-o", "out", *TINY)
    Path("out/report.jsonl").unlink()
    write_texture("out/a.png", "red")
    for _ in range(2):
        assert "--force" in run_sheer("batch", "in", "-o", "out", *TINY, code=1).stderr
        assert pixels("out/a.png").shape == (2, 2, 4)
    run_sheer("batch", "in", "-o", "out", *TINY, "--force")
    assert pixels("out/a.png").shape == (8, 8, 4)


@pytest.mark.parametrize("first, second", ["ab", "ba"])
def test_a_batch_writes_no_picture_that_a_model_would_take_for_its_texture(first, second):
    write_card(f"in/{first}.gltf"), write_card(f"in/{second}.gltf", (1, 1, 1, 1), f"{first}.png")
    assert "uses it" in run_sheer("batch", "in", "-o", "in", *TINY, "--jobs", 1, code=1).stderr
    assert not Path(f"in/{first}.png").exists() and pixels(f"in/{second}.png")[4, 4].tolist() == [255] * 4


def test_a_batch_from_before_the_mark_goes_on_even_after_a_failure():
    release = CHECKOUT / "tests/compat/1.0.0"
    shutil.copy(release / "report.jsonl", ".")
    for frame in range(2):
        write_texture(f"card_000{frame}.png", "red")
    words = ["batch", "card.gltf", "-o", ".", *TINY, "--animate", 3]
    Path("card.gltf").write_text("{")
    run_sheer(*words, code=1)
    write_card("card.gltf")
    run_sheer(*words)
    assert [pixels(f"card_000{frame}.png").shape for frame in range(3)] == [(8, 8, 4)] * 3


def arrive_in_another_case():
    write_texture("in/wood.png", "blue")


def arrive_where_it_was_named():
    Path("in/tex").mkdir(), write_texture("in/tex/w.png", "blue")


def point_elsewhere():
    Path("in/link.png").unlink(), Path("in/link.png").symlink_to("blue.png")


@pytest.mark.parametrize("name, change", [("Wood.png", arrive_in_another_case),
                                          ("tex/w.png", arrive_where_it_was_named), ("link.png", point_elsewhere)])
def test_resuming_keeps_no_stale_picture(name, change):
    def status():
        run_sheer("batch", "in", "-o", "out", *TINY)
        return report("out")[0]["status"]

    write_card("in/m.gltf", (1, 1, 1, 1), name)
    write_texture("in/w.png", "red"), write_texture("in/blue.png", "blue"), Path("in/link.png").symlink_to("w.png")
    assert [status(), status()] == ["rendered", "skipped"]
    change()
    assert [status(), status()] == ["rendered", "skipped"]
    assert pixels("out/m.png")[4, 4].tolist() == [0, 0, 255, 255]


STEMS = ["a", "b", "a_red", "a_0000", "a.depth", "a.normal"]


def write_random_folder(choose):
    """Models whose names, textures and variants are apt to clash. Returns them, and every file that they name."""
    models, named = [], set()
    for stem in choose.sample(STEMS, 3):
        texture = f"{choose.choice(STEMS)}.png"
        kind = choose.randrange(3)
        if kind == 0:
            models.append(write_with_variants(Path(f"{stem}.gltf"), "red", "0000"))
            continue
        models.append(write_card(f"{stem}.gltf", texture=texture) if kind == 1
                      else write_obj(f"{stem}.obj", f"{choose.choice(['map_Kd', 'map_Ks'])} {texture}"))
        named.add(Path(texture))
    for stem in choose.sample(STEMS, 2):
        write_texture(f"{stem}.png", "green")
    Path("link").symlink_to(".")
    return models, named


@pytest.mark.parametrize("seed", range(60))
def test_with_random_folders_and_flags_no_input_changes_and_no_two_outputs_share_a_path(seed):
    choose = random.Random(seed)
    models, named = write_random_folder(choose)
    before = everything()
    flags = [["--variant", "all"], ["--turntable", "2"], ["--maps", "depth,normal", "--map-format", "png"],
             ["--cameras", choose.choice(["png", "mtl", "gltf", "c.json"])], ["--force"]]
    words = [word for flag in flags if choose.random() < 0.4 for word in flag]
    sheet = ["--contact-sheet", f"link/{choose.choice(STEMS)}.png"] if choose.random() < 0.3 else []
    command = [BUILD / "sheer", "batch", *models, "-o", choose.choice([".", "link", "out"]), "--size", "4", *words]
    for _ in range(2):
        assert subprocess.run(command + sheet, capture_output=True).returncode in (0, 1)
        may_go = {path for path in before if path.suffix == ".png" and path not in named
                  and ("--force" in words or path.name in [Path(word).name for word in sheet])}
        after = everything()
        assert all(after[path] == content for path, content in before.items() if path not in may_go)
        assert all(path in before or not path.exists() for path in named)
        folder = Path(command[command.index("-o") + 1])
        lines = report(folder) if (folder / "report.jsonl").exists() else []
        outputs = [(folder / name).resolve() for line in lines if line["status"] != "failed"
                   for name in [line["output"], *line.get("other_outputs", [])]] + [Path(*sheet[1:]).resolve()]
        assert len(set(outputs)) == len(outputs)

    model, before = choose.choice(models), everything()
    inputs = {Path(file) for file in sheer.load(model).info()["files"]}
    try:
        files = sheer.save(model, f"link/{choose.choice(STEMS)}.png", size=4, force=True, variant="all",
                           turntable=choose.choice([None, 2]), cameras=f"{choose.choice(STEMS)}.png")
    except sheer.Error:
        assert everything() == before
    else:
        assert len({Path(file).resolve() for file in files}) == len(files)
        assert all(path.read_bytes() == before[path] for path in inputs)
