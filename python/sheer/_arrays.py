"""Checks what users pass as arrays and colours, and puts it in the one form that the native module takes."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._native import UsageError
from ._options import Color

Picture: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float32]


def bit_depth_of(dtype: DTypeLike) -> int:
    if np.dtype(dtype) not in (np.uint8, np.uint16, np.float32):
        raise UsageError(f"dtype is uint8, uint16 or float32, not {np.dtype(dtype)}")
    return np.dtype(dtype).itemsize * 8


def as_picture(value: ArrayLike, name: str) -> Picture:
    """Height x width x 4, from grey, grey and alpha, RGB or RGBA."""
    array = np.asarray(value)
    if array.dtype.kind == "f":
        array = array.astype(np.float32, copy=False)
    elif array.dtype.kind != "u" or array.itemsize > 2:
        raise UsageError(f"{name}: expected uint8, uint16 or floats, not {array.dtype}")
    if array.ndim == 2:
        array = array[..., np.newaxis]
    if array.ndim != 3 or array.shape[2] > 4 or array.size == 0:
        raise UsageError(f"{name}: expected height x width x 1 to 4 channels, not the shape {np.shape(value)}")
    if array.shape[2] == 4:
        return array
    picture = np.empty((*array.shape[:2], 4), array.dtype)
    picture[..., :3] = array if array.shape[2] == 3 else array[..., :1]
    opaque = 1 if array.dtype.kind == "f" else np.iinfo(array.dtype).max
    picture[..., 3] = array[..., 1] if array.shape[2] == 2 else opaque
    return picture


def as_rows(value: ArrayLike | None, name: str, *widths: int) -> Floats | None:
    if value is None:
        return None
    array = np.asarray(value, np.float32)
    if array.ndim != 2 or array.shape[1] not in widths:
        raise UsageError(f"{name}: expected n x {' or '.join(map(str, widths))} numbers, not the shape {array.shape}")
    return array


def as_indices(value: ArrayLike | None) -> NDArray[np.uint32] | None:
    if value is None:
        return None
    array = np.asarray(value)
    if array.dtype.kind not in "iu" or array.size == 0 or array.shape[1:] not in ((), (3,)):
        raise UsageError(f"indices: expected n x 3 integers, not {array.dtype} of the shape {array.shape}")
    for index in (int(array.min()), int(array.max())):
        if not 0 <= index < 2**32:
            raise UsageError(f"indices: {index} is out of range")
    return array.astype(np.uint32, copy=False)


def decode_srgb(rgba: Floats) -> Floats:
    rgb, linear = rgba[..., :3], rgba.copy()
    linear[..., :3] = np.where(rgb <= 0.04045, rgb / 12.92, ((np.abs(rgb) + 0.055) / 1.055) ** 2.4)
    return linear


def encode_srgb(rgba: Floats) -> Floats:
    rgb, encoded = rgba[..., :3], rgba.copy()
    encoded[..., :3] = np.where(rgb <= 0.0031308, rgb * 12.92, 1.055 * np.abs(rgb) ** (1 / 2.4) - 0.055)
    return encoded


def _with_alpha(colors: Floats) -> Floats:
    return colors if colors.shape[-1] == 4 else np.concatenate([colors, np.ones_like(colors[..., :1])], axis=-1)


def as_vertex_colors(value: ArrayLike | None) -> Floats | None:
    """Linear and straight. Plain numbers are so already; uint8 and uint16 are sRGB, as in a picture."""
    colors = as_rows(value, "colors", 3, 4)
    if colors is None:
        return None
    dtype = np.asarray(value).dtype
    if dtype.kind != "u":
        return _with_alpha(colors)
    return decode_srgb(_with_alpha(colors / np.float32(65535 if dtype == np.uint16 else 255)))


def as_color(value: Color, name: str, in_srgb: bool = False) -> Floats:
    """Straight, in linear light or in sRGB. Numbers are taken to be in that space already."""
    if isinstance(value, str):
        linear = np.array(_native.parse_color(value), np.float32)
        return encode_srgb(linear) if in_srgb else linear
    color = np.asarray(value, np.float32)
    if color.shape not in ((3,), (4,)):
        raise UsageError(f"{name}: expected '#rrggbb[aa]' or three or four numbers, not {value!r}")
    return _with_alpha(color)
