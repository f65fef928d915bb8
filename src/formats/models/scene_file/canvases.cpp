#include <algorithm>

#include "formats/models/pass_state.h"
#include "formats/models/scene_file/reader.h"

namespace sheer::models::scene_file {
namespace {

using Mode = scene::Canvas::Mode;

constexpr Word<Mode> kModes[] = {{"overlay", Mode::overlay}, {"camera", Mode::camera}, {"world", Mode::world}};
constexpr glm::dvec2 kWorldCanvasSize{100, 100};

/// From the top left of the parent, which it fills if the key is missing.
std::optional<scene::Rect> read_rect(const Value& element, const std::optional<scene::Rect>& parent) {
  const auto given = element.find("rect");
  if (!given) return parent;
  const auto [x, y, width, height] = given->numbers<4>();
  if (width < 0 || height < 0) given->fail("expected x, y, width and height, but the width or height is below 0");
  const scene::Rect origin = parent.value_or(scene::Rect{});
  return scene::Rect{origin.x + x, origin.y + y, width, height};
}

scene::Instance read_element_draw(const Value& value, const std::string& name, Reader& reader) {
  reader.assets.count_triangles(value, 2);
  scene::Instance instance;
  instance.name = name;
  instance.geometry = reader.shapes.quad();
  instance.keys.kind = scene::SortKeys::Kind::sprite;
  if (const auto queue = value.find("queue")) instance.keys.queue = read_queue(*queue);
  const MaterialDefaults defaults{
      .owner = name, .is_sprite = true, .image = value.find("image"), .tint = value.find("color")};
  scene::assign_material(instance, reader.materials.choice(value.find("material"), defaults));
  return instance;
}

void add_children(const Value& parent, const std::string& parent_name, const std::optional<scene::Rect>& parent_rect,
                  Reader& reader, scene::StageCanvas& canvas) {
  const std::vector<Value> children = read_list(parent, "children");
  for (std::size_t i = 0; i < children.size(); ++i) {
    const Value& value = children[i];
    value.allow_keys({"name", "rect", "color", "image", "material", "queue", "children"});
    const std::string name = read_name(value, fmt::format("{:.200}[{}]", parent_name, i));
    const std::optional<scene::Rect> rect = read_rect(value, parent_rect);
    if (value.find("color") || value.find("image") || value.find("material")) {
      canvas.elements.push_back({read_element_draw(value, name, reader), rect});
      canvas.elements.back().instance.keys.hierarchy_index = static_cast<int>(canvas.elements.size() - 1);
    } else {
      refuse_keys(value, {"queue"}, "is only for an element with a color, an image or a material");
    }
    add_children(value, name, rect, reader, canvas);
  }
}

std::optional<glm::dvec2> read_canvas_size(const Value& value, const scene::StageSettings& settings, Mode mode) {
  if (const auto size = value.find("size")) {
    size->numbers<2>();
    return glm::dvec2(size->items()[0].positive_number(), size->items()[1].positive_number());
  }
  if (mode != Mode::world && settings.size) return glm::dvec2(settings.size->width, settings.size->height);
  return std::nullopt;
}

void attach_to_camera(const Value& value, const Reader& reader, scene::StageCanvas& canvas) {
  const std::vector<scene::StageCamera>& cameras = reader.stage.cameras;
  if (cameras.empty()) value.fail("this canvas needs a camera, and the scene has no \"cameras\"");
  const auto first = std::ranges::min_element(cameras, {}, [](const auto& camera) { return camera.keys.depth; });
  const auto named = value.find("camera");
  canvas.camera = named ? reader.camera(*named) : first - cameras.begin();
  if (const auto distance = value.find("distance")) canvas.distance = distance->positive_number();
  const scene::Camera& camera = cameras[canvas.camera].camera;
  if (canvas.distance <= camera.near || canvas.distance >= camera.far) {
    value.fail("at a \"distance\" of {} the canvas is outside its camera's near and far, {} and {}", canvas.distance,
               camera.near, camera.far);
  }
}

void add_to_world(const Value& value, const scene::StageCanvas& canvas, Reader& reader) {
  std::vector<scene::Instance> instances;
  scene::place_canvas(canvas, read_transform(value), canvas.size.value_or(kWorldCanvasSize), instances);
  const scene::CameraMask cameras = reader.cameras(value, scene::kAllCameras);
  for (scene::Instance& instance : instances)
    reader.stage.objects.push_back({std::move(instance), {}, {}, {}, cameras});
}

void read_canvas(const Value& value, std::size_t index, Reader& reader) {
  value.allow_keys({"name", "mode", "children", "size", "sorting_layer", "order", "camera", "distance", "position",
                    "rotation", "scale"});
  scene::StageCanvas canvas;
  canvas.keys.name = read_name(value, fmt::format("canvases[{}]", index));
  read_word(value, "mode", canvas.keys.mode, kModes);
  const Mode mode = canvas.keys.mode;
  if (mode == Mode::overlay) refuse_keys(value, {"sorting_layer", "camera"}, "is not for an overlay canvas");
  if (mode != Mode::camera) refuse_keys(value, {"distance"}, "is only for a canvas of mode \"camera\"");
  if (mode != Mode::world) refuse_keys(value, {"position", "rotation", "scale"}, "is only for a world canvas");

  reader.read_layer_and_order(value, canvas.keys);
  canvas.size = read_canvas_size(value, reader.stage.settings, mode);
  add_children(value, canvas.keys.name, std::nullopt, reader, canvas);
  if (mode == Mode::world) return add_to_world(value, canvas, reader);
  if (mode == Mode::camera) attach_to_camera(value, reader, canvas);
  reader.stage.canvases.push_back(std::move(canvas));
}

}  // namespace

void read_canvases(const Value& root, Reader& reader) {
  const std::vector<Value> canvases = read_list(root, "canvases");
  for (std::size_t i = 0; i < canvases.size(); ++i) read_canvas(canvases[i], i, reader);
}

}  // namespace sheer::models::scene_file
