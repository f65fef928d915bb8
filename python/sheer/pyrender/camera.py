"""Cameras. Each looks down its node's -z, with +y up."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ._fields import Field, Floats, converted, not_negative, optional, positive
from .constants import DEFAULT_Z_FAR, DEFAULT_Z_NEAR


def _beyond_near(camera: "Camera", value: Any) -> float | None:
    if value is not None and not float(value) > camera.znear:
        raise ValueError(f"{value} is not beyond znear, which is {camera.znear}")
    return None if value is None else float(value)


def _perspective(x_scale: float, y_scale: float, near: float, far: float | None) -> Floats:
    scale, offset = (-1, -2 * near) if far is None else ((far + near) / (near - far), 2 * far * near / (near - far))
    return np.array([[x_scale, 0, 0, 0], [0, y_scale, 0, 0], [0, 0, scale, offset], [0, 0, -1, 0]], np.float64)


class Camera(ABC):
    """The renderer takes a camera's lens from `get_projection_matrix`, so a subclass may give its own."""

    name = optional(str)
    znear = converted(not_negative)
    zfar = Field(_beyond_near)

    def __init__(self, znear: float = DEFAULT_Z_NEAR, zfar: float | None = DEFAULT_Z_FAR,
                 name: str | None = None) -> None:
        self.name, self.znear, self.zfar = name, znear, zfar

    @abstractmethod
    def get_projection_matrix(self, width: float | None = None, height: float | None = None) -> Floats:
        """OpenGL's, for a viewport of that size."""


class PerspectiveCamera(Camera):
    yfov = converted(positive)
    aspectRatio = optional(positive)

    def __init__(self, yfov: float, znear: float = DEFAULT_Z_NEAR, zfar: float | None = None,
                 aspectRatio: float | None = None, name: str | None = None) -> None:
        super().__init__(znear, zfar, name)
        self.yfov, self.aspectRatio = yfov, aspectRatio

    def get_projection_matrix(self, width: float | None = None, height: float | None = None) -> Floats:
        aspect = self.aspectRatio or (width / height if width and height else None)
        if aspect is None:
            raise ValueError("the camera has no aspectRatio, so give a width and a height")
        scale = 1 / math.tan(self.yfov / 2)
        return _perspective(scale / aspect, scale, self.znear, self.zfar)


class OrthographicCamera(Camera):
    """`ymag` is half the height of the view. In a viewport the width follows from it, and `xmag` is not used."""

    xmag = converted(positive)
    ymag = converted(positive)
    znear = converted(positive)

    def __init__(self, xmag: float, ymag: float, znear: float = DEFAULT_Z_NEAR, zfar: float = DEFAULT_Z_FAR,
                 name: str | None = None) -> None:
        super().__init__(znear, zfar, name)
        self.xmag, self.ymag = xmag, ymag

    def get_projection_matrix(self, width: float | None = None, height: float | None = None) -> Floats:
        if self.zfar is None:
            raise ValueError("an orthographic camera needs a zfar")
        xmag, near, far = self.ymag * width / height if width and height else self.xmag, self.znear, self.zfar
        return np.array([[1 / xmag, 0, 0, 0], [0, 1 / self.ymag, 0, 0],
                         [0, 0, 2 / (near - far), (far + near) / (near - far)], [0, 0, 0, 1]])


class IntrinsicsCamera(Camera):
    """In pixels, from the picture's top left corner."""

    fx = converted(float)
    fy = converted(float)
    cx = converted(float)
    cy = converted(float)

    def __init__(self, fx: float, fy: float, cx: float, cy: float, znear: float = DEFAULT_Z_NEAR,
                 zfar: float | None = DEFAULT_Z_FAR, name: str | None = None) -> None:
        super().__init__(znear, zfar, name)
        self.fx, self.fy, self.cx, self.cy = fx, fy, cx, cy

    def get_projection_matrix(self, width: float | None = None, height: float | None = None) -> Floats:
        if not width or not height:
            raise ValueError("a camera with intrinsics needs a width and a height")
        matrix = _perspective(2 * self.fx / width, 2 * self.fy / height, self.znear, self.zfar)
        matrix[0, 2], matrix[1, 2] = 1 - 2 * self.cx / width, 2 * self.cy / height - 1
        return matrix
