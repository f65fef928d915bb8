#include "realtime/layers/plan.h"

#include <algorithm>
#include <cmath>
#include <string_view>

#include "base/color.h"
#include "base/fail.h"
#include "realtime/layers/placement.h"
#include "realtime/layers/shrunk_images.h"
#include "renderer/scene/layer_words.h"

namespace sheer::layers {
namespace {

/// Positions come as floats, so one this near a whole pixel was meant to be on it.
constexpr double kSnapPixels = 1.0 / 4096;

void check_numbers(std::string_view what, std::initializer_list<float> numbers, float min = -1e30F, float max = 1e30F) {
  for (const float number : numbers) {
    if (number >= min && number <= max) continue;
    if (!std::isfinite(number)) fail("{} is {}, not a finite number", what, number);
    fail("{} is {}, but must be at {} {}", what, number, number < min ? "least" : "most", number < min ? min : max);
  }
}

void check_color(std::string_view what, const StraightRgba& color) {
  check_numbers(what, {color.r, color.g, color.b}, 0);
  check_numbers("alpha", {color.a}, 0, 1);
}

void check(const Layer& layer) {
  check_color("the colour", layer.color);
  if (layer.blend) check_color("the blend constant", layer.blend->constant);
  check_numbers("the opacity", {layer.opacity}, 0, 1);
  check_numbers("the position", {layer.at[0], layer.at[1]});
  check_numbers("the scale", {layer.scale[0], layer.scale[1]});
  check_numbers("the rotation", {layer.rotation_degrees});
  if (layer.size) check_numbers("the size", {(*layer.size)[0], (*layer.size)[1]}, 0);
  if (layer.anchor) check_numbers("the anchor", {(*layer.anchor)[0], (*layer.anchor)[1]});
  if (layer.region && !layer.image) fail("a region needs an image");
  if (layer.polygon.empty()) return;
  if (layer.image || layer.size) fail("a polygon cannot have {}", layer.image ? "an image" : "a size");
  if (layer.polygon.size() < 3) fail("a polygon needs at least 3 points, not {}", layer.polygon.size());
  for (const auto& [x, y] : layer.polygon) check_numbers("a point of the polygon", {x, y});
}

PixelBox region_of(const Layer& layer) {
  const Size size = layer.image.size();
  if (!layer.region) return {0, 0, size.width, size.height};
  const auto [x, y, width, height] = *layer.region;
  if (x < 0 || y < 0 || width < 1 || height < 1 || width > size.width - x || height > size.height - y) {
    fail("the region [{}, {}, {}, {}] is not inside the image, which is {}x{}", x, y, width, height, size.width,
         size.height);
  }
  return {x, y, x + width, y + height};
}

void set_shape(const Layer& layer, const Placement& placement, Size picture, Draw& draw) {
  draw.outline = placement.outline(layer.polygon);
  const auto [left, right] = std::ranges::minmax(draw.outline, {}, &Point::x);
  const auto [top, bottom] = std::ranges::minmax(draw.outline, {}, &Point::y);
  draw.lower = {left.x, top.y};
  draw.upper = {right.x, bottom.y};
  if (layer.polygon.empty() && placement.upright()) {
    draw.outline.clear();
    for (double* side : {&draw.lower.x, &draw.lower.y, &draw.upper.x, &draw.upper.y}) {
      const double whole = std::ceil(*side - 0.5);
      if (draw.hard_edges || std::abs(*side - whole) < kSnapPixels) *side = whole;
    }
  }
  const auto within = [](double side, int size) { return static_cast<int>(std::clamp<double>(side, 0, size)); };
  draw.box = {within(std::floor(draw.lower.x), picture.width), within(std::floor(draw.lower.y), picture.height),
              within(std::ceil(draw.upper.x), picture.width), within(std::ceil(draw.upper.y), picture.height)};
}

bool lies_on_whole_pixels(const Draw& draw) {
  const auto whole = [](Point point) { return point.x == std::floor(point.x) && point.y == std::floor(point.y); };
  return draw.outline.empty() && whole(draw.lower) && whole(draw.upper);
}

void map_region(const Placement& placement, const PixelBox& region, Draw& draw) {
  draw.region = region;
  draw.texel_from_pixel = placement.texel_from_pixel(region);
  const auto& m = draw.texel_from_pixel;
  draw.aligned = lies_on_whole_pixels(draw) && m[0] > 0 && m[4] > 0 && draw.upper.x - draw.lower.x == region.width() &&
                 draw.upper.y - draw.lower.y == region.height();
  if (!draw.aligned) return;
  draw.shift_x = region.left - static_cast<int>(draw.lower.x);
  draw.shift_y = region.top - static_cast<int>(draw.lower.y);
  draw.texel_from_pixel = {1, 0, 1.0 * draw.shift_x, 0, 1, 1.0 * draw.shift_y};
}

class Planner {
 public:
  Planner(const Composition& composition, Consumer consumer) : composition_(composition), consumer_(consumer) {}

