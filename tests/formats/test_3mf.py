import pytest
from harness import pixels, run_sheer
from probing import SQUARE, info, quarters, quarters_image, refusal, save, zipped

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


RESOURCES = (
    '<basematerials id="7"><base name="a" displaycolor="#ff0000"/><base name="b" displaycolor="#00ff0080"/>'
    '</basematerials><m:colorgroup id="8"><m:color color="#0000ff"/><m:color color="#ffff0000"/></m:colorgroup>'
    '<m:texture2d id="9" path="/t.png"/><m:texture2dgroup id="10" texid="9">' +
    "".join(
        f'<m:tex2coord u="{(x + 1) / 2}" v="{(y + 1) / 2}"/>' for x,
        y,
        _ in SQUARE) +
    '</m:texture2dgroup><m:multiproperties id="11" pids="7 8"><m:multi pindices="0 0"/>'
    '<m:multi pindices="0 1"/></m:multiproperties>')


@pytest.mark.parametrize("upper, lower, seen",
                         [("",
                           'p1="1"',
                           "rr~~"),
                          ('pid="8" p1="0"',
                           'pid="8" p1="1"',
                           "bbyy"),
                          ('pid="11" p1="0"',
                           'pid="11" p1="1"',
                           "bbrr"),
                          ('pid="10" p1="0" p2="2" p3="3"',
                           'pid="10" p1="0" p2="1" p3="2"',
                           "rgby")])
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
