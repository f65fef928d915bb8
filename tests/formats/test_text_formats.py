"""OBJ, PLY and STL, as their writers save them."""

import struct
from pathlib import Path

import numpy as np
import pytest
from harness import pixels, run_sheer
from PIL import Image
from probing import SQUARE, info, picture, quarters, quarters_image, refusal, save, zipped

CORNERS = "".join(f"v {x} {y} {z}\nvt {(x + 1) / 2} {(y + 1) / 2}\n" for x, y, z in SQUARE)


def obj(mtl, faces="usemtl m\nf 1/1 2/2 3/3 4/4\n", library="a.mtl", corners=CORNERS):
    save("a.mtl", mtl), save("my map.png", quarters_image())
    return save("a.obj", f"mtllib {library}\n{corners}{faces}")


@pytest.mark.parametrize("lines, seen", [
    ("map_Kd my map.png", "rgby"),
    ("map_Kd -o 0.5 0.5 0 my map.png", "ybgr"),
    ("map_Kd -s 0.5 0.5 1 -blendu on -mm 0 1 my map.png", "bbbb"),
    ("map_Kd -clamp on -o 0.5 my map.png", "ggyy"),
    ("map_Kd my map.png\nmap_d my map.png", "rgby"),
    ("Kd 1 0 0\nmap_d -imfchan g my map.png", ".r.r"),
    ("Kd 0 0 1\nTr 1", "bbbb"),
    ("Kd 0 0 1\nTr 0.5", "~~~~"),
    ("KD 0,0 1,0 +0e0 # a comma\nPr 1\nPm 0\nPs 0\nPc 0\nPcr 0\naniso 0\nanisor 0\nfuture 7", "gggg"),
    ("Kd 0.4", "wwww")])
def test_a_material_of_an_obj(lines, seen):
    assert quarters(obj("newmtl m\n" + lines)) == seen


def test_maps_of_roughness_and_metal_mean_what_their_numbers_do():
    by_number = picture(obj("newmtl m\nKd 1 0.5 0\nPr 0\nPm 1"))
    by_map = picture(obj("newmtl m\nKd 1 0.5 0\nmap_Pr -imfchan g my map.png\nmap_Pm -imfchan r my map.png"))
    assert np.abs(by_map - by_number)[10, 10].max() <= 1 < np.abs(by_map - by_number)[10, 30].max()


@pytest.mark.parametrize("library", ['a.mtl "b b.mtl"', "a.mtl b b.mtl", "a.mtl\nmtllib b b.mtl  "])
def test_several_libraries(library):
    save("b b.mtl", "newmtl n\nKd 0 1 0")
    assert quarters(obj("newmtl m\nKd 1 0 0", "usemtl m\nf 1 3 4\nusemtl n\nf -4 -3 -2", library)) == "rrgg"


@pytest.mark.parametrize("first", range(8))
def test_a_concave_polygon_from_each_of_its_corners(first):
    ring = np.roll([(-1, -1), (1, -1), (1, 0), (0.1, 0), (0.1, 1), (-1, 1), (-0.95, 0), (-1, -0.5)], first, axis=0)
    assert quarters(save("a.obj", "".join(f"v {x} {y} 0\n" for x, y in ring) + "f 1 2 3 4 \\\n5 6 7 8")) == "w.ww"


def test_each_side_of_a_face_that_is_stored_twice_has_its_own_material():
    model = obj("newmtl m\nKd 1 0 0\nnewmtl n\nKd 0 1 0", "usemtl m\nf 1 2 3 4\ng back\nusemtl n\nf 4 3 2 1")
    assert (quarters(model), quarters(model, side=-1)) == ("rrrr", "gggg")


def test_vertices_without_a_colour_take_the_materials():
    corners = "v -1 -1 0 0 255 0\nv 1 -1 0 0 255 0\nv 1 1 0 0 255 0\nv -1 -1 0\nv 1 1 0\nv -1 1 0\n"
    assert quarters(obj("newmtl m\nKd 1 0 0", "usemtl m\nf 1 2 3\nf 4 5 6", corners=corners)) == "rrgg"


def test_points_lines_and_many_objects():
    found = info(save("a.obj", CORNERS + "o a\np 1 2\no b\nl 1 2 3\n" + "o c\nf 1 2 3\n" * 20000))
    assert (found["draws"], found["triangles"]) == (20002, 20000)


