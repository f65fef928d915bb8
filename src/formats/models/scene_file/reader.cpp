#include "formats/models/scene_file/reader.h"

namespace sheer::models::scene_file {

std::size_t Reader::camera(const Value& value) const {
  if (stage.cameras.empty()) value.fail("the scene has no \"cameras\"");
  if (value.is_number()) return value.integer(0, static_cast<int>(stage.cameras.size()) - 1);
  std::vector<Word<std::size_t>> names;
  for (const scene::StageCamera& known : stage.cameras) names.push_back({known.name, names.size()});
  return value.word("camera", names);
}

scene::CameraMask Reader::cameras(const Value& object, scene::CameraMask fallback) const {
  const auto given = object.find("camera");
  if (!given) return fallback;
  scene::CameraMask mask = 0;
  for (const Value& one : given->is_array() ? given->items() : std::vector{*given}) {
    mask |= scene::CameraMask{1} << camera(one);
  }
  return mask;
}

int Reader::sorting_layer(const Value& value) const {
  std::vector<Word<int>> names;
  for (const auto& [index, name] : stage.sorting_layers) names.push_back({name, index});
  return value.word("sorting layer", names);
}

}  // namespace sheer::models::scene_file
