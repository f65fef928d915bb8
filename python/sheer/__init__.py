"""Render 3D models and 2D layers with transparency done right, with no GPU or display.

Pictures are NumPy arrays of height x width x 4. uint8 and uint16 ones are sRGB with straight alpha, as a PNG is;
float32 ones are linear and premultiplied, as an EXR is.
"""

from . import _native, texture
from ._images import load_image, save_image, show
from ._inspect import compare, explain
from ._layers import Layer, compose
from ._native import Error, UsageError
from ._options import SheerWarning
from ._scene import Material, Mesh, Points, Scene, SceneInfo, Splats, load, load_bytes, render
from ._views import View, save, views

__version__ = _native.version
__all__ = ["Error", "Layer", "Material", "Mesh", "Points", "Scene", "SceneInfo", "SheerWarning", "Splats", "UsageError",
           "View", "compare", "compose", "explain", "load", "load_bytes", "load_image", "render", "save", "save_image",
           "show", "texture", "views"]
