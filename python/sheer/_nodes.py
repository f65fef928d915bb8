"""The nodes of a scene."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import as_pose, as_positions, as_rows
from ._parts import Material, Mesh, fields_of_material


class Node:
    """A place in a scene's tree, which may draw something. `Scene.add` and `Scene.find` give them.

    A change that is refused raises `sheer.Error`, and leaves the scene as it was. So does any use of a removed node.
    """

    __slots__ = ("_scene", "_id")

    def __init__(self, scene: _native.Scene, node: _native.NodeId) -> None:
        self._scene, self._id = scene, node

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and self._id.key() == other._id.key()

    def __hash__(self) -> int:
        return hash(self._id.key())

    def __repr__(self) -> str:
        try:
            return f"<sheer.Node {self.name!r}>"
        except _native.Error:
            return "<sheer.Node, removed>"

    @property
    def name(self) -> str:
        return self._scene.name(self._id)

    @property
    def pose(self) -> NDArray[np.float64]:
        """4 x 4, from the node's space to its parent's. To change it, assign a whole matrix."""
        return _read_only(self._scene.pose(self._id))

    @pose.setter
    def pose(self, pose: ArrayLike) -> None:
        self._scene.set_pose(self._id, as_pose(pose))

    @property
    def world_pose(self) -> NDArray[np.float64]:
        """From the node's space to the world, with animations at rest."""
        return _read_only(self._scene.world_pose(self._id))

    @property
    def visible(self) -> bool:
        """If False, it hides the nodes below it too, and turns off their lights."""
        return self._scene.visible(self._id)

    @visible.setter
    def visible(self, visible: bool) -> None:
        self._scene.set_visible(self._id, bool(visible))

    @property
    def parent(self) -> "Node | None":
        """A node keeps its `pose` when this is set, so it moves with its new parent."""
        parent = self._scene.parent(self._id)
        return Node(self._scene, parent) if any(parent.key()) else None

    @parent.setter
    def parent(self, parent: "Node | None") -> None:
        self._scene.set_parent(self._id, id_of(parent))

    @property
    def children(self) -> list["Node"]:
        return [Node(self._scene, child) for child in self._scene.children(self._id)]

    @property
    def meshes(self) -> list[Mesh]:
        """Copies of the arrays of its triangles, in its own space, without materials: one mesh for each material."""
        return [Mesh(np.add(fields.pop("positions"), fields.pop("origin")), **fields)
                for fields in self._scene.meshes(self._id) if fields["positions"] is not None]

    @property
    def vertices(self) -> NDArray[np.float64]:
        """n x 3: the positions of all that the node itself draws. To change them, assign a whole array."""
        vertices = self._scene.vertices(self._id)
        return _read_only(np.empty((0, 3)) if vertices is None else vertices)

    @vertices.setter
    def vertices(self, positions: ArrayLike) -> None:
        self.set_vertices(positions)

    def set_vertices(self, positions: ArrayLike, normals: ArrayLike | None = None) -> None:
        """As many as it has. Triangles that had normals and are given none get smooth ones."""
        near_origin, origin = as_positions(positions)
        self._scene.set_vertices(self._id, near_origin, as_rows(normals, "normals", 3), origin)

    def set_material(self, material: Material) -> None:
        self._scene.set_material(self._id, fields_of_material(material))

    def remove(self) -> None:
        """Takes the node out of its scene, with all that lie below it."""
        self._scene.remove(self._id)


def id_of(node: Node | None) -> _native.NodeId:
    if node is not None and not isinstance(node, Node):
        raise TypeError(f"expected a Node, not {type(node).__name__}")
    return _native.NodeId() if node is None else node._id


def _read_only(numbers: ArrayLike) -> NDArray[np.float64]:
    """It is a copy, so writing into it would change nothing in the scene, and say nothing."""
    array = np.asarray(numbers, np.float64)
    array.flags.writeable = False
    return array
