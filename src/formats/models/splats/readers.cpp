#include "formats/models/splats/readers.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <memory>
#include <numbers>
#include <string>
#include <string_view>
#include <utility>

#include "base/fail.h"
#include "base/text.h"

namespace sheer::models::splats {

scene::Model model_of(scene::GaussianBuilder builder, UpAxis up, Loading& loading) {
  std::string warning;
  scene::Model model;
  scene::Primitive& primitive = model.meshes.emplace_back().primitives.emplace_back();
  primitive.geometry = std::make_shared<scene::Geometry>(std::move(builder).finish(warning));
  primitive.material = std::make_shared<scene::Material>();
  if (!warning.empty()) loading.warn(warning);
  model.meshes[0].name = model.nodes.emplace_back().name = "splats";
  model.nodes[0].mesh = 0;
  model.roots = {0};
  model.up = up;
  return model;
}

UpAxis up_axis_of(std::span<const std::string> comments) {
  // Brush writes "Vertical axis: y" for -y, which is the usual one.
  for (const std::string& comment : comments) {
    if (ascii_lower(comment) == "vertical axis: z") return UpAxis::z;
    if (ascii_lower(comment) == "vertical axis: x") return UpAxis::x;
  }
  return UpAxis::minus_y;
}

glm::vec4 from_smallest_three(glm::vec3 three, unsigned largest) {
  three /= std::numbers::sqrt2_v<float>;
  glm::vec4 q(std::sqrt(std::max(1 - glm::dot(three, three), 0.0F)));
  for (int i = 0; i < 3; ++i) q[i < static_cast<int>(largest) ? i : i + 1] = three[i];
  return q;
}

scene::Model read_splat(Input& input, Loading& loading) {
  struct Stored {
    glm::vec3 center, scale;
    glm::vec<4, std::uint8_t> color, rotation;
  } splat{};
  static_assert(sizeof splat == 32);
  const std::uint64_t count = input.bytes_left() / sizeof splat;
  if (input.bytes_left() % sizeof splat != 0)
    fail("the file is cut short, or is not splats: its size is not a multiple of 32 bytes");
  Budget(loading.options.limits).add_triangles(static_cast<double>(count));
  scene::GaussianBuilder builder(count, 0);
  for (std::string_view bytes; (bytes = input.take(sizeof splat)).size() == sizeof splat;) {
    std::memcpy(&splat, bytes.data(), sizeof splat);
    builder.add(splat.center, splat.scale, from_wxyz(glm::vec4(splat.rotation) - 128.0F),
                static_cast<float>(splat.color.a) / 255, glm::vec3(splat.color) / 255.0F);
  }
  return model_of(std::move(builder), UpAxis::minus_y, loading);
}

}  // namespace sheer::models::splats
