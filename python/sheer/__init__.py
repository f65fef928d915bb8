"""Render 3D models and 2D layers with transparency done right, with no GPU or display.

Pictures are NumPy arrays of height x width x 4. uint8 and uint16 ones are sRGB with straight alpha, as a PNG is;
float32 ones are linear and premultiplied, as an EXR is.
"""

from . import _native, texture
from ._images import load_image, save_image, save_movie, show
from ._inspect import compare, explain
from ._layers import Layer, compose
from ._native import Error, UsageError
from ._nodes import Node
from ._options import SheerWarning
from ._parts import Light, Lines, Material, Mesh, Points, Splats, Texture
from ._scene import Scene, SceneInfo, load, load_bytes, render
from ._views import View, save, views

__version__ = _native.version
__all__ = ["Error", "Layer", "Light", "Lines", "Material", "Mesh", "Node", "Points", "Scene", "SceneInfo",
           "SheerWarning", "Splats", "Texture", "UsageError", "View", "compare", "compose", "explain", "load",
           "load_bytes", "load_image", "render", "save", "save_image", "save_movie", "show", "texture", "views"]
