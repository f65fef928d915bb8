"""What a scene is built from: meshes, lines, points, splats and lights, with their materials and textures."""

from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import (as_indices, as_picture, as_positions, as_rows, as_splat_colors, as_surface_color,
                      as_vertex_colors)
from ._options import Color

Wrap: TypeAlias = Literal["repeat", "clamp", "mirror"]


class Texture:
    """A copy of a picture, which any number of materials can share. `wrap` may be a pair, for u and for v."""

    def __init__(self, picture: ArrayLike, *, wrap: Wrap | tuple[Wrap, Wrap] = "repeat", nearest: bool = False) -> None:
        wrap_u, wrap_v = (wrap, wrap) if isinstance(wrap, str) else wrap
        self._native = _native.Texture(as_picture(picture, "texture"), wrap_u, wrap_v, nearest)


@dataclass(eq=False)
class Material:
    """How a mesh looks, in glTF's words. With no `alpha_mode`, it blends if any of its alpha is below 1.

    Each texture multiplies its numbers. So with their texture, `metallic`, `roughness` and `emissive` are 1 by default.
    Without it they are 0, 0.5 and 0.
    """

    color: Color = "white"
    _: KW_ONLY
    texture: Texture | ArrayLike | None = None
    alpha_mode: Literal["opaque", "mask", "blend"] | None = None
    alpha_cutoff: float = 0.5
    metallic: float | None = None
    roughness: float | None = None
    metallic_roughness_texture: Texture | ArrayLike | None = None
    normal_texture: Texture | ArrayLike | None = None
    normal_scale: float = 1.0
    occlusion_texture: Texture | ArrayLike | None = None
    emissive: Color | None = None
    emissive_texture: Texture | ArrayLike | None = None
    transmission: float = 0.0
    ior: float = 1.5
    thickness: float = 0.0
    unlit: bool = False
    double_sided: bool = True
    classic: bool = False


@dataclass(eq=False)
class Mesh:
    """Triangles on glTF's axes, counter-clockwise. With no `indices`, each three positions are one.

    With no `normals` each triangle is flat, unless `smooth` asks for normals to be made.
    """

    positions: ArrayLike
    indices: ArrayLike | None = None
    _: KW_ONLY
    normals: ArrayLike | None = None
    smooth: bool = False
    uvs: ArrayLike | None = None
    colors: ArrayLike | None = None
    face_colors: ArrayLike | None = None
    material: Material = field(default_factory=Material)
    name: str = ""


@dataclass(eq=False)
class Lines:
    """Thin lines, with two `indices` for each; with none, each two positions are one. Normals make them lit."""

    positions: ArrayLike
    indices: ArrayLike | None = None
    _: KW_ONLY
    normals: ArrayLike | None = None
    colors: ArrayLike | None = None
    material: Material = field(default_factory=Material)
    name: str = ""


@dataclass(eq=False)
class Points:
    """A point cloud. It is lit if it has normals."""

    positions: ArrayLike
    _: KW_ONLY
    normals: ArrayLike | None = None
    colors: ArrayLike | None = None
    material: Material = field(default_factory=Material)
    name: str = ""


@dataclass(eq=False)
class Splats:
    """3D Gaussians, with a row of each array for each.

    `scales` are standard deviations, `rotations` are quaternions as x, y, z, w, and `colors` are sRGB.
    `harmonics` are those of the degrees above 0: n x 3, 8 or 15 x 3.
    """

    positions: ArrayLike
    scales: ArrayLike
    rotations: ArrayLike
    opacities: ArrayLike
    colors: ArrayLike
    _: KW_ONLY
    harmonics: ArrayLike | None = None
    antialiased: bool = False
    name: str = ""


@dataclass(eq=False)
class Light:
    """A lamp at its node's origin, which shines down the node's -z.

    `intensity` is in lux if it is directional, and else in candelas. A spot's cones are in degrees from its axis.
    """

    kind: Literal["directional", "point", "spot"] = "directional"
    _: KW_ONLY
    color: Color = "white"
    intensity: float = 1.0
    range: float | None = None
    inner_cone: float = 0.0
    outer_cone: float = 45.0
    name: str = ""


Part: TypeAlias = Mesh | Lines | Points | Splats | Light


def fields_of_material(material: Material) -> dict[str, Any]:
    if not isinstance(material, Material):
        raise TypeError(f"expected a Material, not {type(material).__name__}")
    fields = vars(material) | {"color": as_surface_color(material.color, "color")}
    for name, value in fields.items():
        if name.endswith("texture") and value is not None:
            fields[name] = (value if isinstance(value, Texture) else Texture(as_picture(value, name)))._native
    if material.metallic_roughness_texture is not None:
        fields |= {name: 1.0 for name in ("metallic", "roughness") if fields[name] is None}
    if material.emissive is not None:
        fields["emissive"] = as_surface_color(material.emissive, "emissive", is_light=True)[:3]
    elif material.emissive_texture is not None:
        fields["emissive"] = (1.0, 1.0, 1.0)
    return fields


def _fields_of_vertices(part: Mesh | Lines | Points) -> dict[str, Any]:
    given = vars(part)
    positions, origin = as_positions(part.positions)
    return {"name": part.name, "origin": origin, "positions": positions, "smooth": given.get("smooth"),
            "indices": as_indices(given.get("indices"), 2 if isinstance(part, Lines) else 3),
            "normals": as_rows(part.normals, "normals", 3), "uvs": as_rows(given.get("uvs"), "uvs", 2),
            "colors": as_vertex_colors(part.colors, "colors"),
            "face_colors": as_vertex_colors(given.get("face_colors"), "face_colors"),
            "material": fields_of_material(part.material)}


def _fields_of_splats(splats: Splats) -> dict[str, Any]:
    if splats.harmonics is not None and np.shape(splats.harmonics)[2:] != (3,):
        raise _native.UsageError(f"harmonics must be n x k x 3, not {np.shape(splats.harmonics)}")
    positions, origin = as_positions(splats.positions)
    return vars(splats) | {"origin": origin, "positions": positions, "scales": as_rows(splats.scales, "scales", 3),
                           "rotations": as_rows(splats.rotations, "rotations", 4),
                           "colors": as_splat_colors(splats.colors)}


def add_part(scene: _native.Scene, part: Part, placement: _native.Placement) -> _native.NodeId:
    if isinstance(part, Light):
        color = as_surface_color(part.color, "color", is_light=True)[:3]
        return scene.add_light(vars(part) | {"color": color}, placement)
    if isinstance(part, Splats):
        return scene.add_splats(_fields_of_splats(part), placement)
    add = scene.add_lines if isinstance(part, Lines) else scene.add_points if isinstance(part, Points) else scene.add
    return add(_fields_of_vertices(part), placement)
