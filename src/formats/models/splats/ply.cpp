#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "base/text.h"
#include "formats/models/splats/readers.h"

namespace sheer::models::splats {
namespace {

const ply::Element* element_named(const ply::File& file, std::string_view name) {
  const auto found = std::ranges::find(file.elements(), name, &ply::Element::name);
  return found != file.elements().end() ? &*found : nullptr;
}

/// The places of some properties.
class Columns {
 public:
  Columns(const ply::Element& element, std::initializer_list<std::string_view> names) {
    for (const std::string_view name : names) {
      if (!element.find({name})) fail("the element \"{}\" has no property \"{}\"", element.name, name);
      places_.push_back(*element.find({name}));
    }
  }
  /// Those of that name, with a number from 0 after it.
  Columns(const ply::Element& element, const char* prefix) {
    while (const auto place = element.find({fmt::format("{}{}", prefix, places_.size())})) places_.push_back(*place);
  }

  std::size_t size() const { return places_.size(); }
  double at(const ply::Row& row, std::size_t i) const { return row.values[places_[i]]; }
  float number(const ply::Row& row, std::size_t i) const { return static_cast<float>(at(row, i)); }
  glm::vec3 three(const ply::Row& row, std::size_t first, std::size_t step = 1) const {
    return {at(row, first), at(row, first + step), at(row, first + 2 * step)};
  }

