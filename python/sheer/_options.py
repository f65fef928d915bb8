"""Keyword arguments. Each is the command line's flag of that name, with _ for -, and None leaves it out."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypeAlias, TypedDict

from numpy.typing import ArrayLike

Path: TypeAlias = str | bytes | os.PathLike[str]
Color: TypeAlias = str | Sequence[float]
ColorSpace: TypeAlias = Literal["linear", "srgb"]
Keywords: TypeAlias = Mapping[str, object]


class SheerWarning(UserWarning):
    """Something was wrong with a file, and could be worked around."""


class Limits(TypedDict, total=False):
    max_pixels: int
    max_texture_bytes: int
    max_triangles: int
    max_nesting: int


class Reading(TypedDict, total=False):
    root: Path | None
    strict: bool
    detail: int | None


class LoadOptions(Reading, Limits):
    pass


class RenderOptions(Limits, total=False):
    size: int | tuple[int, int] | None
    background: Color | Path | ArrayLike | None

    camera: int | None
    azimuth: float | Sequence[float] | None
    elevation: float | None
    zoom: float
    fov: float | None
    orthographic: bool
    up: str
    position: Sequence[float] | None
    target: Sequence[float] | None
    margin: float | None
    align: Literal["center", "top", "bottom", "left", "right"]
    pixels_per_unit: float | None
    uncropped: bool
    normalize: bool
    near: float | None
    far: float | None
    intrinsics: ArrayLike | None
    pose: ArrayLike | None
    convention: Literal["opengl", "opencv"]

    time: float | None
    animation: str | int | Sequence[str | int] | None
    variant: str | None
    hide: str | Sequence[str] | None
    only: str | Sequence[str] | None
    environment: Path | ArrayLike | None
    ambient: float | Sequence[float] | None
    lamps: bool
    exposure: float
    tone_map: Literal["neutral", "aces", "none"]

    light: Literal["fast", "shadowed", "traced"] | None
    samples: int | None
    denoise: Literal["auto", "on", "off"] | bool
    ground: bool
    ground_opacity: float
    ground_softness: float
    studio: Literal["standard", "soft", "contrast", "flags"] | None
    fixed_light: bool
    environment_rotation: float
    show_environment: bool

    color: Color | None
    edges: bool
    edge_width: float
    edge_color: Color
    edge_angle: float

    technique: Literal["exact", "sorted", "alpha-test", "prepass", "two-pass", "zwrite", "alpha-to-coverage",
                       "weighted", "ssam", "peel", "linked-list", "mlab", "moments", "hashed", "dither"] | None
    layers: int | None
    taa_frames: int | None
    aa: Literal["none", "edge", "msaa4", "ssaa16", "ssaa256"] | None
    backend: Literal["cpu", "gl"]
    color_space: ColorSpace | None
    splat_order: Literal["center", "pixel"]
    point_size: float | None
    threads: int

    target_format: Literal["float32", "unorm8", "srgb8"] | None
    read_target: Literal["picture", "ssam-opaque", "ssam-mask", "ssam-foliage"]
    channels: Literal["rgba", "rgb", "alpha"]
    ssam_reference: float | None
    ssam_weight: float | None
    ssam_color: Color | None


class FileOptions(Reading, RenderOptions):
    pass


class ViewOptions(RenderOptions, total=False):
    animate: int | None
    turntable: int | None
    directions: int | None
    views: int | Path | None
    elevations: tuple[float, float] | None
    seed: int | None
    pivot: ArrayLike | None
    frame: int | None

    sprite_sheet: bool
    columns: int | None
    padding: int | None
    bleed: bool

    maps: str | Sequence[str] | None
    surface: Literal["half", "first", "solid"]
    normal_space: Literal["world", "camera"]


class SaveOptions(Reading, ViewOptions, total=False):
    bit_depth: Literal[8, 16]
    quality: int | None
    max_bytes: int | None
    matte: Color | None
    fps: float | None
    atlas: Path | None
    cameras: Path | None
    dataset: Literal["nerf", "nerfstudio", "colmap"] | None
    map_format: Literal["exr", "png", "npy"]
    depth_scale: float | None


def check_keywords(options: Iterable[str], refused: Iterable[str], advice: str) -> None:
    """For the command's flags that would be accepted, but mean nothing to this function."""
    for name in set(options) & set(refused):
        raise TypeError(f"unexpected keyword argument '{name}'; {advice}")


def warn(messages: Iterable[str], depth: int = 3) -> None:
    """Blames the line that called the public function which calls this."""
    for message in messages:
        warnings.warn(message, SheerWarning, stacklevel=depth)
