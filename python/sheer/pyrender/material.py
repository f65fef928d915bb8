"""Materials, in glTF's words."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _parts
from ._fields import Field, color_of, converted, optional, share, with_default
from .texture import Texture


def _texture(channels: str) -> Field[Texture | None]:
    return optional(lambda value: value if isinstance(value, Texture)
                    else Texture(source=value, source_channels=channels))


def _alpha_mode(value: str) -> str:
    if value not in ("OPAQUE", "MASK", "BLEND"):
        raise ValueError(f"{value!r} is not OPAQUE, MASK or BLEND")
    return value


class Material(ABC):
    name = optional(str)
    normalTexture = _texture("RGB")
    occlusionTexture = _texture("R")
    emissiveTexture = _texture("RGB")
    emissiveFactor = with_default((0.0, 0.0, 0.0), color_of(3))
    alphaMode = with_default("OPAQUE", _alpha_mode)
    alphaCutoff = with_default(0.5, share)
    doubleSided = converted(bool)
    smooth = converted(bool)
    wireframe = converted(bool)
    _version: int

    def __init__(self, name: str | None = None, normalTexture: Any = None, occlusionTexture: Any = None,
                 emissiveTexture: Any = None, emissiveFactor: ArrayLike | None = None, alphaMode: str | None = None,
                 alphaCutoff: float | None = None, doubleSided: bool = False, smooth: bool = True,
                 wireframe: bool = False) -> None:
        self.name, self.normalTexture, self.occlusionTexture = name, normalTexture, occlusionTexture
        self.emissiveTexture, self.emissiveFactor = emissiveTexture, emissiveFactor
        self.alphaMode, self.alphaCutoff, self.doubleSided = alphaMode, alphaCutoff, doubleSided
        self.smooth, self.wireframe = smooth, wireframe

    @property
    def textures(self) -> set[Texture]:
        return {value for value in vars(self).values() if isinstance(value, Texture)}

    @property
    @abstractmethod
    def is_transparent(self) -> bool: ...

    @abstractmethod
    def _state(self) -> object:
        """It differs after any change, also one inside a colour's array."""

    @abstractmethod
    def _as_part(self, is_flat: bool, has_uvs: bool) -> _parts.Material: ...


class MetallicRoughnessMaterial(Material):
    baseColorFactor = with_default((1.0, 1.0, 1.0, 1.0), color_of(4))
    baseColorTexture = _texture("RGBA")
    metallicFactor = with_default(1.0, share)
    roughnessFactor = with_default(1.0, share)
    metallicRoughnessTexture = _texture("GB")

    def __init__(self, name: str | None = None, normalTexture: Any = None, occlusionTexture: Any = None,
                 emissiveTexture: Any = None, emissiveFactor: ArrayLike | None = None, alphaMode: str | None = None,
                 alphaCutoff: float | None = None, doubleSided: bool = False, smooth: bool = True,
                 wireframe: bool = False, baseColorFactor: ArrayLike | None = None, baseColorTexture: Any = None,
                 metallicFactor: float | None = 1.0, roughnessFactor: float | None = 1.0,
                 metallicRoughnessTexture: Any = None) -> None:
        super().__init__(name, normalTexture, occlusionTexture, emissiveTexture, emissiveFactor, alphaMode, alphaCutoff,
                         doubleSided, smooth, wireframe)
        self.baseColorFactor, self.baseColorTexture = baseColorFactor, baseColorTexture
        self.metallicFactor, self.roughnessFactor = metallicFactor, roughnessFactor
        self.metallicRoughnessTexture = metallicRoughnessTexture

    @property
    def is_transparent(self) -> bool:
        cutoff, texture = self.alphaCutoff if self.alphaMode == "MASK" else 1.0, self.baseColorTexture
        has_alpha = self.baseColorFactor[3] < cutoff or (texture is not None and texture.is_transparent(cutoff))
        return self.alphaMode != "OPAQUE" and bool(has_alpha)

    def _state(self) -> object:
        return (self._version, self.baseColorFactor.tobytes(), self.emissiveFactor.tobytes(),
                [texture._state() for texture in (self.baseColorTexture, self.metallicRoughnessTexture,
                                                  self.normalTexture, self.occlusionTexture, self.emissiveTexture)
                 if texture])

    def _as_part(self, is_flat: bool, has_uvs: bool) -> _parts.Material:
        def part_of(texture: Texture | None) -> _parts.Texture | None:
            return texture._as_part(as_stored=is_flat) if texture and has_uvs else None

        # With no mode, sheer blends only what has some alpha. So the usual mesh, which says BLEND, is drawn as opaque.
        mode: Any = {"OPAQUE": "opaque", "MASK": "mask"}.get(self.alphaMode)
        part = _parts.Material(np.clip(self.baseColorFactor, 0, (2, 2, 2, 1)).tolist(),
                               texture=part_of(self.baseColorTexture), alpha_cutoff=self.alphaCutoff,
                               alpha_mode=mode, unlit=is_flat, double_sided=self.doubleSided, classic=True)
        if not is_flat:
            part.metallic, part.roughness = self.metallicFactor, self.roughnessFactor
            part.metallic_roughness_texture = part_of(self.metallicRoughnessTexture)
            part.normal_texture, part.occlusion_texture = part_of(self.normalTexture), part_of(self.occlusionTexture)
            # pyrender's pictures show the square of the factor.
            part.emissive, part.emissive_texture = (self.emissiveFactor ** 2).tolist(), part_of(self.emissiveTexture)
        return part
