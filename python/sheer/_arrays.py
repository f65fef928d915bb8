"""Checks what users pass as arrays and colours, and puts it in the one form that the native module takes."""

from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._native import UsageError
from ._options import Color

Picture: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float32]

_FAR_IN_SIZES = 16  # At that many times its size from 0, a shape has lost four of a float's 24 bits.
_BRIGHTEST_SURFACE = 2  # A surface reflects no more than 1, but colours that were computed overshoot.


def bit_depth_of(dtype: DTypeLike) -> int:
    if np.dtype(dtype) not in (np.uint8, np.uint16, np.float32):
        raise UsageError(f"dtype is uint8, uint16 or float32, not {np.dtype(dtype)}")
    return np.dtype(dtype).itemsize * 8


def as_picture(value: ArrayLike, name: str) -> Picture:
    """Height x width x 4, from grey, grey and alpha, RGB or RGBA."""
    is_plain = getattr(value, "mode", "RGB") in ("L", "LA", "RGB", "RGBA", "I;16", "F")
    array = np.asarray(value if is_plain else cast(Any, value).convert("RGBA"))  # Pillow's palettes, CMYK and so on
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


def as_positions(value: ArrayLike) -> tuple[Floats, tuple[float, float, float]]:
    """As floats, with the origin that they are measured from. That is 0 unless floats would lose their shape."""
    array = np.asarray(value)
    if array.dtype != np.float32 and array.dtype.kind in "fiu" and array.shape[1:] == (3,) and len(array):
        # Most meshes lie about 0, which a few of their vertices show.
        few = array[::len(array) // 16 + 1].astype(np.float64)
        if not np.abs(few).max() <= _FAR_IN_SIZES * np.ptp(few, axis=0).max():
            finite = array[np.isfinite(array).all(axis=1)].astype(np.float64)
            finite = finite if len(finite) else np.zeros((1, 3))
            lower, upper = finite.min(axis=0), finite.max(axis=0)
            x, y, z = middle = (lower + upper) / 2
            if np.abs(middle).max() > _FAR_IN_SIZES * (upper - lower).max():
                return np.asarray(array - middle, np.float32), (x, y, z)
    return cast(Floats, as_rows(array, "positions", 3)), (0.0, 0.0, 0.0)


def as_pose(value: ArrayLike) -> NDArray[np.float64]:
    pose = np.asarray(value, np.float64)
    if pose.shape == (3, 4):
        return np.vstack([pose, (0, 0, 0, 1)])
    if pose.shape != (4, 4):
        raise UsageError(f"pose: expected 4 x 4 or 3 x 4 numbers, not the shape {pose.shape}")
    return pose


def as_indices(value: ArrayLike | None, corners: int) -> NDArray[np.uint32] | None:
    if value is None:
        return None
    array = np.asarray(value)
    if array.dtype.kind not in "iu" or array.size == 0 or array.shape[1:] not in ((), (corners,)):
        raise UsageError(f"indices: expected n x {corners} integers, not {array.dtype} of the shape {array.shape}")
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


def _from_srgb_steps(given: NDArray[Any], name: str) -> Floats | None:
    """If those colours count sRGB's steps, the same from 0 to 1, with alpha.

    uint8 and uint16 always do. So do other whole numbers, in 255ths, if one of them is too large for a linear colour.
    """
    colors = given.astype(np.float32)
    if given.dtype in (np.uint8, np.uint16):
        return _with_alpha(colors / np.float32(np.iinfo(given.dtype).max))
    rgb = colors[..., :3]
    if not (rgb > (_BRIGHTEST_SURFACE if given.dtype.kind == "f" else 1)).any() or (rgb != np.rint(rgb)).any():
        return None
    if colors.min() < 0 or colors.max() > 255:
        raise UsageError(f"{name}: whole numbers are sRGB from 0 to 255; for 16 bits, give an array of uint16")
    colors = _with_alpha(colors)
    colors[..., :3] /= 255
    if colors[..., 3].max() > 1:
        colors[..., 3] /= 255
    return colors


def _as_reflectance(given: NDArray[Any], name: str) -> Floats:
    if (srgb := _from_srgb_steps(given, name)) is not None:
        return decode_srgb(srgb)
    if (given > _BRIGHTEST_SURFACE).any() and np.isfinite(given).all():
        raise UsageError(f"{name}: {given.max()} is no linear colour; give numbers from 0 to 1, or uint8 for sRGB")
    return _with_alpha(given.astype(np.float32, copy=False))


def as_vertex_colors(value: ArrayLike | None, name: str) -> Floats | None:
    """Linear and straight. Numbers from 0 to 1 are so already; integers up to 255 and uint16 are sRGB."""
    return None if as_rows(value, name, 3, 4) is None else _as_reflectance(np.asarray(value), name)


def as_splat_colors(value: ArrayLike) -> Floats:
    """sRGB from 0 to 1, which a trained splat may exceed."""
    colors = cast(Floats, as_rows(value, "colors", 3))
    srgb = _from_srgb_steps(np.asarray(value), "colors")
    return colors if srgb is None else srgb[:, :3]


def as_surface_color(value: Color, name: str, is_light: bool = False) -> list[float]:
    """One colour, read as a vertex's is. The floats of a light are linear, however large."""
    color, given = as_color(value, name), np.asarray(value)
    is_linear = isinstance(value, str) or (is_light and given.dtype.kind == "f")
    return cast(list[float], (color if is_linear else _as_reflectance(given, name)).tolist())


def as_color(value: Color, name: str, in_srgb: bool = False) -> Floats:
    """Straight, in linear light or in sRGB. Numbers are taken to be in that space already."""
    if isinstance(value, str):
        linear = np.array(_native.parse_color(value), np.float32)
        return encode_srgb(linear) if in_srgb else linear
    color = np.asarray(value, np.float32)
    if color.shape not in ((3,), (4,)):
        raise UsageError(f"{name}: expected '#rrggbb[aa]' or three or four numbers, not {value!r}")
    return _with_alpha(color)
