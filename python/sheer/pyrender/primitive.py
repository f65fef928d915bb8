"""Vertices with one material."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native, _parts
from .._arrays import as_pose
from ._fields import Bounded, Field, Floats, box_around, colors_of, converted, instance_of, optional, with_default
from .constants import GLTF
from .material import Material, MetallicRoughnessMaterial


class Look(NamedTuple):
    """What the render flags change of how a primitive is drawn."""

    is_flat: bool
    is_wireframe: bool
    shows_backs: bool


def _floats(value: Any) -> Floats:
    return np.ascontiguousarray(value, np.float32)


def _for_each_vertex(columns: int, convert: Callable[[Any], Floats] = _floats) -> Field[Floats | None]:
    def check(primitive: "Primitive", value: Any) -> Floats | None:
        if value is None:
            return None
        rows, count = convert(value), len(primitive.positions)
        if rows.ndim != 2 or len(rows) != count or rows.shape[1] < columns:
            raise ValueError(f"expected {count} x {columns} numbers, not the shape {rows.shape}")
        return rows[:, :columns]

    return Field(check)


def _vertex_colors(primitive: "Primitive", value: Any) -> Floats | None:
    if value is None:
        return None
    colors, count = colors_of(value, 4), len(primitive.positions)
    if colors.shape not in ((4,), (count, 4)):
        raise ValueError(f"expected one colour or {count}, not the shape {np.shape(value)}")
    return np.array(np.broadcast_to(colors, (count, 4)))


def _mode(value: Any) -> int:
    if not GLTF.POINTS <= int(value) <= GLTF.TRIANGLE_FAN:
        raise ValueError(f"{value} is not one of GLTF.POINTS to GLTF.TRIANGLE_FAN")
    return int(value)


def _poses(value: Any) -> Floats:
    poses = _floats(value)
    if poses.ndim not in (2, 3) or poses.shape[-2:] != (4, 4):
        raise ValueError(f"expected n x 4 x 4 numbers, not the shape {poses.shape}")
    return poses.reshape(-1, 4, 4)


def _unrolled(indices: NDArray[np.int64], mode: int) -> Any:
    """A row for each point, line or triangle."""
    if mode in (GLTF.POINTS, GLTF.LINES, GLTF.TRIANGLES):
        corners = {GLTF.POINTS: 1, GLTF.LINES: 2, GLTF.TRIANGLES: 3}[mode]
        return indices[:len(indices) // corners * corners].reshape(-1, corners)
    if mode in (GLTF.LINE_LOOP, GLTF.LINE_STRIP):
        return np.stack([indices, np.roll(indices, -1)], axis=1)[:None if mode == GLTF.LINE_LOOP else -1]
    steps = np.arange(max(len(indices) - 2, 0))
    if mode == GLTF.TRIANGLE_FAN:
        return indices[np.stack([0 * steps, steps + 1, steps + 2], axis=1)]
    return indices[np.stack([steps + steps % 2, steps + 1 - steps % 2, steps + 2], axis=1)]


class Primitive(Bounded):
    """Tangents follow from the texture coordinates. Joints, weights and targets are only kept, as in pyrender."""

    positions = converted(_floats)
    normals = _for_each_vertex(3)
    tangents = _for_each_vertex(4)
    texcoord_0 = _for_each_vertex(2)
    texcoord_1 = _for_each_vertex(2)
    color_0 = Field(_vertex_colors)
    indices = optional(lambda value: np.ascontiguousarray(value).astype(np.int64, copy=False))
    mode = with_default(GLTF.TRIANGLES, _mode)
    poses = optional(_poses)
    material: Field[Material] = converted(
        lambda value: instance_of(Material)(MetallicRoughnessMaterial() if value is None else value))
    _version: int

    def __init__(self, positions: ArrayLike, normals: ArrayLike | None = None, tangents: ArrayLike | None = None,
                 texcoord_0: ArrayLike | None = None, texcoord_1: ArrayLike | None = None,
                 color_0: ArrayLike | None = None, joints_0: Any = None, weights_0: Any = None,
                 indices: ArrayLike | None = None, material: Material | None = None, mode: int | None = None,
                 targets: Any = None, poses: ArrayLike | None = None) -> None:
        self.positions, self.normals, self.tangents = positions, normals, tangents
        self.texcoord_0, self.texcoord_1, self.color_0 = texcoord_0, texcoord_1, color_0
        self.indices, self.material, self.mode, self.poses = indices, material, mode, poses
        self.joints_0, self.weights_0, self.targets = joints_0, weights_0, targets
        self.delete()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_geometries": {}, "_made": {}}

    @property
    def bounds(self) -> Floats:
        if self.positions.size == 0:
            return np.zeros((2, 3))
        box = np.array([self.positions.min(axis=0), self.positions.max(axis=0)])
        return box if self.poses is None else box_around([box] * len(self.poses), list(self.poses))

    @property
    def is_transparent(self) -> bool:
        return self.material.is_transparent or (self.color_0 is not None and bool((self.color_0[:, 3] < 1).any()))

    def delete(self) -> None:
        self._geometries: dict[bool, tuple[int, _native.Scene, _native.NodeId | None]] = {}
        self._made: dict[Look, tuple[object, _native.Scene]] = {}

    def _as_part(self, is_wireframe: bool) -> _parts.Mesh | _parts.Lines | _parts.Points | None:
        rows = _unrolled(np.arange(len(self.positions)) if self.indices is None else self.indices.ravel(), self.mode)
        colors = None if self.color_0 is None else np.clip(self.color_0, 0, 1)
        if len(rows) == 0:
            return None
        if rows.shape[1] == 1:
            chosen = rows[:, 0]
            return _parts.Points(self.positions[chosen], normals=None if self.normals is None else self.normals[chosen],
                                 colors=None if colors is None else colors[chosen])
        if rows.shape[1] == 3 and is_wireframe:
            rows = np.unique(np.sort(rows[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1), axis=0)
        if rows.shape[1] == 2:
            return _parts.Lines(self.positions, rows, normals=self.normals, colors=colors)
        uvs = None if self.texcoord_0 is None else self.texcoord_0 * (1, -1) + (0, 1)  # In pyrender, v runs upwards.
        return _parts.Mesh(self.positions, rows, normals=self.normals, uvs=uvs, colors=colors)

    def _as_scene(self, look: Look) -> _native.Scene:
        """The same object until the primitive changes. A change of the material alone keeps the geometry."""
        state = self._version, self.material._state()
        if look in self._made and self._made[look][0] == state:
            return self._made[look][1]
        in_world = _native.NodeId()
        if self._geometries.get(look.is_wireframe, (None,))[0] != self._version:
            shape, part = _native.Scene(), self._as_part(look.is_wireframe)
            added = _parts.add_part(shape, part, _native.Placement(None, in_world)) if part else None
            self._geometries[look.is_wireframe] = self._version, shape, added
        _, shape, node = self._geometries[look.is_wireframe]
        if node:
            has_uvs = self.texcoord_0 is not None and self.mode >= GLTF.TRIANGLES and not look.is_wireframe
            material = self.material._as_part(look.is_flat, has_uvs)
            material = replace(material, double_sided=material.double_sided or look.shows_backs)
            shape.set_material(node, _parts.fields_of_material(material))
        made = _native.Scene()
        for pose in [np.eye(4)] if self.poses is None else list(self.poses):
            made.add_scene(shape, "", _native.Placement(as_pose(pose), in_world))
        self._made[look] = state, made
        return made
