"""The tools of `sheer texture`, on arrays. Each leaves its argument as it is, and returns uint8 or uint16."""

import os
from collections.abc import Iterable
from typing import Literal, NamedTuple, TypedDict

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Picture, as_picture
from ._options import ColorSpace, Path
from ._typing import Unpack

__all__ = ["Finding", "bleed", "check", "from_additive", "mips", "premultiply", "save_mips", "unpremultiply"]


class _Options(TypedDict, total=False):
    color_space: ColorSpace | None
    bit_depth: Literal[8, 16] | None
    threads: int


class Finding(NamedTuple):
    kind: str
    """fringe, premultiplied, dark-box or thinning."""
    problem: str
    remedy: str
    """The words after `sheer texture` that mend it."""


def premultiply(texture: ArrayLike, **options: Unpack[_Options]) -> Picture:
    """Scales colour by alpha. The result is uint16 unless `bit_depth` is 8."""
    return _native.premultiply(as_picture(texture, "texture"), options)


def unpremultiply(texture: ArrayLike, **options: Unpack[_Options]) -> Picture:
    """Divides colour by alpha. Where colour is above alpha, alpha is raised to it."""
    return _native.unpremultiply(as_picture(texture, "texture"), options)


def bleed(texture: ArrayLike, **options: Unpack[_Options]) -> Picture:
    """Gives each wholly clear texel the colour of the nearest visible one."""
    return _native.bleed(as_picture(texture, "texture"), options)


def from_additive(texture: ArrayLike, **options: Unpack[_Options]) -> Picture:
    """Turns brightness into alpha, so that a sprite made for additive blending can be blended."""
    return _native.from_additive(as_picture(texture, "texture"), options)


def mips(texture: ArrayLike, *, cutoff: float | None = None, **options: Unpack[_Options]) -> list[Picture]:
    """Every level down to 1x1, the texture's own first. With `cutoff`, each keeps the alpha test's coverage."""
    return _native.mips(as_picture(texture, "texture"), {"cutoff": cutoff, **options})


def save_mips(levels: Iterable[ArrayLike], path: Path, *, color_space: ColorSpace | None = None) -> None:
    """Writes levels of 8 bits into one .ktx2 or .dds."""
    _native.save_mips([as_picture(level, "levels") for level in levels], os.fsencode(path),
                      {"color_space": color_space})


def check(texture: ArrayLike, *, cutoff: float | None = None, **options: Unpack[_Options]) -> list[Finding]:
    """What will go wrong when an engine draws it; `cutoff` is that of its alpha test."""
    findings = _native.check(as_picture(texture, "texture"), {"cutoff": cutoff, **options})
    return [Finding(*finding) for finding in findings]
