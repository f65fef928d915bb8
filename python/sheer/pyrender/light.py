"""Lights, in the units of glTF's KHR_lights_punctual. Each shines down its node's -z."""

import math
from abc import ABC, abstractmethod
from typing import Any

from numpy.typing import ArrayLike

from .. import _parts
from ._fields import Field, color_of, converted, optional, positive


class Light(ABC):
    name = optional(str)
    color = converted(color_of(3))
    intensity = converted(float)
    _version: int

    def __init__(self, color: ArrayLike | None = None, intensity: float | None = None, name: str | None = None) -> None:
        self.name = name
        self.color = (1.0, 1.0, 1.0) if color is None else color
        self.intensity = 1.0 if intensity is None else intensity

    @abstractmethod
    def _as_part(self) -> _parts.Light:
        """pyrender keeps a light's `range`, but does not apply it. So that is left out here too."""


class DirectionalLight(Light):
    def _as_part(self) -> _parts.Light:
        return _parts.Light("directional", color=self.color.tolist(), intensity=self.intensity)


class PointLight(Light):
    range = optional(positive)

    def __init__(self, color: ArrayLike | None = None, intensity: float | None = None, range: float | None = None,
                 name: str | None = None) -> None:
        super().__init__(color, intensity, name)
        self.range = range

    def _as_part(self) -> _parts.Light:
        return _parts.Light("point", color=self.color.tolist(), intensity=self.intensity)


def _angle_up_to(value: Any, most: float) -> float:
    if not 0 <= float(value) <= most + 1e-9:
        raise ValueError(f"{value} is not from 0 to {most}")
    return float(value)


class SpotLight(Light):
    range = optional(positive)
    outerConeAngle = converted(lambda value: _angle_up_to(value, math.pi / 2))
    innerConeAngle = Field(lambda light, value: _angle_up_to(value, light.outerConeAngle))

    def __init__(self, color: ArrayLike | None = None, intensity: float | None = None, range: float | None = None,
                 innerConeAngle: float = 0.0, outerConeAngle: float = math.pi / 4, name: str | None = None) -> None:
        super().__init__(color, intensity, name)
        self.range, self.outerConeAngle, self.innerConeAngle = range, outerConeAngle, innerConeAngle

    def _as_part(self) -> _parts.Light:
        outer = min(math.degrees(self.outerConeAngle), 90)
        return _parts.Light("spot", color=self.color.tolist(), intensity=self.intensity,
                            inner_cone=min(math.degrees(self.innerConeAngle), outer), outer_cone=outer)
