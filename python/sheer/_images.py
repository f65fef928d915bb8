"""Files of images and of movies."""

import os
from collections.abc import Iterable
from typing import Literal

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Picture, as_picture
from ._options import Color, Limits, Path
from ._typing import Unpack


def load_image(path: Path, **limits: Unpack[Limits]) -> Picture:
    """Reads PNG, JPEG, WebP or TGA as uint8 or uint16, and EXR or Radiance HDR as float32."""
    return _native.load_image(os.fsencode(path), limits)


def save_image(picture: ArrayLike, path: Path, *, bit_depth: Literal[8, 16] | None = None,
               quality: int | None = None) -> None:
    """Writes PNG, WebP, JPEG or EXR, by the extension. A PNG of a uint16 picture has 16 bits unless told otherwise."""
    array, name = as_picture(picture, "picture"), os.fsencode(path)
    if bit_depth is None and array.itemsize == 2 and name.lower().endswith(b".png"):
        bit_depth = 16
    _native.save_image(array, name, {"bit_depth": bit_depth, "quality": quality})


def save_movie(pictures: Iterable[ArrayLike], path: Path, *, fps: float = 25, quality: int | None = None,
               matte: Color | None = None) -> None:
    """Writes GIF, APNG, WebP, MP4 or WebM, by the extension. It takes the pictures one at a time, as they come."""
    movie = _native.MovieWriter(os.fsencode(path), fps, {"quality": quality, "matte": matte})
    try:
        for picture in pictures:
            movie.add(as_picture(picture, "pictures"))
        movie.finish()
    finally:
        del movie  # An unfinished file goes with it, which a traceback would delay.


class _Shown:
    def __init__(self, png: bytes) -> None:
        self._png = png

    def _repr_png_(self) -> bytes:
        return self._png


def show(picture: ArrayLike) -> object:
    """What a notebook shows as that picture, when it is a cell's value or is given to `display`."""
    return _Shown(_native.encode_png(as_picture(picture, "picture")))
