"""The real-time techniques beside the right picture."""

import json
import os
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from . import _native
from ._arrays import bit_depth_of
from ._options import FileOptions, Path
from ._scene import Source, open_source
from ._typing import Unpack


def compare(source: Source, page: Path | None = None, *, dtype: DTypeLike = np.uint8,
            **options: Unpack[FileOptions]) -> list[dict[str, Any]]:
    """The rows of `sheer compare --json`, each with its "picture". With a `page`, it writes the HTML report there."""
    scene, rest = open_source(source, options)
    file = next(iter(scene.info()["files"]), "scene")
    table, pictures = _native.compare(scene._native, rest, bit_depth_of(dtype), os.fsencode(page or ""),
                                      os.fsencode(os.path.basename(file)), os.fsencode(file))
    return [row | {"picture": picture} for row, picture in zip(json.loads(table)["techniques"], pictures)]


def explain(source: Source, pixel: tuple[int, int], **options: Unpack[FileOptions]) -> dict[str, Any]:
    """What `sheer explain --json` says of the pixel (x, y), with what it prints for people under "text"."""
    scene, rest = open_source(source, options)
    facts, text = _native.explain(scene._native, rest, *pixel)
    return {**json.loads(facts), "text": text}