@pytest.mark.parametrize("mtl, faces, cause", [
    ("", "f 1 2 3\nusemtl gone\nf 1 3 4", 'line 11: there is no material "gone"'),
    ("", "f 1 2 3\nf 1 x 4", "line 11: cannot read"),
    ("newmtl m\nKd red", "f 1 2 3", "a.mtl: line 2: cannot read"),
    ("", "f 1 2 5", "line 10: index 5 is out of range")])
def test_a_fault_of_an_obj_is_told_with_its_line(mtl, faces, cause):
    assert cause in refusal(obj(mtl, faces))


def test_a_face_that_cannot_be_read_leaves_no_point_in_a_cloud():
    cloud = picture(save("a.obj", CORNERS), side=2)
    assert cloud[..., 3].any()
    assert (picture(save("b.obj", CORNERS + "f 1 x\n"), side=2, strict=False) == cloud).all()


def ply(encoding, elements, comments=""):
    """`elements` maps a name to its properties and its rows. A list is a tuple."""
    codes = {"uchar": "B", "short": "h", "ushort": "H", "int": "i", "float": "f", "double": "d"}
    head, body = f"ply\nformat {encoding} 1.0\n{comments}", b""
    for name, (properties, rows) in elements.items():
        head += f"element {name} {len(rows)}\n" + "".join(f"property {one}\n" for one in properties.split(", "))
        for row in rows:
            for words, value in zip(map(str.split, properties.split(", ")), row):
                is_list = words[0] == "list"
                kinds = [words[1], *[words[2]] * len(value)] if is_list else words[:1]
                for kind, number in zip(kinds, [len(value), *value] if is_list else [value]):
                    order = ">" if "big" in encoding else "<"
                    body += f"{number} ".encode() if encoding == "ascii" else struct.pack(order + codes[kind], number)
            body += b"\n" * (encoding == "ascii")
    return save("a.ply", (head + "end_header\n").encode() + body)


XYZ, LIST, QUAD = "float x, float y, float z", "list uchar int vertex_indices", [[(0, 1, 2, 3)]]
ENCODINGS = pytest.mark.parametrize("encoding", ["ascii", "binary_little_endian", "binary_big_endian"])


@ENCODINGS
@pytest.mark.parametrize("kind, names, full", [("uchar", "red green blue", 255), ("float", "r g b", 1),
                                               ("float", "diffuse_red diffuse_green diffuse_blue", 255),
                                               ("ushort", "red green blue", 65535)])
