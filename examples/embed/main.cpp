// embed MODEL OUT.png: renders a model with a pane of blue glass through its middle.
#include <sheer/error.h>
#include <sheer/image.h>
#include <sheer/render.h>
#include <sheer/scene.h>

#include <cstdio>

namespace {

sheer::Mesh pane_through(const sheer::SceneInfo& box) {
  const auto [left, bottom, back] = box.lower;
  const auto [right, top, front] = box.upper;
  const float z = (back + front) / 2;
  sheer::Mesh pane;
  pane.positions = {{left, bottom, z}, {right, bottom, z}, {right, top, z}, {left, top, z}};
  pane.indices = {0, 1, 2, 0, 2, 3};
  pane.material.color = sheer::parse_color("#3388ff60");
  return pane;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) {
    std::fputs("usage: embed MODEL OUT.png\n", stderr);
    return 2;
  }
  try {
    sheer::Scene scene = sheer::Scene::load(argv[1]);
    scene.add(pane_through(scene.info()));

    sheer::RenderOptions options;
    options.size = {512, 512};
    sheer::save_image(sheer::render(scene, options), argv[2]);
  } catch (const sheer::Error& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
