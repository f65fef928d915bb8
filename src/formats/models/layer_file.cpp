#include "formats/models/layer_file.h"

#include <algorithm>
#include <cmath>

#include "formats/models/json_values.h"
#include "renderer/scene/layer_words.h"

namespace sheer::models {
namespace {

using json::Value;

Vec2 read_pair(const Value& value) {
  const auto [x, y] = value.numbers<2>();
  return {static_cast<float>(x), static_cast<float>(y)};
}

/// Numbers a little above 1 brighten. In sRGB, far greater ones were meant out of 255, and would draw as white.
StraightRgba read_layer_color(const Value& value, ColorSpace space) {
  constexpr float kBrightest = 16;
  const StraightRgba color = read_color(value, space);
  const float greatest = std::max({color.r, color.g, color.b});
  if (space == ColorSpace::srgb && greatest > kBrightest) {
    value.fail("white is 1, so {} is too much: divide by 255, or write \"#rrggbb\"", greatest);
  }
  return color;
}

/// Refuses `keys` in a layer that has no use for them, where they would be dropped in silence.
void refuse(const Value& layer, std::initializer_list<std::string_view> keys, std::string_view reason) {
  for (const std::string_view key : keys) {
    if (const auto value = layer.find(key)) value->fail("\"{}\" {}", key, reason);
  }
}

void check_keys(const Value& layer, const Layer& read) {
  const bool image = layer.find("image").has_value(), scene = layer.find("scene").has_value();
  if (image) refuse(layer, {"scene", "polygon"}, "cannot go with \"image\"");
  if (scene) refuse(layer, {"polygon"}, "cannot go with \"scene\"");
  if (image || scene) refuse(layer, {"fill"}, "cannot go with a picture: use \"tint\" to colour it");
  if (!image) refuse(layer, {"region", "premultiplied"}, "needs \"image\"");
  if (!image && !scene) refuse(layer, {"filter"}, "needs \"image\" or \"scene\"");
  if (!scene) refuse(layer, {"camera", "azimuth", "elevation", "zoom", "time", "technique"}, "needs \"scene\"");
  if (layer.find("polygon")) refuse(layer, {"rect"}, "cannot go with \"polygon\"");
  if (layer.find("rect")) refuse(layer, {"at"}, "cannot go with \"rect\", which gives the position");
  if (read.blend) refuse(layer, {"mode"}, "cannot go with \"blend\", which replaces it");
  if (!read.blend) refuse(layer, {"blend_op", "blend_color", "premultiplied_output"}, "needs \"blend\"");
  if (!image && !scene && !layer.find("fill") && read.mode != LayerMode::erase) {
    layer.fail("a layer needs \"image\", \"fill\" or \"scene\"");
  }
}

void read_blend(const Value& value, ColorSpace space, Layer& layer) {
  if (const auto mode = value.find("mode")) layer.mode = mode->parsed(parse_layer_mode);
  const auto factors = value.find("blend");
  if (!factors) return;
  LayerBlend& blend = layer.blend.emplace(LayerBlend{factors->string()});
  factors->here([&] { scene::parse_layer_blend(blend); });
  if (const auto op = value.find("blend_op")) {
    blend.op = op->string();
    op->here([&] { scene::parse_layer_blend(blend); });
  }
  if (const auto constant = value.find("blend_color")) blend.constant = read_layer_color(*constant, space);
  if (const auto premultiplied = value.find("premultiplied_output"))
    blend.premultiplied_output = premultiplied->boolean();
}

void read_look(const Value& value, ColorSpace space, Layer& layer) {
  if (const auto fill = value.find("fill")) layer.color = read_layer_color(*fill, space);
  if (const auto given = value.find("tint")) {
    const StraightRgba tint = read_layer_color(*given, space), fill = layer.color;
    layer.color = {fill.r * tint.r, fill.g * tint.g, fill.b * tint.b, fill.a * tint.a};
  }
  if (const auto opacity = value.find("opacity")) layer.opacity = static_cast<float>(opacity->number(0, 1));
  constexpr std::array<Word<bool>, 2> kFilters{{{"linear", false}, {"nearest", true}}};
  if (const auto filter = value.find("filter")) layer.nearest = filter->word("filter", kFilters);
}

std::vector<Value> four_items(const Value& value) {
  value.numbers<4>();
  return value.items();
}

void read_shape(const Value& value, Layer& layer) {
  if (const auto at = value.find("at")) layer.at = read_pair(*at);
  if (const auto anchor = value.find("anchor")) layer.anchor = read_pair(*anchor);
  if (const auto rotation = value.find("rotation")) layer.rotation_degrees = static_cast<float>(rotation->number());
  if (const auto scale = value.find("scale")) {
    if (scale->is_array()) layer.scale = read_pair(*scale);
    if (!scale->is_array()) layer.scale.fill(static_cast<float>(scale->number()));
  }
  if (const auto rect = value.find("rect")) {
    const std::vector<Value> items = four_items(*rect);
    Vec2& size = layer.size.emplace();
    for (std::size_t axis = 0; axis < 2; ++axis) {
      size[axis] = static_cast<float>(items[axis + 2].number(0));
      layer.at[axis] =
          static_cast<float>(items[axis].number() + 1.0 * layer.anchor.value_or(Vec2{})[axis] * size[axis]);
    }
  }
  if (const auto region = value.find("region")) {
    const std::vector<Value> items = four_items(*region);
    layer.region = {items[0].integer(0), items[1].integer(0), items[2].integer(1), items[3].integer(1)};
  }
  if (const auto polygon = value.find("polygon")) {
    for (const Value& point : polygon->items()) layer.polygon.push_back(read_pair(point));
    if (layer.polygon.size() < 3) polygon->fail("a polygon needs at least 3 points, not {}", layer.polygon.size());
  }
}

/// The scene is rendered at the size at which it is drawn, so that scaling it costs no sharpness.
RenderOptions read_scene(const Value& value, const Limits& limits, Size picture, Layer& layer) {
  const Vec2 size = layer.size.value_or(Vec2{static_cast<float>(picture.width), static_cast<float>(picture.height)});
  layer.size = size;
  const auto side = [&](int axis) { return std::max(1.0, std::round(1.0 * size[axis] * std::abs(layer.scale[axis]))); };
  if (side(0) * side(1) > std::min(static_cast<double>(limits.pixels), 0x1p30)) {
    value.fail("the scene would be {}x{}, above the limit of {} pixels", side(0), side(1), limits.pixels);
  }
  RenderOptions options;
  options.size = Size{static_cast<int>(side(0)), static_cast<int>(side(1))};
  options.limits = limits;
  if (const auto camera = value.find("camera")) options.camera.index = camera->integer(0);
  if (const auto azimuth = value.find("azimuth")) options.camera.azimuth_degrees = azimuth->number();
  if (const auto elevation = value.find("elevation")) options.camera.elevation_degrees = elevation->number(-90, 90);
  if (const auto zoom = value.find("zoom")) options.camera.zoom = static_cast<float>(zoom->positive_number());
  if (const auto time = value.find("time")) options.time_seconds = time->number();
  if (const auto technique = value.find("technique")) options.technique = technique->parsed(parse_technique);
  return options;
}

void read_layer(const Value& value, std::vector<Layer> Composition::*pass, const Limits& limits,
                LayerDocument& document) {
  value.allow_keys({"name",        "image",
                    "region",      "premultiplied",
                    "filter",      "fill",
                    "polygon",     "scene",
                    "camera",      "azimuth",
                    "elevation",   "zoom",
                    "time",        "technique",
                    "rect",        "at",
                    "scale",       "rotation",
                    "anchor",      "tint",
                    "opacity",     "mode",
                    "blend",       "blend_op",
                    "blend_color", "premultiplied_output"});
  Composition& composition = document.composition;
  Layer& layer = (composition.*pass).back();
  read_blend(value, composition.color_space, layer);
  check_keys(value, layer);
  read_look(value, composition.color_space, layer);
  read_shape(value, layer);

  const auto scene = value.find("scene"), file = scene ? scene : value.find("image");
  if (!file) return;
  if (file->string().empty()) file->expected("a file's name");
  LayerDocument::Reference reference{pass, (composition.*pass).size() - 1, *file, false, {}};
  if (const auto premultiplied = value.find("premultiplied")) reference.premultiplied = premultiplied->boolean();
  if (scene) reference.scene = read_scene(value, limits, composition.size, layer);
  document.references.push_back(std::move(reference));
}

void read_pass(const Value& list, std::vector<Layer> Composition::*pass, const Limits& limits,
               LayerDocument& document) {
  for (const Value& value : list.items()) {
    if (!value.is_object()) value.expected("a layer, in braces");
    Layer& layer = (document.composition.*pass).emplace_back();
    if (const auto name = value.find("name")) layer.name = name->string();
    try {
      read_layer(value, pass, limits, document);
    } catch (const Error& error) {
      throw_error(scene::with_layer_name(error.what(), layer.name));
    }
  }
}

}  // namespace

LayerDocument read_layer_file(std::span<const std::uint8_t> bytes, const Limits& limits) {
  LayerDocument document{json::Document(bytes, limits), {}, {}};
  const Value root = document.json.root();
  check_version(root);
  if (root.find("objects") && !root.find("layers")) root.fail("this is a scene file: use sheer render");
  root.allow_keys({"$schema", "sheer", "size", "color_space", "background", "before", "layers", "after"});

  Composition& composition = document.composition;
  composition.size = read_size(root.at("size"), limits);
  if (const auto space = root.find("color_space")) composition.color_space = read_color_space(*space);
  if (const auto background = root.find("background")) {
    composition.background = read_layer_color(*background, composition.color_space);
  }
  if (const auto before = root.find("before")) read_pass(*before, &Composition::before, limits, document);
  read_pass(root.at("layers"), &Composition::layers, limits, document);
  if (const auto after = root.find("after")) read_pass(*after, &Composition::after, limits, document);
  return document;
}

}  // namespace sheer::models
