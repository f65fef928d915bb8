"""The objects of trimesh, read through their attributes, so that sheer never imports that library."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import as_pose
from ._parts import Lines, Material, Mesh, Points, Texture, add_part


def is_from_trimesh(thing: object) -> bool:
    return any(kind.__module__.partition(".")[0] == "trimesh" for kind in type(thing).__mro__)


def pixels_of(image: Any) -> NDArray[Any]:
    """An array, or Pillow's image in any mode."""
    is_plain = getattr(image, "mode", "RGB") in ("L", "LA", "RGB", "RGBA", "I;16")
    return np.asarray(image if is_plain else image.convert("RGBA"))


def _texture_of(image: Any) -> Texture | None:
    return None if image is None else Texture(pixels_of(image))


def _material_of(source: Any, has_uvs: bool) -> Material:
    def texture(name: str) -> Texture | None:
        return _texture_of(getattr(source, name)) if has_uvs else None

    def number(name: str, default: float) -> float:
        return default if getattr(source, name) is None else float(getattr(source, name))

    if not hasattr(source, "baseColorFactor"):
        # An OBJ's material. Beside a texture, trimesh fills in a grey that the file never asked for.
        image = texture("image")
        return Material("white" if image else np.asarray(source.diffuse, np.uint8).tolist(), texture=image)
    # trimesh keeps glTF's linear colour in 8 bits.
    color = (1, 1, 1, 1) if source.baseColorFactor is None else (source.baseColorFactor / 255).tolist()
    return Material(color, texture=texture("baseColorTexture"), alpha_mode=source.alphaMode or "opaque",
                    alpha_cutoff=number("alphaCutoff", 0.5), metallic=number("metallicFactor", 1),
                    roughness=number("roughnessFactor", 1),
                    metallic_roughness_texture=texture("metallicRoughnessTexture"),
                    normal_texture=texture("normalTexture"), occlusion_texture=texture("occlusionTexture"),
                    emissive=source.emissiveFactor, emissive_texture=texture("emissiveTexture"))


def _mesh_of(source: Any) -> Mesh:
    visual = source.visual
    # trimesh makes up normals when asked, and those round off a box. So only the ones that it already has count.
    normals = source.vertex_normals if "vertex_normals" in getattr(source, "_cache", ()) else None
    mesh = Mesh(source.vertices, source.faces, normals=normals)
    if visual.kind == "vertex":
        mesh.colors = visual.vertex_colors
    elif visual.kind == "face":
        mesh.face_colors = visual.face_colors
    elif visual.kind == "texture":
        if visual.uv is not None:
            mesh.uvs = np.asarray(visual.uv)[:, :2] * (1, -1) + (0, 1)  # There, v runs upwards.
        mesh.material = _material_of(visual.material, mesh.uvs is not None)
    return mesh


def part_of(source: Any) -> Mesh | Lines | Points:
    """Of a Trimesh, a path or a PointCloud."""
    if hasattr(source, "faces"):
        return _mesh_of(source)
    if hasattr(source, "entities"):
        curves = [np.asarray(entity.discrete(source.vertices)) for entity in source.entities]
        ends = np.concatenate([np.repeat(curve, 2, axis=0)[1:-1] for curve in curves] or [np.empty((0, 3))])
        return Lines(np.pad(ends, [(0, 0), (0, 3 - ends.shape[1])]))
    if hasattr(source, "vertices"):
        return Points(source.vertices, colors=source.colors if len(source.colors) else None)
    raise TypeError(f"trimesh's {type(source).__name__} cannot be added; make a mesh of it first")


def scene_of(source: Any) -> _native.Scene:
    """Of a trimesh.Scene: a node for each place where a geometry stands. Those of one geometry share its arrays."""
    scene, in_world = _native.Scene(), _native.NodeId()
    shared: dict[str, _native.Scene] = {}
    for node in source.graph.nodes_geometry:
        pose, name = source.graph[node]
        if name not in shared:
            shared[name] = _native.Scene()
            add_part(shared[name], replace(part_of(source.geometry[name]), name=str(name)),
                     _native.Placement(None, in_world))
        scene.add_scene(shared[name], str(node), _native.Placement(as_pose(pose), in_world))
    return scene
