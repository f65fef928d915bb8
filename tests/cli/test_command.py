import json
import re
import resource
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest
from harness import BUILD, CHECKOUT, FLOWER, pixels, run_sheer, write_card, write_texture

FRONT = ["--azimuth", 0, "--elevation", 0, "--orthographic"]


def test_with_no_flags_a_model_becomes_a_framed_png_in_the_working_directory():
    done = run_sheer("render", write_card("models/card.gltf", (0, 0, 1, 0.5)))
    assert done.stdout == done.stderr == ""
    picture = pixels("card.png")
    assert picture.shape == (1024, 1024, 4)
    assert picture[512, 512].tolist() == [0, 0, 255, 128]
    assert not picture[[0, -1], :, 3].any() and not picture[:, [0, -1], 3].any()


def test_output_may_be_a_folder_or_standard_output():
    run_sheer("render", write_card("card.gltf"), "--size", "16x8", "-o", "new/")
    piped = subprocess.check_output(["sheer", "render", "card.gltf", "--size=16x8", "-o", "-"])
    assert piped == Path("new/card.png").read_bytes()
    assert pixels("new/card.png").shape == (8, 16, 4)


@pytest.mark.parametrize("words, message", [
    ("rendr a.glb", 'did you mean "render"?'),
    ("render", "FILE is missing"),
    ("render a.glb b.glb", "'b.glb' is one argument too many"),
    ("render a.glb --sise 5", 'did you mean "--size"?'),
    ("render a.glb --size", "--size"),
    ("render a.glb --size 0x4", "--size: expected a size"),
    ("render a.glb --technique sortd", 'did you mean "sorted"?'),
    ("render a.glb --elevation 91", "not from -90 to 90"),
    ("render a.glb --background nope", "--background"),
    ("render a.glb -o a.tiff", "a.tiff"),
    ("render a.glb -o a.jpg --bit-depth 16", "needs a PNG"),
    ("render a.glb --sprite-sheet", "need --animate N or --turntable N"),
    ("render a.glb --animate 2 --frame 2", "past the last frame"),
    ("render a.glb --turntable 2 --camera 0", "leave out --camera"),
    ("batch a.glb", "-o DIR is missing"),
    ("batch -o out", "INPUT is missing"),
])
def test_wrong_usage_is_one_line_and_exit_2(words, message):
    done = run_sheer(*words.split(), code=2)
    assert message in done.stderr and done.stderr.count("\n") == 1 and done.stdout == ""
    assert not list(Path().iterdir())


def test_a_failure_is_one_line_and_leaves_the_output_as_it_was():
    Path("out.png").write_text("old")
    Path("cut.glb").write_bytes(FLOWER.read_bytes()[:1000])
    for model in ["cut.glb", "absent.glb"]:
        assert re.fullmatch(f"sheer: {model}: .+\n", run_sheer("render", model, "-o", "out.png", code=1).stderr)
    run_sheer("render", write_card("card.gltf"), "-o", "out.png", "--size", 64, code=1,
              preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50)))
    assert Path("out.png").read_text() == "old"
    assert len(list(Path().iterdir())) == 3


def test_the_default_output_never_replaces_the_models_own_texture():
    write_texture("duck.png", "yellow")
    assert "-o" in run_sheer("render", write_card("duck.gltf", texture="duck.png"), code=1).stderr
    assert pixels("duck.png").shape == (2, 2, 4)


def test_a_warning_goes_to_standard_error_and_strict_makes_it_an_error():
    words = ["render", write_card("card.gltf", texture="gone.png"), "--size", 8]
    assert "gone.png" in run_sheer(*words, "--strict", code=1).stderr
    assert not Path("card.png").exists()
    assert re.fullmatch("sheer: warning: .*gone.png.*\n", run_sheer(*words).stderr)


def test_root_and_limits_name_their_flags():
    write_texture("paint.png", "red")
    model = write_card("models/card.gltf", texture="../paint.png")
    assert "--root" in run_sheer("render", model, "--root", "models", "--strict", code=1).stderr
    assert "--max-triangles" in run_sheer("render", model, "--max-triangles", 1, code=1).stderr
    assert "--max-pixels" in run_sheer("render", model, "--max-pixels", "1M", code=1).stderr


def middle_and_area(picture):
    alpha = picture[..., 3] / 255
    return (alpha.sum(0) @ np.arange(alpha.shape[1])) / alpha.sum(), alpha.sum()


def test_frames_of_an_animation_are_evenly_spaced_under_a_steady_camera():
    run_sheer("render", write_card("card.gltf"), "--animate", 4, "--size", "100x50", "-o", "frames/f##.png", *FRONT)
    middles, areas = zip(*(middle_and_area(pixels(f"frames/f0{i}.png")) for i in range(4)))
    assert len(list(Path("frames").iterdir())) == 4
    assert areas == pytest.approx([areas[0]] * 4, rel=0.01)
    # Half a second moves the card by half its side.
    assert np.diff(middles) == pytest.approx([areas[0] ** 0.5 / 2] * 3, rel=0.01)


