"""The nodes of a scene."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._fields import Field, Floats, instance_of, optional, pose_of
from .camera import Camera
from .light import Light
from .mesh import Mesh


def _rotation_of(quaternion: Floats) -> Floats:
    x, y, z, w = quaternion / np.linalg.norm(quaternion)
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    rotation: Floats = np.eye(3) + 2 * w * cross + 2 * cross @ cross
    return rotation


def _quaternion_of(m: Floats) -> Floats:
    """The one nearest to the matrix, as an eigenvector (Bar-Itzhack, 2000), with w not below 0."""
    k = np.zeros((4, 4))
    k[:3, :3] = m + m.T - np.trace(m) * np.eye(3)
    k[3] = m[2, 1] - m[1, 2], m[0, 2] - m[2, 0], m[1, 0] - m[0, 1], np.trace(m)
    quaternion: Floats = np.linalg.eigh(k, "L")[1][:, -1]
    return -quaternion if quaternion[3] < 0 else quaternion


def _numbers(value: ArrayLike, count: int, name: str) -> Floats:
    numbers = np.array(value, np.float64)
    if numbers.shape != (count,):
        raise ValueError(f"Node.{name}: expected {count} numbers, not the shape {numbers.shape}")
    return numbers


class Node:
    """Its pose is a `matrix`, or else a `scale`, then a `rotation` as x, y, z, w, and then a `translation`."""

    name = optional(str)
    camera: Field[Camera | None] = optional(instance_of(Camera))
    mesh: Field[Mesh | None] = optional(instance_of(Mesh))
    light: Field[Light | None] = optional(instance_of(Light))

    def __init__(self, name: str | None = None, camera: Camera | None = None, children: list["Node"] | None = None,
                 skin: Any = None, matrix: ArrayLike | None = None, mesh: Mesh | None = None,
                 rotation: ArrayLike | None = None, scale: ArrayLike | None = None,
                 translation: ArrayLike | None = None, weights: Any = None, light: Light | None = None) -> None:
        self.name, self.camera, self.mesh, self.light = name, camera, mesh, light
        self.children, self.skin, self.weights = [] if children is None else children, skin, weights
        self.matrix = np.eye(4) if matrix is None else pose_of(matrix)
        for part, value in {"rotation": rotation, "scale": scale, "translation": translation}.items():
            if matrix is None and value is not None:
                setattr(self, part, value)

    @property
    def matrix(self) -> Floats:
        return self._matrix.copy()

    @matrix.setter
    def matrix(self, value: ArrayLike) -> None:
        self._matrix = pose_of(value)  # It is replaced, never changed, so a renderer can tell by identity.
        self._parts: dict[str, Floats] = {}

    @property
    def translation(self) -> Floats:
        return self._decomposed()["translation"]

    @translation.setter
    def translation(self, value: ArrayLike) -> None:
        self._compose(translation=_numbers(value, 3, "translation"))

    @property
    def rotation(self) -> Floats:
        return self._decomposed()["rotation"]

    @rotation.setter
    def rotation(self, value: ArrayLike) -> None:
        quaternion = _numbers(value, 4, "rotation")
        if not abs(np.linalg.norm(quaternion) - 1) <= 1e-3:
            raise ValueError("Node.rotation: the quaternion must be of length 1")
        self._compose(rotation=quaternion)

    @property
    def scale(self) -> Floats:
        return self._decomposed()["scale"]

    @scale.setter
    def scale(self, value: ArrayLike) -> None:
        self._compose(scale=_numbers(value, 3, "scale"))

    def _decomposed(self) -> dict[str, Floats]:
        if not self._parts:
            axes = self._matrix[:3, :3]
            scale = np.linalg.norm(axes, axis=0) * (-1 if np.linalg.det(axes) < 0 else 1, 1, 1)
            self._parts = {"translation": self._matrix[:3, 3].copy(), "scale": scale,
                           "rotation": _quaternion_of(axes / np.where(scale == 0, 1, scale))}
        return self._parts

    def _compose(self, **changed: Floats) -> None:
        self._parts = parts = self._decomposed() | changed
        self._matrix = np.eye(4)
        self._matrix[:3, :3] = _rotation_of(parts["rotation"]) * parts["scale"]
        self._matrix[:3, 3] = parts["translation"]