  void add_pass(std::string_view name, const std::vector<Layer>& layers, Direction direction) {
    for (std::size_t i = 0; i < layers.size(); ++i) {
      try {
        add(layers[i], direction);
      } catch (const Error& error) {
        fail("{}[{}]: {}", name, i, scene::with_layer_name(error.what(), layers[i].name));
      }
    }
  }

  void add(const Layer& layer, Direction direction) {
    check(layer);
    Draw draw;
    set_blend(layer, direction, draw);
    const PixelBox region = layer.image ? region_of(layer) : PixelBox{};
    const Placement placement(layer, layer.image ? Size{region.width(), region.height()} : composition_.size);
    if (std::min(placement.width(), placement.height()) < 1e-6) return;
    set_shape(layer, placement, composition_.size, draw);
    if (draw.box.empty()) return;
    draw.color = premultiply({layer.color.r, layer.color.g, layer.color.b, layer.color.a * layer.opacity});
    if (layer.image) set_image(layer, placement, region, draw);
    draws.push_back(std::move(draw));
  }

  std::vector<Draw> draws;

 private:
  void set_image(const Layer& layer, const Placement& placement, const PixelBox& region, Draw& draw) {
    const Source& source = *LayerImageAccess::source(layer.image);
    const ColorSpace space = composition_.color_space;
    draw.nearest = layer.nearest;
    map_region(placement, region, draw);
    if (draw.aligned && consumer_ == Consumer::tiles && space == ColorSpace::srgb && !source.packed().empty()) {
      draw.packed = &source;
      return;
    }
    draw.image = source.floats(space);
    if (draw.aligned || draw.nearest) return;
    if (auto shrunk = shrunk_image(placement, draw)) {
      map_region(placement, {0, 0, shrunk->width(), shrunk->height()}, draw);
      draw.image = std::move(shrunk);
    }
  }

  /// Null if the image is not drawn smaller than it is.
  std::shared_ptr<const Image> shrunk_image(const Placement& placement, const Draw& draw) {
    const PixelBox& region = draw.region;
    if (!lies_on_whole_pixels(draw)) {
      return shrunk_.nearly(draw.image, region, placement.width() / region.width(),
                            placement.height() / region.height());
    }
    const auto side = [](double drawn, int own) { return static_cast<int>(std::clamp<double>(drawn + 0.5, 1, own)); };
    const int width = side(placement.width(), region.width()), height = side(placement.height(), region.height());
    if (width == region.width() && height == region.height()) return nullptr;
    return shrunk_.exactly(draw.image, region, width, height);
  }

  const Composition& composition_;
  Consumer consumer_;
  ShrunkImages shrunk_;
};

}  // namespace

std::vector<Draw> plan(const Composition& composition, Consumer consumer) {
  Planner planner(composition, consumer);
  planner.draws.reserve(composition.before.size() + composition.layers.size() + 1 + composition.after.size());
  planner.add_pass("before", composition.before, Direction::forward);
  planner.add_pass("layers", composition.layers, Direction::reverse);
  if (composition.background.a != 0) {
    in_context("background", [&] { planner.add({.color = composition.background}, Direction::reverse); });
  }
  planner.add_pass("after", composition.after, Direction::forward);
  return std::move(planner.draws);
}

}  // namespace sheer::layers
