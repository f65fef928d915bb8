"""A tree of nodes."""

from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from ._fields import Bounded, Floats, box_around, color_of, optional, with_default
from .camera import Camera
from .light import DirectionalLight, Light, PointLight, SpotLight
from .mesh import Mesh
from .node import Node


def _nodes_with(attribute: str, kind: type) -> Any:
    return property(lambda scene: {node for node in scene._parents if isinstance(getattr(node, attribute), kind)})


def _held(attribute: str, kind: type) -> Any:
    return property(lambda scene: {getattr(node, attribute) for node in _nodes_with(attribute, kind).fget(scene)})


class Scene(Bounded):
    _parents: dict[Node, Node | None]  # of every node; a parent comes before its children
    _chosen_camera: Node | None

    name = optional(str)
    bg_color = with_default((1.0, 1.0, 1.0, 1.0), color_of(4))
    ambient_light = with_default((0.0, 0.0, 0.0), color_of(3))

    meshes, mesh_nodes = _held("mesh", Mesh), _nodes_with("mesh", Mesh)
    cameras, camera_nodes = _held("camera", Camera), _nodes_with("camera", Camera)
    lights, light_nodes = _held("light", Light), _nodes_with("light", Light)
    point_lights, point_light_nodes = _held("light", PointLight), _nodes_with("light", PointLight)
    spot_lights, spot_light_nodes = _held("light", SpotLight), _nodes_with("light", SpotLight)
    directional_lights = _held("light", DirectionalLight)
    directional_light_nodes = _nodes_with("light", DirectionalLight)

    def __init__(self, nodes: Iterable[Node] | None = None, bg_color: ArrayLike | None = None,
                 ambient_light: ArrayLike | None = None, name: str | None = None) -> None:
        self.name, self.bg_color, self.ambient_light = name, bg_color, ambient_light
        self.clear()
        given = list(nodes or ())
        children = [child for node in given for child in node.children]
        with_parents = set(children)
        if len(with_parents) < len(children):
            raise ValueError("a node has more than one parent")
        for node in given:
            if node not in with_parents:
                self.add_node(node)
        if not all(map(self.has_node, given)):
            raise ValueError("the nodes' children form a cycle")

    @staticmethod
    def from_trimesh_scene(trimesh_scene: Any, bg_color: ArrayLike | None = None,
                           ambient_light: ArrayLike | None = None) -> "Scene":
        scene = Scene(bg_color=bg_color, ambient_light=ambient_light)
        meshes = {name: Mesh.from_trimesh(geometry) for name, geometry in trimesh_scene.geometry.items()}
        for node in trimesh_scene.graph.nodes_geometry:
            pose, name = trimesh_scene.graph[node]
            scene.add(meshes[name], pose=pose)
        return scene

    @property
    def nodes(self) -> set[Node]:
        return set(self._parents)

    @property
    def main_camera_node(self) -> Node | None:
        """The one that was chosen, or else the first camera that was added."""
        if self._chosen_camera in self._parents:
            return self._chosen_camera
        return next((node for node in self._parents if node.camera), None)

    @main_camera_node.setter
    def main_camera_node(self, node: Node) -> None:
        self._check(node)
        self._chosen_camera = node

    @property
    def bounds(self) -> Floats:
        drawn = {node: node.mesh.bounds for node in self._parents if node.mesh and node.mesh.primitives}
        return box_around(list(drawn.values()), [self.get_pose(node) for node in drawn])

    def add(self, obj: Mesh | Light | Camera, name: str | None = None, pose: ArrayLike | None = None,
            parent_node: Node | None = None, parent_name: str | None = None) -> Node:
        if not isinstance(obj, (Mesh, Light, Camera)):
            raise TypeError(f"expected a Mesh, a Light or a Camera, not {type(obj).__name__}")
        if parent_node is None and parent_name is not None:
            parents = self.get_nodes(name=parent_name)
            if len(parents) != 1:
                raise ValueError(f"{len(parents)} nodes are named {parent_name!r}, but a parent must be one")
            [parent_node] = parents
        node = Node(name, matrix=pose, mesh=obj if isinstance(obj, Mesh) else None,
                    light=obj if isinstance(obj, Light) else None, camera=obj if isinstance(obj, Camera) else None)
        self.add_node(node, parent_node)
        return node

    def add_node(self, node: Node, parent_node: Node | None = None) -> None:
        """With all the nodes below it."""
        if parent_node is not None:
            self._check(parent_node)
        added: dict[Node, Node | None] = {}
        waiting = [(node, parent_node)]
        while waiting:
            one, parent = waiting.pop()
            if one in added or one in self._parents:
                raise ValueError("the node is in the scene already")
            added[one] = parent
            waiting += [(child, one) for child in reversed(one.children)]
        self._parents |= added
        if parent_node is not None and node not in parent_node.children:
            parent_node.children.append(node)

    def has_node(self, node: Node) -> bool:
        return node in self._parents

    def get_nodes(self, node: Node | None = None, name: str | None = None, obj: Mesh | Light | Camera | None = None,
                  obj_name: str | None = None) -> set[Node]:
        """Those that match all that is given."""
        def matches(one: Node) -> bool:
            held = [thing for thing in (one.mesh, one.light, one.camera) if thing]
            return (node in (None, one) and name in (None, one.name) and obj in (None, *held)
                    and obj_name in (None, *(thing.name for thing in held)))

        return set(filter(matches, self._parents))

    def remove_node(self, node: Node) -> None:
        """With all the nodes below it, which stay its children."""
        self._check(node)
        if (parent := self._parents[node]) and node in parent.children:
            parent.children.remove(node)
        removed = {node}
        for one, above in self._parents.items():
            if above in removed:
                removed.add(one)
        self._parents = {one: above for one, above in self._parents.items() if one not in removed}

    def get_pose(self, node: Node) -> Floats:
        """From the node's space to the world."""
        self._check(node)
        pose, above = node.matrix, self._parents[node]
        while above:
            pose, above = above._matrix @ pose, self._parents[above]
        return pose

    def set_pose(self, node: Node, pose: ArrayLike) -> None:
        """From the node's space to its parent's."""
        self._check(node)
        node.matrix = pose  # type: ignore[assignment]

    def clear(self) -> None:
        self._parents = {}
        self._chosen_camera = None

    def _check(self, node: Node) -> None:
        if node not in self._parents:
            raise ValueError("the node is not in the scene")
