"""Scenes from files and from arrays, and pictures of them."""

import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, TypeAlias, TypedDict, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _native
from ._arrays import Picture, as_color, as_indices, as_picture, as_rows, as_vertex_colors, bit_depth_of
from ._options import (Color, FileOptions, LoadOptions, Path, Reading, RenderOptions, SaveOptions, ViewOptions,
                       check_keywords, warn)
from ._typing import Unpack

_READING = Reading.__annotations__.keys()
FILES_ONLY = SaveOptions.__annotations__.keys() - ViewOptions.__annotations__ - _READING


@dataclass(eq=False)
class Material:
    """How a mesh looks, in glTF's words. With no `alpha_mode`, it blends if any of its alpha is below 1."""

    color: Color = "white"
    _: KW_ONLY
    texture: ArrayLike | None = None
    alpha_mode: Literal["opaque", "mask", "blend"] | None = None
    alpha_cutoff: float = 0.5
    metallic: float = 0.0
    roughness: float = 0.5
    unlit: bool = False
    double_sided: bool = True


@dataclass(eq=False)
class Mesh:
    """Triangles on glTF's axes, counter-clockwise. With no `indices`, each three positions are one."""

    positions: ArrayLike
    indices: ArrayLike | None = None
    _: KW_ONLY
    normals: ArrayLike | None = None
    uvs: ArrayLike | None = None
    colors: ArrayLike | None = None
    material: Material = field(default_factory=Material)
    name: str = ""


@dataclass(eq=False)
class Points:
    """A point cloud. It is lit if it has normals."""

    positions: ArrayLike
    _: KW_ONLY
    normals: ArrayLike | None = None
    colors: ArrayLike | None = None
    name: str = ""


@dataclass(eq=False)
class Splats:
    """3D Gaussians, with a row of each array for each.

    `scales` are standard deviations, `rotations` are quaternions as x, y, z, w, and `colors` are sRGB from 0 to 1.
    `harmonics` are those of the degrees above 0: n x 3, 8 or 15 x 3.
    """

    positions: ArrayLike
    scales: ArrayLike
    rotations: ArrayLike
    opacities: ArrayLike
    colors: ArrayLike
    _: KW_ONLY
    harmonics: ArrayLike | None = None
    antialiased: bool = False
    name: str = ""


Part: TypeAlias = Mesh | Points | Splats


class AnimationInfo(TypedDict):
    name: str
    seconds: float


class SceneInfo(TypedDict):
    """What `sheer info --json` prints."""

    triangles: int
    vertices: int
    splats: int
    draws: int
    opaque_materials: int
    mask_materials: int
    blend_materials: int
    textures: int
    lights: int
    lower: list[float]
    upper: list[float]
    cameras: list[str]
    animations: list[AnimationInfo]
    variants: list[str]
    extensions: list[str]
    files: list[str]
    missing_files: list[str]
    warnings: list[str]


def _fields_of(mesh: Mesh) -> dict[str, Any]:
    if not isinstance(mesh, Mesh):
        raise TypeError(f"expected a Mesh, not {type(mesh).__name__}")
    material = mesh.material
    texture = None if material.texture is None else as_picture(material.texture, "texture")
    return {"name": mesh.name, "positions": as_rows(mesh.positions, "positions", 3),
            "indices": as_indices(mesh.indices), "normals": as_rows(mesh.normals, "normals", 3),
            "uvs": as_rows(mesh.uvs, "uvs", 2), "colors": as_vertex_colors(mesh.colors),
            "material": vars(material) | {"color": as_color(material.color, "color"), "texture": texture}}


def _fields_of_splats(splats: Splats) -> dict[str, Any]:
    widths = {"positions": 3, "scales": 3, "rotations": 4, "colors": 3}
    if splats.harmonics is not None and np.shape(splats.harmonics)[2:] != (3,):
        raise _native.UsageError(f"harmonics must be n x k x 3, not {np.shape(splats.harmonics)}")
    return vars(splats) | {name: as_rows(getattr(splats, name), name, width) for name, width in widths.items()}


