"""2D layers, composited front to back."""

import os
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _native
from ._arrays import Picture, as_color, as_picture, as_rows, bit_depth_of
from ._options import Color, ColorSpace, LoadOptions, Path, warn
from ._typing import Unpack


@dataclass(eq=False)
class Layer:
    """An image, a polygon or, with neither, a rectangle. Lengths are in pixels, from the top left."""

    image: ArrayLike | None = None
    _: KW_ONLY
    premultiplied: bool = False
    region: tuple[int, int, int, int] | None = None
    polygon: ArrayLike | None = None
    color: Color = (1, 1, 1, 1)
    opacity: float = 1.0
    at: tuple[float, float] = (0, 0)
    size: tuple[float, float] | None = None
    scale: float | tuple[float, float] = 1.0
    rotation: float = 0.0
    anchor: tuple[float, float] | None = None
    nearest: bool = False
    mode: Literal["normal", "add", "erase", "shadow", "glow", "saturate", "over"] = "normal"
    blend: str | None = None
    blend_op: str = "Add"
    blend_color: Color = (0, 0, 0, 0)
    premultiplied_output: bool = False
    name: str = ""


def _fields_of(layer: Layer, in_srgb: bool, images: dict[tuple[int, bool], _native.LayerImage]) -> dict[str, Any]:
    """`images` lets the layers that draw one array share one copy of it."""
    if not isinstance(layer, Layer):
        raise TypeError(f"expected a Layer, not {type(layer).__name__}")
    key = (id(layer.image), layer.premultiplied)
    if layer.image is not None and key not in images:
        images[key] = _native.LayerImage(as_picture(layer.image, "image"), layer.premultiplied)
    return vars(layer) | {"image": images.get(key), "polygon": as_rows(layer.polygon, "polygon", 2),
                          "scale": np.broadcast_to(layer.scale, 2).tolist(),
                          "color": as_color(layer.color, "color", in_srgb),
                          "blend_color": as_color(layer.blend_color, "blend_color", in_srgb)}


def compose(layers: Path | Iterable[Layer], size: int | tuple[int, int] | None = None, *,
            background: Color | None = None, color_space: ColorSpace | None = None, before: Iterable[Layer] = (),
            after: Iterable[Layer] = (), backend: Literal["cpu", "gl"] = "cpu", threads: int = 0,
            dtype: DTypeLike = np.uint8, **options: Unpack[LoadOptions]) -> Picture:
    """The picture of a layer file, or of layers with the front one first. They blend in sRGB unless told otherwise.

    `before` and `after` are forward passes, with the back layer first. Colours given as numbers are in the blending
    space.
    """
    keywords: dict[str, object]
    keywords = {"size": size, "color_space": color_space, "backend": backend, "threads": threads, **options}
    if isinstance(layers, (str, bytes, os.PathLike)):
        if any(given is not None for given in (size, background, color_space)) or before or after:
            raise _native.UsageError("a layer file sets its own size, background, color_space, before and after")
        picture, warnings = _native.compose_file(os.fsencode(layers), keywords, bit_depth_of(dtype))
        warn(warnings)
        return picture
    if size is None:
        raise _native.UsageError("compose() needs size=(width, height)")

    in_srgb = (color_space or "srgb").lower() == "srgb"
    # As lists, which keep each array alive for as long as its id stands for it.
    passes = {"before": list(before), "layers": list(layers), "after": list(after)}
    images: dict[tuple[int, bool], _native.LayerImage] = {}
    parts = {name: [_fields_of(layer, in_srgb, images) for layer in passes[name]] for name in passes}
    behind = as_color("transparent" if background is None else background, "background", in_srgb)
    return _native.compose({**parts, "background": behind}, keywords, bit_depth_of(dtype))
