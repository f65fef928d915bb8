"""pyrender's off-screen API on sheer, with no OpenGL: `import sheer.pyrender as pyrender`.

Colours follow pyrender's light and gamma. Edges and transparency are sheer's.
"""

from typing import Any, NoReturn

from .camera import Camera, IntrinsicsCamera, OrthographicCamera, PerspectiveCamera
from .constants import GLTF, RenderFlags, TextAlign
from .light import DirectionalLight, Light, PointLight, SpotLight
from .material import Material, MetallicRoughnessMaterial
from .mesh import Mesh
from .node import Node
from .offscreen import OffscreenRenderer
from .primitive import Primitive
from .scene import Scene
from .texture import Sampler, Texture

__version__ = "0.1.45"  # of the API that it follows
__all__ = ["GLTF", "Camera", "DirectionalLight", "IntrinsicsCamera", "Light", "Material", "Mesh",
           "MetallicRoughnessMaterial", "Node", "OffscreenRenderer", "OrthographicCamera", "PerspectiveCamera",
           "PointLight", "Primitive", "RenderFlags", "Renderer", "Sampler", "Scene", "SpotLight", "TextAlign",
           "Texture", "Viewer"]


class Viewer:
    """It can be imported, as programs do that open it only on request."""

    def __new__(cls, *arguments: Any, **keywords: Any) -> NoReturn:
        raise NotImplementedError("sheer.pyrender has no Viewer, since it opens no window: use OffscreenRenderer, or "
                                  "the command `sheer view FILE`")


class Renderer:
    def __new__(cls, *arguments: Any, **keywords: Any) -> NoReturn:
        raise NotImplementedError("sheer.pyrender has no Renderer, which draws into an OpenGL context: use "
                                  "OffscreenRenderer")
