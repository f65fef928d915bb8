"""Attributes that check what is assigned to them, and the checks that several classes share."""

import itertools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
Floats: TypeAlias = NDArray[np.floating[Any]]

_versions = itertools.count()


class Field(Generic[T]):
    """`check(owner, value)` gives what is stored, or raises. Each assignment gives the owner a new `_version`."""

    def __init__(self, check: Callable[[Any, Any], T]) -> None:
        self._check = check

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    if TYPE_CHECKING:  # With no such method, Python reads the owner's dictionary itself, many times as fast.
        def __get__(self, owner: Any, kind: type | None = None) -> T: ...

    def __set__(self, owner: Any, value: Any) -> None:
        try:
            vars(owner)[self._name] = self._check(owner, value)
        except (TypeError, ValueError) as error:
            kind = TypeError if isinstance(error, TypeError) else ValueError
            raise kind(f"{type(owner).__name__}.{self._name}: {error}") from None
        owner._version = next(_versions)


def converted(convert: Callable[[Any], T]) -> Field[T]:
    return Field(lambda _, value: convert(value))


def optional(convert: Callable[[Any], T]) -> Field[T | None]:
    return Field(lambda _, value: None if value is None else convert(value))


def with_default(default: Any, convert: Callable[[Any], T]) -> Field[T]:
    return Field(lambda _, value: convert(default if value is None else value))


def instance_of(kind: type[T] | Any) -> Callable[[Any], T]:
    def check(value: Any) -> T:
        if not isinstance(value, kind):
            raise TypeError(f"expected a {kind.__name__}, not {type(value).__name__}")
        checked: T = value
        return checked

    return check


def positive(value: Any) -> float:
    if not float(value) > 0:
        raise ValueError(f"{value} is not above 0")
    return float(value)


def not_negative(value: Any) -> float:
    if not float(value) >= 0:
        raise ValueError(f"{value} is below 0")
    return float(value)


def share(value: Any) -> float:
    if not 0 <= float(value) <= 1:
        raise ValueError(f"{value} is not from 0 to 1")
    return float(value)


def colors_of(value: Any, channels: int) -> Floats:
    """The last axis is cut to `channels`, or filled up with 1. Integers are in 255ths, and a lone number is a grey."""
    array = np.asarray(value)
    if array.dtype.kind not in "iuf":
        raise ValueError(f"{value!r} is not a colour")
    colors = np.asarray(array / 255 if array.dtype.kind in "iu" else array, np.float32)
    if colors.ndim == 0:
        return np.full(channels, colors)
    missing = max(channels - colors.shape[-1], 0)
    filled: Floats = np.concatenate([colors, np.ones((*colors.shape[:-1], missing), np.float32)], axis=-1)
    return np.asarray(filled[..., :channels])


def color_of(channels: int) -> Callable[[Any], Floats]:
    def convert(value: Any) -> Floats:
        color = colors_of(np.squeeze(value), channels)
        if color.ndim != 1:
            raise ValueError(f"expected one colour, not the shape {np.shape(value)}")
        return color

    return convert


def pose_of(value: Any) -> Floats:
    pose = np.array(value, np.float64)
    if pose.shape != (4, 4):
        raise ValueError(f"a pose is 4 x 4, not of the shape {pose.shape}")
    x, y, z, w = pose[3].tolist()
    if not abs(x) + abs(y) + abs(z) + abs(w - 1) < 1e-5:
        raise ValueError("the last row of a pose must be 0, 0, 0, 1")
    return pose


def box_around(boxes: list[Floats], poses: list[Floats]) -> Floats:
    """2 x 3: the least and the greatest corner of the boxes, each at its pose. With none, it is all 0."""
    corners = [np.array(list(itertools.product(*box.T))) @ pose[:3, :3].T + pose[:3, 3]
               for box, pose in zip(boxes, poses)]
    return np.array([np.min(corners, axis=(0, 1)), np.max(corners, axis=(0, 1))]) if corners else np.zeros((2, 3))


class Bounded:
    """What follows from `bounds`."""

    @property
    def bounds(self) -> Floats:
        raise NotImplementedError

    @property
    def centroid(self) -> Floats:
        centroid: Floats = self.bounds.mean(axis=0)
        return centroid

    @property
    def extents(self) -> Floats:
        return np.diff(self.bounds, axis=0).reshape(3)

    @property
    def scale(self) -> float:
        return float(np.linalg.norm(self.extents))
