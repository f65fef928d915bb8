import io
import json

import numpy as np
import pytest
from harness import pixels, run_sheer
from PIL import Image
from probing import SQUARE, info, letter, picture, quarters, quarters_image, refusal, save, zipped

SCHEMAS = "http://schemas.microsoft.com/3dmanufacturing"


def mesh(keys="", upper="", lower="", number=1):
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in SQUARE)
    triangles = f'<triangle v1="0" v2="2" v3="3" {upper}/><triangle v1="0" v2="1" v3="2" {lower}/>'
    return (f'<object id="{number}" {keys}><mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles>'
            "</mesh></object>")


def part(resources, item=1, keys=""):
    return (f'<model xmlns="{SCHEMAS}/core/2015/02" xmlns:m="{SCHEMAS}/material/2015/02" {keys}>'
            f'<resources>{resources}</resources><build><item objectid="{item}"/></build></model>')


def package(root, others={}):
    relation = (f'<Relationships><Relationship Target="/3D/a%20b.model" Type="{SCHEMAS}/2013/01/3dmodel"/>'
                '</Relationships>')
    return save("a.3mf", zipped({"_rels/.rels": relation, "3D/a b.model": root, "t.png": quarters_image(), **others}))


def assembly(number, *components):
    return f'<object id="{number}"><components>{"".join(f"<component {c}/>" for c in components)}</components></object>'


CORNER_UVS = "".join(f'<m:tex2coord u="{(x + 1) / 2}" v="{(y + 1) / 2}"/>' for x, y, _ in SQUARE)
RESOURCES = (
    '<basematerials id="7"><base name="a" displaycolor="#ff0000"/><base name="b" displaycolor="#00ff0080"/>'
    '</basematerials><m:colorgroup id="8"><m:color color="#0000ff"/><m:color color="#ffff0000"/></m:colorgroup>'
    f'<m:texture2d id="9" path="/t.png"/><m:texture2dgroup id="10" texid="9">{CORNER_UVS}</m:texture2dgroup>'
    '<m:multiproperties id="11" pids="7 8"><m:multi pindices="0 0"/><m:multi pindices="0 1"/></m:multiproperties>')


@pytest.mark.parametrize("upper, lower, seen", [
    ("", 'p1="1"', "rr~~"),
    ('pid="8" p1="0"', 'pid="8" p1="1"', "bbyy"),
    ('pid="11" p1="0"', 'pid="11" p1="1"', "bbrr"),
    ('pid="10" p1="0" p2="2" p3="3"', 'pid="10" p1="0" p2="1" p3="2"', "rgby")])
def test_the_properties_of_triangles(upper, lower, seen):
    assert quarters(package(part(RESOURCES + mesh('pid="7" pindex="0"', upper, lower)))) == seen


def test_a_slicers_parts_are_placed_and_its_modifiers_left_out():
    root = assembly(
        5,
        'p:path="/o.model" objectid="1" transform="1 0 0 0 1 0 0 0 1 1 0 0"',
        'p:path="/o.model" objectid="2"')
    settings = ('<config><object id="5"><part id="1" subtype="normal_part"/><part id="2" subtype="negative_part"/>'
                '</object></config>')
    keys = f'xmlns:p="{SCHEMAS}/production/2015/06" requiredextensions="p"'
    others = {"o.model": part(mesh() + mesh(number=2)), "Metadata/model_settings.config": settings}
    assert quarters(package(part(root, 5, keys), others)) == ".w.w"
    volume = '<volume firstid="0" lastid="0"><metadata key="volume_type" value="SupportBlocker"/></volume>'
    others = {"Metadata/Slic3r_PE_model.config": f'<config><object id="1">{volume}</object></config>'}
    assert quarters(package(part(mesh()), others)) == "..ww"