class Scene:
    """Loaded or built once, and rendered any number of times, from any threads."""

    def __init__(self, meshes: Part | Iterable[Part] = ()) -> None:
        self._native = _native.Scene()
        self._idle_sources: list[_native.PictureSource] = []
        for mesh in [meshes] if isinstance(meshes, (Mesh, Points, Splats)) else meshes:
            self.add(mesh)

    def add(self, mesh: Part) -> None:
        """Adds a copy of the mesh, the points or the splats."""
        if isinstance(mesh, Splats):
            told = len(self._native.warnings())
            self._native.add_splats(_fields_of_splats(mesh))
            warn(self._native.warnings()[told:])
        elif isinstance(mesh, Points):
            self._native.add_points(_fields_of(Mesh(**vars(mesh))))
        else:
            self._native.add(_fields_of(mesh))

    def info(self) -> SceneInfo:
        return cast(SceneInfo, json.loads(self._native.info_json()))

    def render(self, *, dtype: DTypeLike = np.uint8, **options: Unpack[RenderOptions]) -> Picture:
        """One picture, of height x width x 4. The options are the flags of `sheer render`."""
        return self._draw(dtype, options)

    def frames(self, *, animate: int | None = None, turntable: int | None = None, dtype: DTypeLike = np.uint8,
               **options: Unpack[RenderOptions]) -> Iterator[Picture]:
        """That many frames over the animation or round the model, with a steady camera, each drawn when asked for."""
        count = animate or turntable
        if count is None or count < 1:
            raise _native.UsageError("frames() needs animate=N or turntable=N, with N at least 1")
        sequence = {"animate": animate, "turntable": turntable}
        return (self._draw(dtype, options, sequence, frame) for frame in range(count))

    def _repr_png_(self) -> bytes:
        return _native.encode_png(self.render(size=384))

    def _draw(self, dtype: DTypeLike, options: Mapping[str, object], sequence: Mapping[str, object] = {},
              frame: int | None = None) -> Picture:
        check_keywords(options, _READING, "give it to sheer.load()")
        check_keywords(options, ["animate", "turntable", "frame", "sprite_sheet", "columns"], "see Scene.frames()")
        check_keywords(options, ViewOptions.__annotations__.keys() - RenderOptions.__annotations__, "see sheer.views()")
        check_keywords(options, FILES_ONLY - {"bit_depth", "quality"}, "see sheer.save()")
        check_keywords(options, ["bit_depth", "quality"], "choose a dtype, or give it to sheer.save_image()")
        try:
            source = self._idle_sources.pop()
        except IndexError:
            source = _native.PictureSource()
        if source.prepare({**options, **sequence}) > 0 and frame is None:
            raise _native.UsageError("a list for azimuth gives several pictures; see sheer.views()")
        picture = source.draw(self._native, frame, bit_depth_of(dtype), False)[0]
        warn(source.warnings(), depth=4)
        self._idle_sources.append(source)
        return picture


def _read(path: Path, options: Mapping[str, object]) -> Scene:
    scene = Scene()
    scene._native = _native.load_scene(os.fsencode(path), options)
    return scene


def load(path: Path, **options: Unpack[LoadOptions]) -> Scene:
    """Reads a model or a scene file. A fault that can be worked around is a `SheerWarning`."""
    scene = _read(path, options)
    warn(scene._native.warnings())
    return scene


def load_bytes(data: bytes, name: str, read_file: Callable[[str], bytes | None] | None = None,
               **options: Unpack[LoadOptions]) -> Scene:
    """As `load`, from memory. `name` gives the format. `read_file` gives a file that the scene names, or None."""
    def read(file: bytes) -> bytes | None:
        found = read_file(os.fsdecode(file)) if read_file else None
        return None if found is None else bytes(found)

    check_keywords(options, ["root"], "no file is read from a disk")
    scene = Scene()
    scene._native = _native.load_bytes(bytes(data), os.fsencode(name), read, options)
    warn(scene._native.warnings())
    return scene


Source: TypeAlias = Path | Scene | Part | Iterable[Part]


def open_source(source: Source, options: Mapping[str, object]) -> tuple[Scene, Mapping[str, object]]:
    """The scene, and the options that are left for drawing it."""
    if not isinstance(source, (str, bytes, os.PathLike)):
        check_keywords(options, _READING, "give it to sheer.load()")
        return source if isinstance(source, Scene) else Scene(source), options
    scene = _read(source, {name: value for name, value in options.items() if name in LoadOptions.__annotations__})
    warn(scene._native.warnings(), depth=4)
    return scene, {name: value for name, value in options.items() if name not in _READING}


def render(source: Source, *, dtype: DTypeLike = np.uint8, **options: Unpack[FileOptions]) -> Picture:
    """One picture of a file, a scene or meshes, of height x width x 4. The options are the flags of `sheer render`."""
    scene, rest = open_source(source, options)
    return scene._draw(dtype, rest)