 private:
  std::vector<std::size_t> places_;
};

std::size_t harmonics_in(const Columns& rest) {
  if (rest.size() % 3 != 0) fail("the {} properties f_rest_N are not three for each harmonic", rest.size());
  return rest.size() / 3;
}

void skip_to(ply::File& file, const ply::Element* from, const ply::Element* wanted) {
  if (wanted < from) fail("the elements must come in the order chunk, vertex, sh");
  for (; from != wanted; ++from) file.read(*from, [](const ply::Row&) {});
}

scene::GaussianBuilder read_plain(ply::File& file, const ply::Element& vertices) {
  // With no harmonics, nerfstudio writes colours as a point cloud has them. PlayCanvas writes an opacity that may
  // pass 1.
  const bool has_harmonics = vertices.find({"f_dc_0"}).has_value();
  const bool has_logits = !vertices.find({"opacity_linear"});
  const Columns own(vertices, {"x", "y", "z", "scale_0", "scale_1", has_harmonics ? "f_dc_0" : "red",
                               has_harmonics ? "f_dc_1" : "green", has_harmonics ? "f_dc_2" : "blue", "rot_1", "rot_2",
                               "rot_3", "rot_0", has_logits ? "opacity" : "opacity_linear"}),
      rest(vertices, "f_rest_");
  const ply::Type color_type = vertices.properties[*vertices.find({"f_dc_0", "red"})].type;
  const float white = color_type >= ply::Type::float32 ? 1 : color_type == ply::Type::uint16 ? 65535 : 255;
  const std::optional<std::size_t> third_scale = vertices.find({"scale_2"});  // flat splats have none
  const std::size_t each = harmonics_in(rest);
  scene::GaussianBuilder builder(vertices.count, std::min<std::size_t>(each, 15));
  skip_to(file, file.elements().data(), &vertices);
  file.read(vertices, [&](const ply::Row& row) {
    for (std::size_t k = 0; k < builder.gaussians.harmonics_each; ++k) builder.harmonics[k] = rest.three(row, k, each);
    builder.add(own.three(row, 0),
                glm::exp(glm::vec3(own.at(row, 3), own.at(row, 4), third_scale ? row.values[*third_scale] : -HUGE_VAL)),
                {own.three(row, 8), own.at(row, 11)}, has_logits ? sigmoid(own.number(row, 12)) : own.number(row, 12),
                has_harmonics ? 0.5F + scene::kHarmonic0 * own.three(row, 5) : own.three(row, 5) / white);
  });
  return builder;
}

/// Each run of 256 splats has its own ranges, and each splat is four words within them.
scene::GaussianBuilder read_compressed(ply::File& file, const ply::Element& vertices) {
  const ply::Element *chunks = element_named(file, "chunk"), *harmonics = element_named(file, "sh");
  if (chunks == nullptr || chunks->count < (vertices.count + 255) / 256)
    fail("there are too few chunks for {} splats", vertices.count);
  if (harmonics != nullptr && harmonics->count != vertices.count)
    fail("there are {} splats, but harmonics for {}", vertices.count, harmonics->count);
  const Columns bounds(*chunks, {"min_x", "min_y", "min_z", "max_x", "max_y", "max_z", "min_scale_x", "min_scale_y",
                                 "min_scale_z", "max_scale_x", "max_scale_y", "max_scale_z"});
  const bool has_tints = chunks->find({"min_r"}).has_value();
  const Columns tints = has_tints ? Columns(*chunks, {"min_r", "min_g", "min_b", "max_r", "max_g", "max_b"}) : bounds;
  std::vector<std::array<glm::vec3, 6>> ranges;
  skip_to(file, file.elements().data(), chunks);
  file.read(*chunks, [&](const ply::Row& row) {
    ranges.push_back({bounds.three(row, 0), bounds.three(row, 3), bounds.three(row, 6), bounds.three(row, 9),
                      has_tints ? tints.three(row, 0) : glm::vec3(0), has_tints ? tints.three(row, 3) : glm::vec3(1)});
  });
  const Columns packed(vertices, {"packed_position", "packed_scale", "packed_rotation", "packed_color"});
  std::vector<glm::uvec4> words;
  skip_to(file, chunks + 1, &vertices);
  file.read(vertices, [&](const ply::Row& row) {
    glm::uvec4& own = words.emplace_back();
    for (int i = 0; i < 4; ++i) own[i] = static_cast<std::uint32_t>(std::llround(packed.at(row, i)));
  });

  const Columns rest(harmonics != nullptr ? *harmonics : ply::Element{}, "f_rest_");
  const std::size_t each = harmonics_in(rest);
  scene::GaussianBuilder builder(vertices.count, std::min<std::size_t>(each, 15));
  std::size_t next = 0;
  const auto add_next = [&] {
    const auto shares = [](std::uint32_t word) {
      return glm::vec3(word >> 21, word >> 11 & 1023, word & 2047) / glm::vec3(2047, 1023, 2047);
    };
    const std::array<glm::vec3, 6>& range = ranges[next / 256];
    const glm::uvec4 own = words[next++];
    const glm::vec3 turn(own[2] >> 20 & 1023, own[2] >> 10 & 1023, own[2] & 1023),
        color(own[3] >> 24, own[3] >> 16 & 255, own[3] >> 8 & 255);
    builder.add(glm::mix(range[0], range[1], shares(own[0])), glm::exp(glm::mix(range[2], range[3], shares(own[1]))),
                from_wxyz(from_smallest_three(turn / 511.5F - 1.0F, own[2] >> 30)),
                static_cast<float>(own[3] & 255) / 255, glm::mix(range[4], range[5], color / 255.0F));
  };
  if (each > 0) {
    skip_to(file, &vertices + 1, harmonics);
    file.read(*harmonics, [&](const ply::Row& row) {
      for (std::size_t k = 0; k < builder.gaussians.harmonics_each; ++k)
        builder.harmonics[k] = (rest.three(row, k, each) + 0.5F) / 32.0F - 4.0F;
      add_next();
    });
  }
  while (next < words.size()) add_next();
  return builder;
}

}  // namespace

bool holds_splats(const ply::File& file) {
  const ply::Element* vertices = element_named(file, "vertex");
  return vertices != nullptr && (vertices->find({"packed_position"}) ||
                                 (vertices->find({"f_dc_0"}) && vertices->find({"scale_0", "rot_0", "opacity"})) ||
                                 (vertices->find({"red"}) && vertices->find({"scale_0"}) && vertices->find({"rot_0"})));
}

scene::Model read_ply(ply::File& file, Loading& loading) {
  const ply::Element& vertices = *element_named(file, "vertex");
  Budget(loading.options.limits).add_triangles(static_cast<double>(vertices.count));
  scene::GaussianBuilder builder =
      vertices.find({"packed_position"}) ? read_compressed(file, vertices) : read_plain(file, vertices);
  // PLY has no flag for it, so trainers say so in a comment.
  builder.gaussians.is_antialiased = std::ranges::any_of(file.comments(), [](const std::string& comment) {
    const std::string words = ascii_lower(comment);
    return words.ends_with("antialiased 1") || words.ends_with("anti_aliasing=1") || words == "splatrendermode: mip";
  });
  return model_of(std::move(builder), up_axis_of(file.comments()), loading);
}

}  // namespace sheer::models::splats
