// sheer-demo FOLDER: builds a scene in memory, and writes pictures and models of it.
#include <sheer/image.h>
#include <sheer/render.h>
#include <sheer/scene.h>

#include <algorithm>
#include <cstdio>

#include "garden.h"
#include "glb.h"

namespace {

sheer::Image picture_of(const sheer::Scene& scene, sheer::Technique technique, int side) {
  sheer::RenderOptions options;
  options.size = {side, side};
  options.background = sheer::parse_color("#0b1424");
  options.camera.position = {0, 2.1F, 4.2F};
  options.camera.target = {0, 0.98F, 0};
  options.camera.fov_degrees = 31;
  options.technique = technique;
  return sheer::render(scene, options);
}

sheer::Image side_by_side(const sheer::Image& left, const sheer::Image& right) {
  constexpr int kGap = 8;
  sheer::Image both(left.width() + kGap + right.width(), left.height());
  for (int y = 0; y < both.height(); ++y) {
    std::copy_n(&left.at(0, y), left.width(), &both.at(0, y));
    std::copy_n(&right.at(0, y), right.width(), &both.at(left.width() + kGap, y));
  }
  return both;
}

void write_demo(const std::filesystem::path& folder) {
  const std::vector<sheer::Mesh> flower = demo::glass_flower();
  std::vector<sheer::Mesh> plants = demo::dandelions();
  for (const sheer::Mesh& mesh : demo::ferns()) plants.push_back(mesh);
  sheer::Scene scene;
  for (const sheer::Mesh& mesh : plants) scene.add(mesh);
  for (const sheer::Mesh& mesh : flower) scene.add(mesh);

  std::filesystem::create_directories(folder);
  const auto announced = [&](const char* name, const char* what) {
    std::printf("%-34s %s\n", (folder / name).c_str(), what);
    return folder / name;
  };
  using enum sheer::Technique;
  sheer::save_image(picture_of(scene, exact, 1600), announced("demo.png", "crossing glass, fine hair and foliage"));
  sheer::save_image(side_by_side(picture_of(scene, sorted, 640), picture_of(scene, exact, 640)),
                    announced("sorted-and-exact.png", "as engines draw it, and as sheer does"));
  demo::save_glb(flower, plants, announced("demo.glb", "the scene, for sheer render, compare and view"));
  demo::save_glb(flower, {}, announced("flower.glb", "its flower alone"));
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) {
    std::fputs("usage: sheer-demo FOLDER\n", stderr);
    return 2;
  }
  try {
    write_demo(argv[1]);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
