"""Textures and their samplers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _parts
from .._arrays import encode_srgb
from .._trimesh import pixels_of
from ._fields import Field, converted, instance_of, optional
from .constants import GLTF

_WRAPS: dict[int, _parts.Wrap] = {GLTF.REPEAT: "repeat", GLTF.CLAMP_TO_EDGE: "clamp", GLTF.MIRRORED_REPEAT: "mirror"}


def _wrap(value: int) -> int:
    if value not in _WRAPS:
        raise ValueError(f"{value} is not GLTF.REPEAT, CLAMP_TO_EDGE or MIRRORED_REPEAT")
    return value


class Sampler:
    """Minified textures are always filtered, whatever `minFilter` says."""

    name = optional(str)
    magFilter = optional(int)
    minFilter = optional(int)
    wrapS = converted(_wrap)
    wrapT = converted(_wrap)
    _version: int

    def __init__(self, name: str | None = None, magFilter: int | None = None, minFilter: int | None = None,
                 wrapS: int = GLTF.REPEAT, wrapT: int = GLTF.REPEAT) -> None:
        self.name, self.magFilter, self.minFilter, self.wrapS, self.wrapT = name, magFilter, minFilter, wrapS, wrapT


def _channels_of(texture: "Texture", value: Any) -> NDArray[np.uint8] | None:
    """The channels that `source_channels` names, in 8 bits."""
    if value is None:
        return None
    array, wanted = pixels_of(value), texture.source_channels or "RGBA"
    if array.dtype.kind == "f":
        array = np.clip(array * 255, 0, 255)
    elif array.dtype.kind not in "iu":
        raise TypeError(f"expected integers or floats, not {array.dtype}")
    if array.ndim not in (2, 3) or array.size == 0:
        raise ValueError(f"expected height x width x channels, not the shape {array.shape}")
    array = np.atleast_3d(array.astype(np.uint8, copy=False))
    if wanted in ("R", "D"):
        return array[..., 0]
    if array.shape[2] == len(wanted):
        return array
    rgba = np.full((*array.shape[:2], 4), 255, np.uint8)
    rgba[..., :3] = array[..., :3] if array.shape[2] >= 3 else array[..., :1]
    if array.shape[2] in (2, 4):
        rgba[..., 3] = array[..., -1]
    return rgba[..., "RGBA".index(wanted[0]):][..., :len(wanted)]


def _channel_names(value: str) -> str:
    if value not in ("D", "R", "RG", "GB", "RGB", "RGBA"):
        raise ValueError(f"{value!r} is not D, R, RG, GB, RGB or RGBA")
    return value


class Texture:
    """`tex_type` and `data_format` are OpenGL's, and are only kept."""

    name = optional(str)
    sampler: Field[Sampler] = converted(lambda value: instance_of(Sampler)(value or Sampler()))
    source_channels = optional(_channel_names)
    source = Field(_channels_of)
    _version: int

    def __init__(self, name: str | None = None, sampler: Sampler | None = None, source: Any = None,
                 source_channels: str | None = None, width: int | None = None, height: int | None = None,
                 tex_type: int | None = None, data_format: int | None = None) -> None:
        self.name, self.sampler, self.source_channels, self.source = name, sampler, source_channels, source
        self.width, self.height, self.tex_type, self.data_format = width, height, tex_type, data_format
        self._made: dict[bool, tuple[object, _parts.Texture]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_made": {}}

    def is_transparent(self, cutoff: float = 1.0) -> bool:
        source = self.source
        return source is not None and source.shape[2:] == (4,) and bool(source[..., 3].min() < 255 * cutoff)

    def delete(self) -> None:
        self._made.clear()

    def _state(self) -> object:
        return self._version, self.sampler._version

    def _as_part(self, as_stored: bool = False) -> _parts.Texture | None:
        """`as_stored` cancels the decoding from sRGB, so that a material reads the stored numbers."""
        if self.source is None:
            return None
        if as_stored not in self._made or self._made[as_stored][0] != self._state():
            picture: NDArray[Any] = self.source
            if picture.shape[2:] == (2,):
                picture = np.insert(picture, 0 if self.source_channels == "GB" else 2, 255, axis=2)
            if as_stored:
                steps = np.repeat(np.linspace(0, 1, 256, dtype=np.float32)[:, np.newaxis], 4, axis=1)
                table = np.rint(65535 * encode_srgb(steps)).astype(np.uint16)
                picture = np.atleast_3d(picture)
                picture = table[picture, np.arange(picture.shape[2])]
            wrap = _WRAPS[self.sampler.wrapS], _WRAPS[self.sampler.wrapT]
            made = _parts.Texture(picture, wrap=wrap, nearest=self.sampler.magFilter == GLTF.NEAREST)
            self._made[as_stored] = self._state(), made
        return self._made[as_stored][1]
