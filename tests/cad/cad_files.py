"""Small STEP and IGES files, written from ISO 10303-21, -42 and -46, and from the IGES specification, 5.3."""

from pathlib import Path


def reals(*numbers):
    return ",".join(f"{number:.9f}" for number in numbers)


class Step:
    """Each method that adds an entity gives its reference, such as #12."""

    def __init__(self, prefix=".MILLI."):
        self.lines, self.styles = [], []
        units = [self.add(f"(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT({prefix},.METRE.))"),
                 self.add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))"),
                 self.add("(NAMED_UNIT(*) SI_UNIT($,.STERADIAN.) SOLID_ANGLE_UNIT())")]
        self.space = self.add(f"(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT(({','.join(units)})) "
                              "REPRESENTATION_CONTEXT('',''))")
        self.application = self.add("APPLICATION_CONTEXT('automotive design')")
        self.origin = self.axes(0, 0, 0)

    def add(self, entity):
        self.lines.append(f"#{len(self.lines) + 1}={entity};\n")
        return f"#{len(self.lines)}"

    def point(self, *xyz):
        return self.add(f"CARTESIAN_POINT('',({reals(*xyz)}))")

    def direction(self, *xyz):
        return self.add(f"DIRECTION('',({reals(*xyz)}))")

    def axes(self, *xyz):
        up, right = self.direction(0, 0, 1), self.direction(1, 0, 0)
        return self.add(f"AXIS2_PLACEMENT_3D('',{self.point(*xyz)},{up},{right})")

    def face(self, surface, sense, *edges):
        uses = [self.add(f"ORIENTED_EDGE('',*,*,{edge},.{way}.)") for edge, way in edges]
        bound = self.add("FACE_OUTER_BOUND('',{},.T.)".format(self.add(f"EDGE_LOOP('',({','.join(uses)}))")))
        return self.add(f"ADVANCED_FACE('',({bound}),{self.add(surface)},.{sense}.)")

    def solid(self, faces):
        return self.add("MANIFOLD_SOLID_BREP('',{})".format(self.add(f"CLOSED_SHELL('',({','.join(faces)}))")))

    def cylinder(self, radius, height):
        """It stands on the origin. Gives the solid, and its faces: the side, the bottom and the top."""
        ends = [self.add(f"VERTEX_POINT('',{self.point(radius, 0, z)})") for z in (0, height)]
        circles = [self.add(f"CIRCLE('',{self.axes(0, 0, z)},{reals(radius)})") for z in (0, height)]
        low, high = (self.add(f"EDGE_CURVE('',{end},{end},{circle},.T.)") for end, circle in zip(ends, circles))
        upwards = self.add(f"VECTOR('',{self.direction(0, 0, 1)},1.)")
        line = self.add(f"LINE('',{self.point(radius, 0, 0)},{upwards})")
        seam = self.add(f"EDGE_CURVE('',{ends[0]},{ends[1]},{line},.T.)")
        faces = [self.face(f"CYLINDRICAL_SURFACE('',{self.origin},{reals(radius)})", "T",
                           (low, "T"), (seam, "T"), (high, "F"), (seam, "F")),
                 self.face(f"PLANE('',{self.origin})", "F", (low, "F")),
                 self.face(f"PLANE('',{self.axes(0, 0, height)})", "T", (high, "T"))]
        return self.solid(faces), faces

    def cone(self, sense):
        """With a radius and a height of 1. As Fusion writes the tip of a drilled hole, it has no seam and no apex."""
        end = self.add(f"VERTEX_POINT('',{self.point(-1, 0, 1)})")
        rim = self.add("EDGE_CURVE('',{},{},{},.T.)".format(end, end, self.add(f"CIRCLE('',{self.axes(0, 0, 1)},1.)")))
        faces = [self.face(f"CONICAL_SURFACE('',{self.axes(0, 0, 0.5)},0.5,0.785398163397449)", sense,
                           (rim, "F" if sense == "T" else "T")),
                 self.face(f"PLANE('',{self.axes(0, 0, 1)})", sense, (rim, sense))]
        return self.solid(faces)

    def product(self, name, *items, kind="ADVANCED_BREP_"):
        """Gives its definition and its representation."""
        context = self.add(f"PRODUCT_CONTEXT('',{self.application},'mechanical')")
        product = self.add(f"PRODUCT('{name}','{name}','',({context}))")
        version = self.add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        stage = self.add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{self.application},'design')")
        definition = self.add(f"PRODUCT_DEFINITION('design','',{version},{stage})")
        shape = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")
        representation = self.add(f"{kind}SHAPE_REPRESENTATION('',({','.join([self.origin, *items])}),{self.space})")
        self.add(f"SHAPE_DEFINITION_REPRESENTATION({shape},{representation})")
        return definition, representation

    def assembly(self, name, *placed):
        """Each of `placed` is a product and where it stands."""
        places = [self.axes(*xyz) for _, xyz in placed]
        whole = self.product(name, *places, kind="")
        for i, (((definition, representation), _), place) in enumerate(zip(placed, places)):
            move = self.add(f"ITEM_DEFINED_TRANSFORMATION('','',{self.origin},{place})")
            link = self.add(f"(REPRESENTATION_RELATIONSHIP('','',{representation},{whole[1]}) "
                            f"REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({move}) "
                            "SHAPE_REPRESENTATION_RELATIONSHIP())")
            use = self.add(f"NEXT_ASSEMBLY_USAGE_OCCURRENCE('{i}','NAUO{i}','',{whole[0]},{definition},$)")
            shape = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{use})")
            self.add(f"CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({link},{shape})")
        return whole

    def paint(self, item, *rgb, transparency=0):
        color = self.add(f"COLOUR_RGB('',{reals(*rgb)})")
        fill = self.add("FILL_AREA_STYLE('',({}))".format(self.add(f"FILL_AREA_STYLE_COLOUR('',{color})")))
        looks = [self.add(f"SURFACE_STYLE_FILL_AREA({fill})")]
        if transparency:
            clear = self.add(f"SURFACE_STYLE_TRANSPARENT({reals(transparency)})")
            looks.append(self.add(f"SURFACE_STYLE_RENDERING_WITH_PROPERTIES(.NORMAL_SHADING.,{color},({clear}))"))
        side = self.add(f"SURFACE_SIDE_STYLE('',({','.join(looks)}))")
        usage = self.add(f"SURFACE_STYLE_USAGE(.BOTH.,{side})")
        style = self.add(f"PRESENTATION_STYLE_ASSIGNMENT(({usage}))")
        self.styles.append(self.add(f"STYLED_ITEM('color',({style}),{item})"))

    def save(self, path="a.step"):
        if self.styles:
            styles = ",".join(self.styles)
            self.add(f"MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',({styles}),{self.space})")
        Path(path).write_text(
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n"
            f"FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;\n{''.join(self.lines)}ENDSEC;\nEND-ISO-10303-21;\n")
        return path


def iges(path, *entities):
    """Each entity is the number of its colour (2 is red, 3 green), and its parameters, the first being its type."""
    directory, parameters = [], []
    for color, values in entities:
        text = ",".join(map(str, values)) + ";"
        lines = [text[i:i + 64].ljust(64) + f"{len(directory) + 1:8}" for i in range(0, len(text), 64)]
        directory += ["".join(f"{field:>8}" for field in row) for row in (
            [values[0], len(parameters) + 1, 0, 0, 0, 0, 0, 0, "00000000"], [values[0], 0, color, len(lines), 0])]
        parameters += lines
    sections = {"S": [""], "G": [",,1Ha,1Ha,1Ha,1Ha,32,38,6,308,15,1Ha,1.,2,2HMM,1,0.01,",
                                 "15H20240101.000000,1E-6,10.,1Ha,1Ha,11,0,15H20240101.000000;"],
                "D": directory, "P": parameters}
    sections["T"] = ["".join(f"{letter}{len(lines):7}" for letter, lines in sections.items())]
    Path(path).write_text("".join(f"{line:72}{letter}{i + 1:7}\n"
                                  for letter, lines in sections.items() for i, line in enumerate(lines)))
    return path