def test_a_turntable_goes_once_round_and_its_sheet_holds_the_same_frames():
    words = ["render", write_card("card.gltf"), "--turntable", 6, "--size", "60x50", *FRONT]
    run_sheer(*words)
    frames = [pixels(f"card_000{i}.png") for i in range(6)]
    areas = np.array([middle_and_area(frame)[1] for frame in frames])
    assert areas / areas[0] == pytest.approx([1, 0.5, 0.5, 1, 0.5, 0.5], abs=0.01)

    run_sheer(*words, "--sprite-sheet", "--columns", 4, "-o", "sheet.png")
    clear = np.zeros_like(frames[0])
    assert np.array_equal(pixels("sheet.png"), np.vstack([np.hstack(frames[:4]), np.hstack(frames[4:] + [clear] * 2)]))
    run_sheer(*words, "--frame", 4, "-o", "one.png")
    assert np.array_equal(pixels("one_0004.png"), frames[4])
    assert "--max-pixels" in run_sheer(*words, "--sprite-sheet", "--max-pixels", 5000, code=1).stderr


def test_bench_times_what_render_writes():
    timings = json.loads(run_sheer("bench", FLOWER, "--size", 32, "--frames", 3, "--json", "-o", "bench.png").stdout)
    assert 0 < timings["min_ms"] <= timings["median_ms"] <= timings["max_ms"]
    assert timings["frames"] == 3 and timings["size"] == [32, 32] and timings["stages_ms"]
    run_sheer("render", FLOWER, "--size", 32, "--threads", 1)
    assert Path("bench.png").read_bytes() == Path("flower.png").read_bytes()


def test_info():
    info = json.loads(run_sheer("info", write_card("card.gltf"), "--json").stdout)
    assert (info["triangles"], info["blend_materials"], info["upper"]) == (2, 1, [1, 1, 0])
    assert info["animations"] == [{"name": "slide", "seconds": 2}]
    assert re.search(r"animations +0 slide \(2 s\)", run_sheer("info", "card.gltf").stdout)


def test_version_is_the_projects():
    version = re.search(r"project\(sheer VERSION (\S+)", (CHECKOUT / "CMakeLists.txt").read_text())[1]
    assert run_sheer("--version").stdout == f"sheer {version}\n"


def help_pages(*words):
    page = run_sheer(*words, "--help").stdout
    listed = re.search(r"\nCommands:\n(.*?)\n\n", page, re.DOTALL)
    names = re.findall(r"^  (\S+)", listed[1], re.MULTILINE) if listed else []
    return {words: page} | {key: text for name in names for key, text in help_pages(*words, name).items()}


def test_every_command_has_examples_with_real_flags_and_is_in_the_man_page():
    source = run_sheer("man-page").stdout
    typeset = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=200n"], input=source, text=True,
                             capture_output=True)
    assert typeset.stderr == ""
    pages = help_pages()
    for words, page in pages.items():
        flags, examples = page.split("\nExamples:\n")
        assert " ".join(["sheer", *words]) in typeset.stdout
        for flag in re.findall(r"^  (?:-\w, )?(--[\w-]+)", flags, re.MULTILINE):
            assert flag in typeset.stdout
        for line in re.findall(r"^  [^#]*?sheer ([^|>)\n]*)", examples, re.MULTILINE):
            typed = shlex.split(line)
            described = pages.get(tuple(typed[:2])) or pages[(typed[0],)]
            for flag in (word for word in typed if word.startswith("--")):
                assert re.search(f"^  (-\\w, )?{flag}\\b", described, re.MULTILINE), line


def bash_completions(line):
    script = f"""source <(sheer completion bash); COMP_WORDS=({shlex.join(line.split(' '))})
        COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _sheer_complete; printf '%s\\n' "${{COMPREPLY[@]}}" """
    return subprocess.check_output(["bash", "-c", script], text=True).splitlines()


def fish_completions(line):
    script = f"{BUILD}/sheer completion fish | source; complete -C {shlex.quote(line)}"
    lines = subprocess.check_output(["fish", "--no-config", "-c", script], text=True).splitlines()
    return [line.split("\t")[0] for line in lines]


@pytest.mark.parametrize("complete", [bash_completions, fish_completions])
def test_completion(complete):
    Path("my model.glb").touch()
    assert complete("sheer ren") == ["render"]
    assert complete("sheer render --turn") == ["--turntable"]
    assert complete("sheer render a.glb --technique we") == ["weighted"]
    assert complete("sheer render my") == ["my model.glb"]
    assert complete("sheer texture ble") == ["bleed"]


def test_zsh_completion_reaches_each_commands_flags():
    script = """compdef() { :; }; _arguments() { print -l -- $@; }; source <(sheer completion zsh)
        words=(sheer render --); CURRENT=3; _sheer"""
    assert "--tone-map[" in subprocess.check_output(["zsh", "-fc", script], text=True)
