"""Makes images/traced.png, from the checkout's root, with the module importable."""

from pathlib import Path

import sheer

SIDE = 400
SHOTS = [("flower.glb", 35), ("demo.glb", 20)]

layers = []
for i, (model, azimuth) in enumerate(SHOTS):
    picture = sheer.render(Path("examples/models", model), size=SIDE, light="traced", ground=True, studio="flags",
                           azimuth=azimuth, samples=128)
    layers += [sheer.Layer(picture, at=((i + page) * SIDE, 0)) for page in (0, len(SHOTS))]
layers.append(sheer.Layer(color="#20242c", at=(len(SHOTS) * SIDE, 0), size=(len(SHOTS) * SIDE, SIDE)))
sheer.save_image(sheer.compose(layers, size=(2 * len(SHOTS) * SIDE, SIDE), background="white"),
                 "docs/images/traced.png")