def test_z_is_up_unless_a_flag_says_otherwise():
    def covered(*flags):
        run_sheer("render", "a.3mf", "--size", 16, "--azimuth", 0, "--elevation", 90, "--orthographic", *flags)
        return pixels("a.png")[8, 8, 3] == 255

    assert info(package(part(mesh())))["upper"] == [1, 1, 0]
    assert covered() and covered("--up", "stl=y") and not covered("--up", "y") and not covered("--up", "ply=z,3mf=y")


@pytest.mark.parametrize("root, cause", [
    (part(mesh(), keys=f'xmlns:b="{SCHEMAS}/beamlattice/2017/02" requiredextensions="b"'), "beam lattice"),
    (part(mesh(), keys='xmlns:q="urn:other" requiredextensions="q"'), "urn:other"),
    (part(mesh(), 4), "no object 4"), (part(assembly(1, 'objectid="1"')), "itself"),
    (part(mesh().replace('v3="3"', 'v3="4"')), "line 1: index 4"), (part(mesh())[:-9], "cut short"),
    (part(mesh() + "".join(assembly(i + 1, *[f'objectid="{i}"'] * 9) for i in range(1, 20)), 20), "--max-triangles")],
    ids=range(7))
def test_what_cannot_be_drawn_is_refused(root, cause):
    assert cause in refusal(package(root))


def test_the_only_material_is_solid_though_its_alpha_is_0():
    clear = '<basematerials id="7"><base name="a" displaycolor="#ff000000"/></basematerials>'
    assert quarters(package(part(clear + mesh('pid="7" pindex="0"')))) == "rrrr"


def albedo(model):
    """In sRGB, from 0 to 255."""
    picture(model, "--maps", "albedo", "--map-format", "png")
    return pixels("seen.albedo.png").astype(float)


def test_colours_are_interpolated_in_srgb():
    ramp = '<m:colorgroup id="8"><m:color color="#000000"/><m:color color="#ffffff"/></m:colorgroup>'
    model = package(part(ramp + mesh('pid="8" pindex="0"', 'p1="0" p2="1" p3="0"', 'p1="0" p2="1" p3="1"')))
    # Two levels for the pieces that the triangles are cut into, and one for rounding.
    assert albedo(model)[20, :, 0] == pytest.approx(255 * (np.arange(40) + 0.5) / 40, abs=3)
    assert info(model, "--max-triangles", 2)["triangles"] == 2


def layered(pids, indices, methods="", tiling=""):
    """Group 13 is a texture whose left half is green and whose right is clear, and its v runs along x."""
    half = io.BytesIO()
    Image.fromarray(np.array([[(0, 255, 0, 255)] * 16 + [(0, 0, 0, 0)] * 16], np.uint8)).save(half, "PNG")
    turned = "".join(f'<m:tex2coord u="{(y + 1) / 2}" v="{x}"/>' for x, y, _ in SQUARE)
    multis = "".join(f'<m:multi pindices="{indices.format(corner)}"/>' for corner in range(4))
    more = (f'<m:texture2d id="12" path="/half.png" {tiling}/><m:texture2dgroup id="13" texid="12">{turned}'
            '</m:texture2dgroup><m:colorgroup id="14"><m:color color="#ffff00"/><m:color color="#00ff0080"/>'
            f'</m:colorgroup><m:multiproperties id="15" pids="{pids}" blendmethods="{methods}">{multis}'
            '</m:multiproperties>')
    square = mesh('pid="15" pindex="0"', 'p1="0" p2="2" p3="3"', 'p1="0" p2="1" p3="2"')
    return package(part(RESOURCES + more + square), {"half.png": half.getvalue()})


@pytest.mark.parametrize("pids, indices, methods, tiling, seen", [
    ("7 13", "0 {0}", "", "", "rrgg"),
    ("7 13", "0 {0}", "multiply", "", "rrgg"),  # What lies on a material is mixed with it.
    ("7 13", "0 {0}", "", 'tilestylev="none"', "rrrg"),
    ("7 12", "0 {0}", "", "", "rrrr"),  # A texture with no coordinates
    ("10 13", "{0} {0}", "", "", "rggg"),
    ("10 13 8", "{0} {0} 1", "", "", "rggg"),
    ("7 10 13", "1 {0} {0}", "mix multiply", "", "~~wg")])
