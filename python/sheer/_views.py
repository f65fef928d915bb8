"""Many views of a scene, with their maps and cameras, as arrays or as files."""

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._arrays import Picture, bit_depth_of
from ._options import Path, SaveOptions, ViewOptions, check_keywords, warn
from ._scene import FILES_ONLY, Scene, Source, open_source
from ._typing import Unpack


@dataclass(eq=False)
class View:
    """A picture, with what was asked for beside it.

    `maps` are as `--map-format npy` writes them. "cryptomatte" is height x width x ranks x 2, of an object's number and
    its share. "deep" has a row of R, G, B, A and depth for each sample, and "deep_counts" says how many each pixel has.
    `names["object"][n]` is the name of object n, and so for materials. `camera` has the keys of a transforms.json and
    of its one frame.
    """

    picture: Picture
    maps: dict[str, NDArray[Any]]
    names: dict[str, dict[int, str]]
    camera: dict[str, Any]

    def _repr_png_(self) -> bytes:
        return _native.encode_png(self.picture)


def _view_of(picture: Picture, maps: list[tuple[str, Any, Any, list[str]]], cameras: str) -> View:
    file = json.loads(cameras)
    frame = file.pop("frames")[0]
    camera = file | frame | {"transform_matrix": np.array(frame["transform_matrix"])}
    view = View(picture, {}, {}, {key: camera[key] for key in camera if key not in ("file_path", "fixed_light")})
    size = picture.shape[:2]
    for kind, values, counts, names in maps:
        if kind == "deep":
            view.maps["deep_counts"] = counts.reshape(size)
        elif kind == "cryptomatte":
            values = values.reshape(*size, -1, 2)
        elif kind in ("flow", "amodal"):
            values = values.reshape(*size, -1)
        else:
            values = values[:, :3].reshape(*size, 3) if values.shape[1] > 1 else values.reshape(size)
        view.maps[kind] = values.astype(np.int32) if kind in ("object", "material") else values
        if names:
            view.names["material" if kind == "material" else "object"] = dict(enumerate(names, 1))
    return view


def views(source: Source, *, dtype: DTypeLike = np.uint8, next_scene: Scene | None = None,
          **options: Unpack[ViewOptions]) -> Iterator[View]:
    """Each picture that `sheer render` would write with these flags, drawn when it is asked for.

    `next_scene` is a changed copy of the scene, which the map "flow" then leads to.
    """
    check_keywords(options, FILES_ONLY, "see sheer.save()")
    scene, rest = open_source(source, options)
    drawing, bit_depth = _native.PictureSource(), bit_depth_of(dtype)
    count = drawing.prepare(rest, next_scene._native if next_scene else None)
    is_one = count == 0 or options.get("sprite_sheet") or options.get("frame") is not None

    def draw(frame: int | None) -> View:
        view = _view_of(*drawing.draw(scene._native, frame, bit_depth, True))
        warn(drawing.warnings())
        return view

    return map(draw, [options.get("frame")] if is_one else range(count))


def save(source: Source, output: Path, *, force: bool = False, **options: Unpack[SaveOptions]) -> list[str]:
    """Does what `sheer render SOURCE -o OUTPUT` does with these flags, and returns the files that it wrote."""
    scene, rest = open_source(source, options)
    drawing = _native.PictureSource()
    drawing.prepare(rest)
    pattern = os.fsencode(output)
    if pattern.endswith(b"/") or os.path.isdir(pattern):
        pattern = os.path.join(pattern, b"{name}.png")
    name = os.path.splitext(os.path.basename(next(iter(scene.info()["files"]), "scene")))[0]
    files = drawing.save(scene._native, pattern, os.fsencode(name), force)
    warn(drawing.warnings())
    return [os.fsdecode(file) for file in files]