def test_a_ply_in_any_order_and_type(encoding, kind, names, full):
    properties = ", ".join(f"{kind} {name}" for name in names.split()) + ", short y, int other, double x, uchar z"
    vertices = [(0, full, full // 10, y, 10, x, z) for x, y, z in SQUARE]
    faces = ("list ushort short vertex_index", QUAD)
    assert quarters(ply(encoding, {"face": faces, "vertex": (properties, vertices)})) == "gggg"


@ENCODINGS
def test_colours_and_textures_on_the_faces_of_a_ply(encoding):
    colored = [[(0, 2, 3), 255, 0, 0], [(0, 1, 2), 0, 0, 255]]
    elements = {"vertex": (XYZ, SQUARE), "face": (LIST + ", uchar red, uchar green, uchar blue", colored)}
    assert quarters(ply(encoding, elements)) == "rrbb"
    save("one.png", quarters_image()), save("two.png", quarters_image(mode="L"))
    mapped = [[(0, 2, 3), (0.75, 0.25) * 3, 0], [(0, 1, 2), (0.75, 0.25) * 3, 1]]
    elements["face"] = (LIST + ", list uchar float texcoord, int texnumber", mapped)
    assert quarters(ply(encoding, elements, "comment TextureFile one.png\ncomment TextureFile two.png\n")) == "yyww"


def test_faces_with_no_corners_leave_nothing_to_those_of_a_later_element():
    empty = (LIST + ", uchar red, uchar green, uchar blue", [[(), 255, 0, 0]])
    strips = ("list uchar int vertex_indices", [[(0, 1, 3, 2)]])
    assert quarters(ply("ascii", {"vertex": (XYZ, SQUARE), "face": empty, "tristrips": strips})) == "wwww"


def text_stl(corners, keywords=("facet normal 0 0 1\nouter loop", "endloop\nendfacet", "endsolid")):
    loops = ["".join("vertex {} {} {}\n".format(*corners[i]) for i in face) for face in [(0, 1, 2), (0, 2, 3)]]
    return save("a.stl", "solid a\n" + "".join(f"{keywords[0]}\n{x}{keywords[1]}\n" for x in loops) + keywords[2])


def test_careless_keywords_in_an_stl():
    assert quarters(text_stl(SQUARE, ("FACET  NORMAL nan nan nan\nouterloop", "end loop", "END SOLID a"))) == "wwww"


@pytest.mark.parametrize("header, words, seen", [(b"COLOR=\0\0\xff\xff", (31, 0x8000), "bbrr"),
                                                 (b"solid", (0x8000 | 31, 0), "wwbb"), (b"", (0, 0), "wwww")])
def test_both_conventions_for_colour_in_an_stl(header, words, seen):
    faces = np.array(SQUARE)[[(0, 1, 2), (0, 2, 3)], :].reshape(2, 9)
    facets = b"".join(struct.pack("<12x9fH", *face, word) for face, word in zip(faces, words))
    assert quarters(save("a.stl", header.ljust(80) + struct.pack("<I", 2) + facets)) == seen


@pytest.mark.parametrize("write", [
    text_stl, lambda corners: ply("ascii", {"vertex": (XYZ, corners), "face": (LIST, QUAD)}),
    lambda corners: save("a.obj", "".join("v {} {} {}\n".format(*corner) for corner in corners) + "f 1 2 3 4")])
def test_a_centimetre_in_map_coordinates_is_a_square(write):
    model = write(np.array(SQUARE) / 100 + [4e5, 6e6, 100])
    run_sheer("render", model, "--size", 50, "--azimuth", 0, "--elevation", 0, "--orthographic", "--strict",
              "--up", "y")
    assert pixels("a.png")[..., 3].mean() == pytest.approx(255 * 0.92 ** 2, abs=1)  # framing fills 92% each way


@pytest.mark.parametrize("name, kind, mode", [("t.bmp", "BMP", "RGB"),
                         ("t.gif", "GIF", "P"), ("t.tif", "TIFF", "RGBA")])
def test_older_image_formats(name, kind, mode):
    save(name, quarters_image(kind, mode))
    assert quarters(obj(f"newmtl m\nmap_Kd {name}")) == "rgby"


def test_a_jpeg_with_no_end_marker_and_a_tga_with_no_alpha_bits():
    save("t.jpg", quarters_image("JPEG")[:-2])
    assert quarters(obj("newmtl m\nmap_Kd t.jpg")) == "rgby"
    save("t.tga", struct.pack("<2xB9x2H2B", 2, 1, 1, 32, 0) + bytes([255, 0, 0, 0]))
    assert quarters(obj("newmtl m\nmap_Kd t.tga")) == "bbbb"


def test_a_zip_in_a_zip_finds_its_converted_texture_and_counts_what_it_unpacks():
    inner = zipped({"m/a.obj": f"mtllib a.mtl\n{CORNERS}usemtl m\nf 1/1 2/2 3/3 4/4" + "\n" * 99999,
                    "m/a.mtl": "newmtl m\nmap_Kd C:\\art\\My Map.tga"})
    model = save("a.zip", zipped({"source/m.zip": inner, "textures/my_map.png": quarters_image(), "read.me": ""}))
    assert quarters(model) == "rgby"
    assert "unpacks to" in refusal(model, "--max-texture-bytes", 50000)
    assert "no model" in refusal(save("b.zip", zipped({"read.me": "hello"})))


def test_an_obj_that_ends_in_nul_bytes_is_damaged_unless_they_only_end_a_string():
    whole = CORNERS + "f 1 2 3\nf 1 3 4\n"
    assert "line 10: the file is cut short" in refusal(save("a.obj", whole[:-8] + "\0" * 8))
    assert "NUL bytes" in refusal(save("a.obj", whole[:-8] + "\0" * 4096 + "\nf 1 3 4\n"))
    assert quarters(save("a.obj", whole + "\0")) == "wwww"


@ENCODINGS
def test_a_ply_with_more_data_than_its_header_counts_is_refused(encoding):
    whole = Path(ply(encoding, {"vertex": (XYZ, SQUARE), "face": (LIST, [[(0, 1, 2)], [(0, 2, 3)]])})).read_bytes()
    assert "more data than its header" in refusal(save("a.ply", whole.replace(b"face 2", b"face 1")))
    assert quarters(save("a.ply", whole + b"\r\n" * 9 + b"\0" * 9)) == "wwww"


def test_the_only_material_is_used_where_none_is_named():
    faces = "f 1/1 2/2 3/3 4/4"
    assert quarters(obj("newmtl m\nmap_Kd my map.png", faces)) == "rgby"
    assert quarters(obj("newmtl m\nKd 1 0 0\nnewmtl n\nKd 0 1 0", faces)) == "wwww"


def test_a_library_that_is_not_named_and_a_material_that_was_renamed():
    faces = "usemtl m\nf 1/1 2/2 3/3 4/4"
    save("b.mtl", "newmtl m\nKd 1 0 0\nnewmtl n\nKd 0 1 0")
    assert quarters(save("b.obj", CORNERS + faces)) == "rrrr"
    assert quarters(obj("newmtl other\nKd 0 0 1", faces), strict=False) == "bbbb"


def test_a_model_whose_only_map_is_wholly_clear_is_opaque():
    Image.new("RGBA", (4, 4), (255, 0, 0, 0)).save("clear.tga")
    library = "newmtl m\nmap_Kd clear.tga\nnewmtl n\nKd 0 1 0"
    assert quarters(obj(library, "usemtl m\nf 1/1 2/2 3/3 4/4")) == "rrrr"
    assert quarters(obj(library, "usemtl m\nf 1/1 3/3 4/4\nusemtl n\nf 1 2 3")) == "..gg"


def test_a_stray_at_0_does_not_cost_a_model_in_map_coordinates_its_precision():
    grid = np.array([(x, y, 0) for y in np.linspace(0, 0.1, 9) for x in np.linspace(0, 0.1, 9)]) + [4e5, 6e6, 100]
    quads = "".join(f"f {i} {i + 1} {i + 10} {i + 9}\n" for i in range(1, 72) if i % 9)
    save("a.obj", "".join("v {} {} {}\n".format(*point) for point in grid) + quads + "v 0 0 0")
    run_sheer("render", "a.obj", "--size", 50, "--azimuth", 0, "--elevation", 0, "--orthographic")
    assert pixels("a.png")[..., 3].mean() == pytest.approx(255 * 0.92 ** 2, abs=1)


def test_materials_inside_the_obj():
    save("t.png", quarters_image())
    own = "newmtl a\nKd 0 0 1\nnewmtl b\nmap_Kd t.png\n"
    assert quarters(save("a.obj", own + CORNERS + "usemtl a\nf 1 3 4\nusemtl b\nf 1/1 2/2 3/3")) == "bbby"


@pytest.mark.parametrize("second, seen", [(0, "rrgg"), (1, "..gg")])
def test_a_file_in_which_all_would_be_invisible_does_not_mean_it(second, seen):
    library = f"newmtl m\nKd 1 0 0\nd 0\nnewmtl n\nKd 0 1 0\nd {second}\nnewmtl unused\nd 1"
    assert quarters(obj(library, "usemtl m\nf 1 3 4\nusemtl n\nf 1 2 3")) == seen


def test_zbrush_paint_belongs_to_the_vertices_before_it():
    unpainted = "v -1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3\n"
    painted = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\n#MRGB ff0000ff000000FF\n#MRGB 7f0000ff\n# End of MRGB block\nf 4 5 6"
    assert quarters(save("a.obj", unpainted + painted)) == "wwbb"


def test_an_stl_is_as_long_as_its_file_and_is_not_black_throughout():
    faces = np.array(SQUARE)[[(0, 1, 2), (0, 2, 3)], :].reshape(2, 9)
    facets = b"".join(struct.pack("<12x9fH", *face, 0x8000) for face in faces)
    clean = picture(text_stl(SQUARE))
    assert (picture(save("a.stl", bytes(80) + struct.pack("<I", 1) + facets)) == clean).all()
    assert "are not drawn" in refusal(save("a.stl", bytes(80) + struct.pack("<I", 1) + facets + b"\n"))


def test_an_stl_stands_on_z():
    def covered(*flags):
        run_sheer("render", text_stl(SQUARE), "--size", 16, "--azimuth", 0, "--elevation", 90, "--orthographic", *flags)
        return pixels("a.png")[8, 8, 3] == 255

    assert covered() and not covered("--up", "stl=y")
