#include "formats/models/scene_file/assets.h"

#include <algorithm>

#include "base/encoded_bitmap.h"
#include "formats/images/decode.h"
#include "formats/models/model.h"
#include "formats/models/scene_file/scene_file.h"
#include "renderer/scene/mesh.h"

namespace sheer::models::scene_file {
namespace {

std::uint64_t bytes_of_textures(const std::vector<scene::Instance>& instances) {
  std::uint64_t bytes = 0;
  std::set<const void*> seen;  // materials and bitmaps
  for (const scene::Instance& instance : instances) {
    if (!seen.insert(instance.material.get()).second) continue;
    for (const scene::TextureUse* use : scene::textures_of(*instance.material)) {
      if (seen.insert(use->bitmap.get()).second) bytes += header_of(use->bitmap).decoded_bytes();
    }
  }
  return bytes;
}

}  // namespace

void Assets::count_texture_bytes(std::uint64_t bytes) {
  if (bytes > options_.limits.texture_bytes - texture_bytes_) {
    fail("the scene's textures are over the limit of {} bytes (`max_texture_bytes`)", options_.limits.texture_bytes);
  }
  texture_bytes_ += bytes;
}

void Assets::count_triangles(const json::Value& place, std::uint64_t triangles) {
  if (triangles > options_.limits.triangles - triangles_) {
    place.fail("the scene is over the limit of {} triangles (`max_triangles`)", options_.limits.triangles);
  }
  triangles_ += triangles;
}

const Assets::Texture& Assets::texture(const json::Value& reference) {
  const std::filesystem::path path = reference.parsed([&](auto& name) { return sandbox_.require(name, folder_); });
  Texture& texture = textures_[path.lexically_normal()];
  if (texture.bitmap) return texture;
  reference.here([&] {
    const std::vector<std::uint8_t> bytes = sandbox_.read(path);
    in_context(path.string(), [&] {
      count_texture_bytes(images::read_image_header(bytes, options_.limits).decoded_bytes);
      texture.bitmap = std::make_shared<Bitmap>(images::decode_image(bytes, options_.limits));
    });
  });
  texture.has_alpha = scene::has_alpha(*texture.bitmap);
  return texture;
}

Assets::CountedModel Assets::read_model(const std::filesystem::path& path) {
  if (is_scene_file(path) && !is_sog_file(path, sandbox_))
    fail("{} is a scene file, and a scene file can hold only models", path.string());
  CountedModel counted{std::make_shared<scene::Model>(load_model(path, options_, sandbox_, warnings_))};
  std::vector<scene::Instance> parts;
  for (const std::size_t index : scene::depth_first(*counted.model, counted.model->roots, scene::Hidden::skip)) {
    const scene::Node& node = counted.model->nodes[index];
    if (!node.mesh) continue;
    for (const scene::Primitive& primitive : counted.model->meshes[*node.mesh].primitives) {
      parts.emplace_back().material = primitive.material;
      // Even a single point takes memory.
      counted.triangles +=
          (primitive.geometry->indices.size() + 2) / 3 * std::max<std::size_t>(1, node.instances.size());
    }
  }
  count_texture_bytes(bytes_of_textures(parts));
  return counted;
}

std::shared_ptr<const scene::Model> Assets::model(const json::Value& reference) {
  const std::filesystem::path path = reference.parsed([&](auto& name) { return sandbox_.require(name, folder_); });
  CountedModel& counted = models_[path.lexically_normal()];
  if (!counted.model) counted = reference.here([&] { return read_model(path); });
  count_triangles(reference, counted.triangles);
  return counted.model;
}

}  // namespace sheer::models::scene_file
