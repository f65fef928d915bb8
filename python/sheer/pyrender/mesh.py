"""Meshes, and their making from trimesh's."""

import copy
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._trimesh import is_from_trimesh
from ._fields import Bounded, Floats, box_around, converted, optional
from .constants import GLTF
from .material import Material, MetallicRoughnessMaterial
from .primitive import Primitive


def _material_of(visual: Any) -> Material:
    """The look that pyrender gives to what trimesh has read."""
    if visual.kind != "texture":
        grey = 0.3 if visual.kind is None else 1.0
        return MetallicRoughnessMaterial(alphaMode="BLEND", baseColorFactor=[grey, grey, grey, 1.0],
                                         metallicFactor=0.2, roughnessFactor=0.8)
    source = visual.material
    if hasattr(source, "baseColorFactor"):
        same = ["normalTexture", "occlusionTexture", "emissiveTexture", "emissiveFactor", "alphaCutoff", "doubleSided",
                "baseColorFactor", "baseColorTexture", "metallicFactor", "roughnessFactor", "metallicRoughnessTexture"]
        return MetallicRoughnessMaterial(alphaMode="BLEND", **{name: getattr(source, name) for name in same})
    # The roughness whose GGX lobe is as wide as Blinn-Phong's with that exponent (Walter and others, 2007).
    exponent = float(np.ravel(source.kwargs.get("Ns", 1.0))[0])
    return MetallicRoughnessMaterial(alphaMode="BLEND", baseColorFactor=source.diffuse, baseColorTexture=source.image,
                                     roughnessFactor=(2 / (exponent + 2)) ** 0.25)


def _primitive_of(source: Any, material: Material | None, smooth: bool) -> Primitive:
    if not is_from_trimesh(source) or not hasattr(source, "faces"):
        raise TypeError(f"expected a Trimesh or a list of them, not {type(source).__name__}")
    visual, faces = source.visual, np.asarray(source.faces)
    corners: Any = slice(None) if smooth else faces.ravel()
    normals = source.vertex_normals if smooth else np.repeat(source.face_normals, 3, axis=0)
    primitive = Primitive(np.asarray(source.vertices)[corners], normals, indices=faces.copy() if smooth else None,
                          material=copy.deepcopy(material) if material else _material_of(visual))
    if visual.kind == "texture" and visual.uv is not None:
        primitive.texcoord_0 = np.asarray(visual.uv)[corners]
    if visual.kind == "vertex" and not material:
        primitive.color_0 = np.asarray(visual.vertex_colors)[corners]
    if visual.kind == "face" and not material:
        if smooth:
            raise ValueError("a mesh with face colors needs smooth=False")
        primitive.color_0 = np.repeat(visual.face_colors, 3, axis=0)
    return primitive


class Mesh(Bounded):
    name = optional(str)
    is_visible = converted(bool)

    def __init__(self, primitives: list[Primitive], name: str | None = None, weights: Any = None,
                 is_visible: bool = True) -> None:
        self.primitives, self.name, self.weights, self.is_visible = primitives, name, weights, is_visible

    @property
    def bounds(self) -> Floats:
        return box_around([primitive.bounds for primitive in self.primitives], [np.eye(4)] * len(self.primitives))

    @property
    def is_transparent(self) -> bool:
        return any(primitive.is_transparent for primitive in self.primitives)

    @staticmethod
    def from_points(points: ArrayLike, colors: ArrayLike | None = None, normals: ArrayLike | None = None,
                    is_visible: bool = True, poses: ArrayLike | None = None) -> "Mesh":
        return Mesh([Primitive(points, normals, color_0=colors, mode=GLTF.POINTS, poses=poses)], is_visible=is_visible)

    @staticmethod
    def from_trimesh(mesh: Any, material: Material | None = None, is_visible: bool = True,
                     poses: ArrayLike | None = None, wireframe: bool = False, smooth: bool = True) -> "Mesh":
        """`mesh` is a Trimesh or several. A `material` is copied, and replaces their own colours and materials."""
        sources = mesh if isinstance(mesh, Iterable) and not is_from_trimesh(mesh) else [mesh]
        primitives = [_primitive_of(source, material, smooth) for source in sources]
        for primitive in primitives:
            primitive.poses, primitive.material.wireframe = poses, wireframe
        return Mesh(primitives, is_visible=is_visible)
