"""Pictures of a scene."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from ._fields import converted, positive
from ._mirror import Mirror
from .camera import Camera
from .constants import RenderFlags
from .node import Node
from .scene import Scene

_FOR_MAPS = {"maps": "depth,object", "light": "fast"}


def _lens_of(camera: Camera, width: int, height: int) -> dict[str, object]:
    """sheer's keywords for the camera's projection matrix."""
    (x_scale, skew, x_shift, x_move), (tilt, y_scale, y_shift, y_move), (_, _, z_scale, z_move), (_, _, w_scale, _) = (
        np.asarray(camera.get_projection_matrix(width, height), np.float64).tolist())
    if skew or tilt or x_scale <= 0 or y_scale <= 0:
        raise NotImplementedError("sheer.pyrender draws no camera that is skewed or mirrored")
    is_orthographic = w_scale == 0
    if is_orthographic:
        x_shift, y_shift, near, far = -x_move, -y_move, (z_move + 1) / z_scale, (z_move - 1) / z_scale
    else:
        near, far = z_move / (z_scale - 1) or None, z_move / (z_scale + 1) if z_scale < -1 else None
    lens = x_scale * width / 2, y_scale * height / 2, (1 - x_shift) * width / 2, (1 + y_shift) * height / 2
    return {"intrinsics": lens, "orthographic": is_orthographic, "near": near, "far": far}


def _pixels(value: Any) -> int:
    return int(positive(int(value)))


class OffscreenRenderer:
    viewport_width = converted(_pixels)
    viewport_height = converted(_pixels)
    point_size = converted(positive)

    def __init__(self, viewport_width: int, viewport_height: int, point_size: float = 1.0) -> None:
        self.viewport_width, self.viewport_height, self.point_size = viewport_width, viewport_height, point_size
        self.delete()

    def render(self, scene: Scene, flags: int = RenderFlags.NONE,
               seg_node_map: Mapping[Node, ArrayLike] | None = None) -> Any:
        """The colours, as height x width x 3 or 4 bytes, and the depths, which are 0 where there is nothing.

        `DEPTH_ONLY` gives the depths alone. `SEG` draws only the nodes of `seg_node_map`, each in its colour there.
        """
        if flags & (RenderFlags.VERTEX_NORMALS | RenderFlags.FACE_NORMALS):
            raise NotImplementedError("sheer.pyrender draws no VERTEX_NORMALS or FACE_NORMALS")
        eye = scene.main_camera_node
        if eye is None or eye.camera is None:
            raise ValueError("the scene has no camera")
        labels = (seg_node_map or {}) if flags & RenderFlags.SEG else None
        self._mirror.follow(scene, flags, labels)

        size = self.viewport_width, self.viewport_height
        keywords = _lens_of(eye.camera, *size) | {"size": size, "pose": scene.get_pose(eye)[:3].tolist(),
                                                  "point_size": self.point_size, "surface": "first",
                                                  "ambient": scene.ambient_light.tolist()}
        channels = 4 if flags & RenderFlags.RGBA else 3
        if labels is None and not flags & RenderFlags.DEPTH_ONLY:
            keywords |= {"maps": "depth", "tone_map": "none",
                         "light": "shadowed" if flags & RenderFlags.SHADOWS_ALL else "fast"}
            return self._native.draw(self._mirror.native, keywords, scene.bg_color.tolist(), channels,
                                     not flags & RenderFlags.FLAT)
        depth, names = self._native.draw_maps(self._mirror.native, keywords | _FOR_MAPS)
        if labels is None or flags & RenderFlags.DEPTH_ONLY:
            return depth
        return self._native.paint_objects(self._palette(names, labels), channels), depth

    def delete(self) -> None:
        """Frees the renderer's memory. It can still be used."""
        self._mirror, self._native = Mirror(), _native.GammaRenderer()

    def _palette(self, object_names: list[str], labels: Mapping[Node, ArrayLike]) -> NDArray[np.uint8]:
        """The colour of each number in an object map."""
        palette = np.zeros((len(object_names) + 1, 4))
        for number, node in enumerate(self._mirror.nodes_of(object_names), 1):
            palette[number, :3] = labels.get(node, 0)
        palette[:, 3] = 255
        return np.asarray(np.rint(palette.clip(0, 255)), np.uint8)
