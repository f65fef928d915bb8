"""Keeps one of sheer's scenes equal to one of pyrender's, by making only the changes between them."""

import functools
import itertools
from collections.abc import Container, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

from .. import _native
from .._parts import add_part
from ._fields import Floats
from .constants import RenderFlags
from .node import Node
from .primitive import Look
from .scene import Scene

Key: TypeAlias = tuple[Node, int | None]  # a node, and the number of its primitive or None for its light
_AT_ORIGIN = _native.Placement(None, _native.NodeId())


@dataclass
class _Copy:
    """Of one primitive, or of one light, at one node."""

    native: _native.NodeId
    name: str
    made_from: object
    pose: Floats | None = None
    is_visible: bool = True


@functools.cache
def _look_of(wants_wireframe: bool, flags: int) -> Look:
    is_wireframe = wants_wireframe != bool(flags & RenderFlags.FLIP_WIREFRAME)
    is_wireframe = bool(flags & RenderFlags.ALL_WIREFRAME) or (is_wireframe and not flags & RenderFlags.ALL_SOLID)
    return Look(bool(flags & RenderFlags.FLAT), is_wireframe, bool(flags & RenderFlags.SKIP_CULL_FACES))


def _world_poses(scene: Scene) -> Iterator[tuple[Node, Floats]]:
    poses: dict[Node, Floats] = {}
    for node, parent in scene._parents.items():
        poses[node] = node._matrix if parent is None else poses[parent] @ node._matrix
        yield node, poses[node]


class Mirror:
    def __init__(self) -> None:
        self.native = _native.Scene()
        self._copies: dict[Key, _Copy] = {}
        self._names = map(str, itertools.count())

    def follow(self, scene: Scene, flags: int, only: Container[Node] | None = None) -> None:
        """With `only`, the meshes of the other nodes are hidden."""
        keys: list[Key] = []
        for node, pose in _world_poses(scene):
            if light := node.light:
                keys.append((node, None))
                state = light._version, light.color.tobytes()
                copy = self._copies.get(keys[-1])
                if copy is None or copy.made_from != state:
                    copy = self._keep(keys[-1], _Copy(add_part(self.native, light._as_part(), _AT_ORIGIN), "", state))
                self._place(copy, pose, True)
            if mesh := node.mesh:
                for index, primitive in enumerate(mesh.primitives):
                    keys.append((node, index))
                    shape = primitive._as_scene(_look_of(primitive.material.wireframe, flags))
                    copy = self._copies.get(keys[-1])
                    if copy is None or copy.made_from is not shape:
                        name = next(self._names)
                        copy = self._keep(keys[-1], _Copy(self.native.add_scene(shape, name, _AT_ORIGIN), name, shape))
                    self._place(copy, pose, mesh.is_visible and (only is None or node in only))
        if len(keys) < len(self._copies):
            for unused in self._copies.keys() - keys:
                self.native.remove(self._copies.pop(unused).native)

    def _keep(self, key: Key, copy: _Copy) -> _Copy:
        if key in self._copies:
            self.native.remove(self._copies[key].native)
        self._copies[key] = copy
        return copy

    def _place(self, copy: _Copy, pose: Floats, is_visible: bool) -> None:
        if copy.pose is not pose:
            self.native.set_pose(copy.native, pose)
            copy.pose = pose
        if copy.is_visible != is_visible:
            self.native.set_visible(copy.native, is_visible)
            copy.is_visible = is_visible

    def nodes_of(self, object_names: list[str]) -> list[Any]:
        """The node that each object of an object map was drawn for, or None."""
        by_name = {copy.name: node for (node, _), copy in self._copies.items()}
        return [by_name.get(name.partition("/")[0]) for name in object_names]
