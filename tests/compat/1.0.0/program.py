"""Uses all that the module of 1.0.0 offered."""

import numpy as np
import sheer
import sheer.distributed

LIMITS = {"max_pixels": 10**6, "max_texture_bytes": 10**6, "max_triangles": 10**5, "max_nesting": 64}


def scenes():
    red = sheer.Material("#ff000080", texture=np.full((2, 2, 4), 255, np.uint8), alpha_mode="blend", alpha_cutoff=0.5,
                         metallic=0, roughness=1, unlit=True, double_sided=True)
    mesh = sheer.Mesh([[-9, -9, 0], [9, -9, 0], [0, 9, 0]], [[0, 1, 2]], normals=[[0, 0, 1]] * 3, uvs=[[0, 0]] * 3,
                      colors=[[1.0, 1.0, 1.0, 1.0]] * 3, material=red, name="pane")
    assert sheer.render(mesh, size=4, position=(0, 0, 5), target=(0, 0, 0))[2, 2].tolist() == [255, 0, 0, 128]
    built = sheer.Scene([mesh])
    built.add(mesh)
    info: sheer.SceneInfo = built.info()
    assert info["triangles"] == info["draws"] == 2
    assert set(info) >= {"vertices", "opaque_materials", "mask_materials", "blend_materials", "textures", "lights",
                         "lower", "upper", "cameras", "animations", "variants", "extensions", "files", "missing_files",
                         "warnings"}

    card = sheer.load("card.gltf", root=".", strict=True, skip_ktx2=True, **LIMITS)
    picture = card.render(dtype=np.float32, size=(8, 6), background="white", azimuth=5, elevation=5, zoom=1, fov=30,
                          orthographic=True, up="y", time=1, animation="slide", variant=None, environment="sprite.png",
                          exposure=1, tone_map="aces", color_space="srgb", threads=1, channels="rgba", **LIMITS)
    assert picture.shape == (6, 8, 4) and picture.dtype == np.float32
    assert len(list(card.frames(animate=2, turntable=2, size=4, dtype=np.uint16))) == 2
    assert sheer.render("engine.json", camera=0, technique="ssam", aa="none", backend="cpu", target_format="unorm8",
                        read_target="ssam-opaque", ssam_reference=0.3, ssam_weight=0.5, ssam_color="#0f0").any()


def pictures():
    sprite = sheer.load_image("sprite.png", **LIMITS)
    sheer.save_image(sprite, "copy.png", bit_depth=16, quality=None)
    assert (sheer.load_image("copy.png") == sprite.astype(np.uint16) * 257).all()
    layers = [sheer.Layer(sprite, premultiplied=False, region=(0, 0, 4, 4), color="white", opacity=0.5, at=(9, 9),
                          size=(4, 4), scale=2, rotation=10, anchor=(0, 0), nearest=True, mode="normal", name="one"),
              sheer.Layer(polygon=[[9, 0], [16, 0], [16, 4]], blend="One ConstantColor", blend_op="Add",
                          blend_color=(1, 1, 1, 1), premultiplied_output=True)]
    composed = sheer.compose(layers, (16, 16), background="#00f", color_space="srgb", before=[], after=[],
                             backend="cpu", threads=1, dtype=np.uint8)
    assert composed[0, 0].tolist() == [0, 0, 255, 255] and sheer.compose("layers.json").shape == (48, 64, 4)
    tools = sheer.texture
    for tool in (tools.premultiply, tools.unpremultiply, tools.bleed, tools.from_additive):
        assert tool(sprite, color_space="linear", bit_depth=8, threads=1).shape == sprite.shape
    assert len(tools.mips(sprite, cutoff=0.5)) == 4
    finding: tools.Finding = tools.check(sprite, cutoff=0.5)[0]
    assert finding.kind == "fringe" and finding.problem and finding.remedy


if __name__ == "__main__":
    scenes()
    pictures()
    assert issubclass(sheer.UsageError, (sheer.Error, ValueError)) and issubclass(sheer.SheerWarning, UserWarning)
    assert sheer.__version__
    lines = sheer.distributed.batch(["card.gltf"], "out", scheduler=None, workers=1, quiet=True, size=4, format="png")
    assert [line["status"] for line in lines] == ["rendered"]
    print("done")
