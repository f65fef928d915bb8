#include "renderer/scene/stage.h"

#include <glm/gtc/matrix_transform.hpp>

namespace sheer::scene {

void assign_material(Instance& instance, const MaterialChoice& choice) {
  instance.material = choice.material;
  instance.keys.foliage = choice.foliage;
  if (!instance.keys.queue) instance.keys.queue = choice.queue;
}

void place_canvas(const StageCanvas& canvas, const glm::dmat4& world_from_plane, glm::dvec2 plane_size,
                  std::vector<Instance>& instances) {
  const auto keys = std::make_shared<Canvas>(canvas.keys);
  keys->center = world_from_plane[3];
  const glm::dvec2 size = canvas.size.value_or(plane_size);
  const double filled_width = size.y * plane_size.x / plane_size.y;
  const Rect whole_plane{(size.x - filled_width) / 2, 0, filled_width, size.y};
  for (const CanvasElement& element : canvas.elements) {
    const Rect rect = element.rect.value_or(whole_plane);
    const glm::dvec3 middle{rect.x + (rect.width - size.x) / 2, (size.y - rect.height) / 2 - rect.y, 0};
    Instance& instance = instances.emplace_back(element.instance);
    instance.keys.canvas = keys;
    instance.world_from_object = glm::scale(glm::translate(world_from_plane, middle / size.y),
                                            glm::dvec3(rect.width, rect.height, size.y) / size.y);
  }
}

}  // namespace sheer::scene
