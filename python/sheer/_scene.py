"""Scenes from files and from arrays, and pictures of them."""

import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Protocol, TypeAlias, TypedDict, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _native
from ._arrays import Picture, as_pose, bit_depth_of
from ._nodes import Node, id_of
from ._options import (FileOptions, LoadOptions, Path, Reading, RenderOptions, SaveOptions, ViewOptions,
                       check_keywords, warn)
from ._parts import Light, Lines, Mesh, Part, Points, Splats, add_part
from ._trimesh import is_from_trimesh, part_of, scene_of
from ._typing import Unpack

_READING = Reading.__annotations__.keys()
FILES_ONLY = SaveOptions.__annotations__.keys() - ViewOptions.__annotations__ - _READING
_NOT_FOR_ONE_PICTURE = [
    (_READING, "give it to sheer.load()"),
    (["animate", "turntable", "frame", "sprite_sheet", "columns"], "see Scene.frames()"),
    (ViewOptions.__annotations__.keys() - RenderOptions.__annotations__, "see sheer.views()"),
    (FILES_ONLY - {"bit_depth", "quality"}, "see sheer.save()"),
    (["bit_depth", "quality"], "choose a dtype, or give it to sheer.save_image()")]


class FromTrimesh(Protocol):
    """A Trimesh, a PointCloud, a path or a Scene of the library trimesh."""

    def apply_transform(self, matrix: Any, /) -> Any: ...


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
    nodes: list[str]
    cameras: list[str]
    animations: list[AnimationInfo]
    variants: list[str]
    extensions: list[str]
    files: list[str]
    missing_files: list[str]
    warnings: list[str]


class Scene:
    """A tree of nodes: loaded or built once, and then changed and rendered any number of times, from any threads."""

    def __init__(self, meshes: "Thing | Iterable[Thing]" = ()) -> None:
        self._native = _native.Scene()
        self._idle_sources: list[_native.PictureSource] = []
        given: Any = meshes
        for thing in given if isinstance(given, Iterable) and not is_from_trimesh(given) else [given]:
            self.add(thing)

    def add(self, mesh: "Thing", pose: ArrayLike | None = None, parent: Node | None = None, *,
            name: str | None = None) -> Node:
        """Adds a node with a copy of a mesh, lines, points, splats, a light, another scene or an object of trimesh.

        `pose` is 4 x 4, from the node's space to that of `parent`, or to the world. A scene that is added shares its
        arrays and textures with the copy, so adding it many times takes little memory.
        """
        placement = _native.Placement(None if pose is None else as_pose(pose), id_of(parent))
        if isinstance(mesh, Scene):
            return Node(self._native, self._native.add_scene(mesh._native, name or "", placement))
        if is_from_trimesh(mesh) and hasattr(mesh, "graph"):
            return Node(self._native, self._native.add_scene(scene_of(mesh), name or "", placement))
        part = part_of(mesh) if is_from_trimesh(mesh) else mesh
        if not isinstance(part, (Mesh, Lines, Points, Splats, Light)):
            raise TypeError(f"expected a Mesh, Lines, Points, Splats, a Light or a Scene, not {type(mesh).__name__}")
        told = len(self._native.warnings())
        node = add_part(self._native, part if name is None else replace(part, name=name), placement)
        warn(self._native.warnings()[told:])
        return Node(self._native, node)

    def add_group(self, name: str = "", pose: ArrayLike | None = None, parent: Node | None = None) -> Node:
        """Adds a node that only holds others."""
        return self.add(Scene(), pose, parent, name=name)

    @property
    def nodes(self) -> list[Node]:
        """All of them, those of loaded models too, in the order in which they were added."""
        return [Node(self._native, node) for node in self._native.nodes()]

    def find(self, name: str) -> Node:
        """The first node of that name. Inside a scene that was added as "robot", "robot/hand" finds one too."""
        return Node(self._native, self._native.find(name))

    def remove(self, node: Node) -> None:
        """Takes the node out, with all that lie below it."""
        self._native.remove(id_of(node))

    def copy(self) -> "Scene":
        """The scene as it is now. It is cheap, and no change to either scene shows in the other."""
        copy = Scene()
        copy._native = _native.Scene(self._native)
        return copy

    def info(self) -> SceneInfo:
        return cast(SceneInfo, json.loads(self._native.info_json()))

    def render(self, *, dtype: DTypeLike = np.uint8, **options: Unpack[RenderOptions]) -> Picture:
        """One picture, of height x width x 4, or a stack of them for a list of poses. The options are the flags of
        `sheer render`.
        """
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
        if not options.keys() <= RenderOptions.__annotations__.keys():
            for keywords, advice in _NOT_FOR_ONE_PICTURE:
                check_keywords(options, keywords, advice)
        try:
            source = self._idle_sources.pop()
        except IndexError:
            source = _native.PictureSource()
        count, bit_depth = source.prepare({**options, **sequence}), bit_depth_of(dtype)
        if frame is None and _has_list_of_poses(options):
            frames = range(count) if count else [None]
            picture = np.stack([source.draw(self._native, one, bit_depth, False)[0] for one in frames])
        elif frame is None and count > 0:
            raise _native.UsageError("a list for azimuth gives several pictures; see sheer.views()")
        else:
            picture = source.draw(self._native, frame, bit_depth, False)[0]
        warn(source.warnings(), depth=4)
        self._idle_sources.append(source)
        return picture


def _has_list_of_poses(options: Mapping[str, Any]) -> bool:
    return options.get("pose") is not None and np.ndim(options["pose"]) == 3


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


Thing: TypeAlias = Part | Scene | FromTrimesh
Source: TypeAlias = Path | Thing | Iterable[Thing]


def open_source(source: Source, options: Mapping[str, object]) -> tuple[Scene, Mapping[str, object]]:
    """The scene, and the options that are left for drawing it."""
    if not isinstance(source, (str, bytes, os.PathLike)):
        check_keywords(options, _READING, "give it to sheer.load()")
        return source if isinstance(source, Scene) else Scene(source), options
    reading = {name: value for name, value in options.items() if name in LoadOptions.__annotations__}
    size = np.asarray(1024 if options.get("size") is None else options["size"])
    if reading.get("detail") is None and size.dtype.kind in "iu" and size.size and 0 < size.max() <= 65536:
        zoom, longer = options.get("zoom"), int(size.max())  # A CAD model is cut as finely as the command cuts it.
        zoomed = min(longer * zoom, 16384) if isinstance(zoom, (int, float)) and zoom > 1 else 0
        reading["detail"] = int(max(longer, zoomed))
    scene = _read(source, reading)
    warn(scene._native.warnings(), depth=4)
    return scene, {name: value for name, value in options.items() if name not in _READING}


def render(source: Source, *, dtype: DTypeLike = np.uint8, **options: Unpack[FileOptions]) -> Picture:
    """One picture of a file, a scene or meshes, of height x width x 4. The options are the flags of `sheer render`."""
    scene, rest = open_source(source, options)
    return scene._draw(dtype, rest)
