#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "base/bitmap.h"
#include "formats/json/document.h"
#include "formats/models/sandbox.h"
#include "renderer/scene/model.h"
#include "sheer/scene.h"

namespace sheer::models::scene_file {

/// The files that a scene file names, each read once, and all together kept within the limits.
class Assets {
 public:
  /// Keeps references to all but `folder`.
  Assets(std::filesystem::path folder, const LoadOptions& options, const Sandbox& sandbox,
         std::vector<std::string>& warnings)
      : folder_(std::move(folder)), options_(options), sandbox_(sandbox), warnings_(warnings) {}

  struct Texture {
    std::shared_ptr<const Bitmap> bitmap;
    bool has_alpha = false;
  };
  const Texture& texture(const json::Value& reference);

  /// Each call counts the model's triangles again.
  std::shared_ptr<const scene::Model> model(const json::Value& reference);

  /// Throws, at `place`, if the scene is then over the limit.
  void count_triangles(const json::Value& place, std::uint64_t triangles);

 private:
  struct CountedModel {
    std::shared_ptr<const scene::Model> model;
    std::uint64_t triangles = 0;
  };
  CountedModel read_model(const std::filesystem::path& path);
  void count_texture_bytes(std::uint64_t bytes);

  std::filesystem::path folder_;
  const LoadOptions& options_;
  const Sandbox& sandbox_;
  std::vector<std::string>& warnings_;
  std::map<std::filesystem::path, Texture> textures_;
  std::map<std::filesystem::path, CountedModel> models_;
  std::uint64_t texture_bytes_ = 0, triangles_ = 0;
};

}  // namespace sheer::models::scene_file
