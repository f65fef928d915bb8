"""Keeps one of sheer's scenes equal to one of pyrender's, by making only the changes between them."""

import functools
import itertools
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass
from typing import Any

from .. import _native
from .._arrays import as_pose
from .._parts import add_part
from ._fields import Floats
from .constants import RenderFlags
from .node import Node
from .primitive import Look
from .scene import Scene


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
        self._copies: dict[tuple[Node, int | None], _Copy] = {}  # by node and primitive; None is the node's light
        self._names = map(str, itertools.count())

    def follow(self, scene: Scene, flags: int, only: Container[Node] | None = None) -> None:
        """With `only`, the meshes of the other nodes are hidden."""
        unused = set(self._copies)
        at_origin = _native.Placement(None, _native.NodeId())

        def update(key: tuple[Node, int | None], made_from: object, add: Callable[[str], _native.NodeId],
                   pose: Floats) -> _Copy:
            unused.discard(key)
            copy = self._copies.get(key)
            if copy is None or copy.made_from != made_from:
                name = next(self._names)
                self._copies[key] = _Copy(add(name), name, made_from)
                if copy:
                    self.native.remove(copy.native)
                copy = self._copies[key]
            if copy.pose is not pose:
                self.native.set_pose(copy.native, as_pose(pose))
                copy.pose = pose
            return copy

        for node, pose in _world_poses(scene):
            if node.light:
                light = node.light
                update((node, None), (light._version, light.color.tobytes()),
                       lambda _: add_part(self.native, light._as_part(), at_origin), pose)
            if mesh := node.mesh:
                for index, primitive in enumerate(mesh.primitives):
                    shape = primitive._as_scene(_look_of(primitive.material.wireframe, flags))
                    copy = update((node, index), shape,
                                  lambda name: self.native.add_scene(shape, name, at_origin), pose)
                    if copy.is_visible != (mesh.is_visible and (only is None or node in only)):
                        copy.is_visible = not copy.is_visible
                        self.native.set_visible(copy.native, copy.is_visible)
        for key in unused:
            self.native.remove(self._copies.pop(key).native)

    def nodes_of(self, object_names: list[str]) -> list[Any]:
        """The node that each object of an object map was drawn for, or None."""
        by_name = {copy.name: node for (node, _), copy in self._copies.items()}
        return [by_name.get(name.partition("/")[0]) for name in object_names]