def test_every_layer_of_multiproperties_counts(pids, indices, methods, tiling, seen):
    assert quarters(layered(pids, indices, methods, tiling)) == seen


def test_layers_are_blended_in_linear_light():
    # Green of alpha 128 over red leaves 127 / 255 of the red, which is 187 in sRGB.
    assert albedo(layered("10 14", "{0} 1"))[8, 8, :3] == pytest.approx([187, 188, 0], abs=1)
    assert albedo(layered("10 14", "{0} 0", "multiply"))[[8, 32], 8, :3].tolist() == [[255, 0, 0], [0, 0, 0]]


FILAMENTS = ["#FF0000", "#00FF00", "#0000FF", *["#FFFFFF"] * 15, "#FFFF00FF"]


def extruder(number):
    return f'<metadata key="extruder" value="{number}"/>'


def bambu(root, settings="", **others):
    return package(root, {"Metadata/model_settings.config": f"<config>{settings}</config>",
                          "Metadata/project_settings.config": json.dumps({"filament_colour": FILAMENTS}), **others})


def prusa(root, settings=""):
    colors = '; extruder_colour = "";"";#0000FF\n; filament_colour = #FF0000;#00FF00;#FFFFFF\n'
    return package(root, {"Metadata/Slic3r_PE_model.config": f"<config>{settings}</config>",
                          "Metadata/Slic3r_PE.config": colors})


def test_a_filament_for_each_object_volume_and_part():
    assert quarters(bambu(part(mesh()))) == "rrrr"
    assert quarters(bambu(part(mesh()), f'<object id="1">{extruder(2)}</object>')) == "gggg"
    volumes = "".join(f'<volume firstid="{i}" lastid="{i}">{extruder(3 * i)}</volume>' for i in (0, 1))
    assert quarters(prusa(part(mesh()), f'<object id="1">{extruder(2)}{volumes}</object>')) == "ggbb"
    # Three parts share one mesh, and the last is a modifier.
    halves = assembly(5, *(f'objectid="1" transform="0.5 0 0 0 1 0 0 0 1 {x} 0 0"' for x in (-0.5, 0.5, 0)))
    parts = (f'<part id="1" subtype="normal_part">{extruder(3)}</part><part id="1" subtype="normal_part"/>'
             '<part id="1" subtype="modifier_part"/>')
    assert quarters(bambu(part(mesh() + halves, 5), f'<object id="5">{extruder(2)}{parts}</object>')) == "bgbg"


# The lower triangle has its corners at (-1, -1), (1, -1) and (1, 1). A place lies near each, and one in the middle.
PLACES = [(14, 37), (38, 35), (37, 8), (27, 29)]


@pytest.mark.parametrize("code, seen", [
    ("8", "gggg"), ("0C", "bbbb"), ("1FC", "yyyy"), ("0", "rrrr"),
    ("80C1", "ggbg"), ("80C5", "bggb"), ("80C9", "gbbb"),  # One side is halved, opposite each corner in turn.
    ("480C2", "rbbg"), ("480C1FC3", "rgby"),
    ("4840C13", None), ("8G", None), ("1" * 99, None)])
def test_a_painted_triangle_and_its_pieces(code, seen):
    model = bambu(part(mesh(lower=f'paint_color="{code}"')))
    if seen is None:
        assert "painting" in refusal(model)
        return
    shown = picture(model)
    assert "".join(letter(shown[y, x]) for x, y in PLACES) == seen
    assert shown[..., 3].min() == 255


def test_prusas_spelling_of_paint():
    assert quarters(prusa(part(mesh(upper='s:mmu_segmentation="0C"'), keys='xmlns:s="urn:s"'))) == "bbrr"
