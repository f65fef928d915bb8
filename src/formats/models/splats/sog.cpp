// PlayCanvas's SOG, versions 1 to 3: each attribute is an image with a pixel for each splat.
#include <algorithm>
#include <array>
#include <cstdint>
#include <glm/gtc/type_ptr.hpp>
#include <numbers>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "formats/images/decode.h"
#include "formats/json/document.h"
#include "formats/models/splats/readers.h"

namespace sheer::models::splats {
namespace {

struct SogImage {
  glm::ivec4 at(std::size_t i) const { return {bytes[4 * i], bytes[4 * i + 1], bytes[4 * i + 2], bytes[4 * i + 3]}; }

  std::size_t width;
  std::vector<std::uint8_t> bytes;
};

SogImage load_sog_image(const json::Value& attribute, std::size_t which, std::size_t least_pixels, Loading& loading) {
  const std::vector<json::Value> files = attribute.at("files").items();
  if (which >= files.size()) attribute.at("files").fail("there are too few");
  return files[which].parsed([&](const std::string& name) {
    const std::vector<std::uint8_t> file = loading.sandbox.read(loading.sandbox.require(name, loading.folder()));
    Bitmap image = in_context(name, [&] { return images::decode_image(file, loading.options.limits); });
    auto* bytes = std::get_if<0>(&image.samples);
    if (bytes == nullptr) fail("{} must have 8 bits", name);
    if (bytes->size() / 4 < least_pixels)
      fail("{} has {} pixels, which is too few for {} splats", name, bytes->size() / 4, least_pixels);
    return SogImage{static_cast<std::size_t>(image.width), std::move(*bytes)};
  });
}

/// What each byte of each channel stands for: by a code book, or else evenly over a range.
class CodeBook {
 public:
  explicit CodeBook(const json::Value& attribute) {
    if (const auto book = attribute.find("codebook")) {
      const std::vector<json::Value> codes = book->items();
      for (std::size_t i = 0; i < std::min(codes.size(), values_.size()); ++i)
        values_[i] = glm::vec4(codes[i].is_number() ? static_cast<float>(codes[i].number()) : NAN);
      return;
    }
    const auto end = [&](const char* key) {
      const json::Value value = attribute.at(key);
      std::vector<double> numbers = value.is_number() ? std::vector(4, value.number()) : value.numbers(3, 4);
      numbers.resize(4);
      return glm::vec4(numbers[0], numbers[1], numbers[2], numbers[3]);
    };
    for (std::size_t i = 0; i < values_.size(); ++i)
      values_[i] = glm::mix(end("mins"), end("maxs"), static_cast<float>(i) / 255);
  }

  glm::vec4 operator()(glm::ivec4 bytes) const {
    return {values_[bytes.r].r, values_[bytes.g].g, values_[bytes.b].b, values_[bytes.a].a};
  }

 private:
  std::array<glm::vec4, 256> values_{};
};

/// A palette with 64 entries in each row, and each splat's place in it.
struct HarmonicPalette {
  HarmonicPalette(const json::Value& attribute, std::size_t count, int version, Loading& loading)
      : entries(load_sog_image(attribute, 0, 0, loading)),
        labels(load_sog_image(attribute, 1, count, loading)),
        codes(attribute),
        each(entries.width / 64),
        third_byte(version >= 3 ? 65536 : 0) {
    if (entries.width % 64 != 0) attribute.fail("its first image must have 64 entries in each row");
  }

  void read(std::size_t splat, std::span<glm::vec3> out) const {
    const std::size_t first = (labels.at(splat).r + 256 * labels.at(splat).g + third_byte * labels.at(splat).b) * each;
    if (4 * (first + each) > entries.bytes.size()) fail("splat {}: its harmonics lie outside their image", splat);
    for (std::size_t k = 0; k < std::min(each, out.size()); ++k) out[k] = codes(entries.at(first + k));
  }

  SogImage entries, labels;
  CodeBook codes;
  std::size_t each;
  int third_byte;  // what it counts for in a label
};

/// Version 3 has the exponential map: a vector along the axis whose length is 1 for half a turn.
glm::vec4 rotation_of(glm::ivec4 bytes, int version) {
  if (version < 3) return from_wxyz(from_smallest_three(glm::vec3(bytes) / 127.5F - 1.0F, bytes.a & 3));
  const glm::vec3 vector = (glm::vec3(bytes) - 128.0F) / 127.0F;
  const float length = glm::length(vector), half_angle = length * std::numbers::pi_v<float> / 2;
  return {length > 0 ? vector / length * std::sin(half_angle) : vector, std::cos(half_angle)};
}

/// Version 3 has its square root, with 1 at 204.
float opacity_of(int byte, int version) {
  const auto stored = static_cast<float>(byte);
  return version < 3 ? stored / 255 : stored * stored / (204 * 204);
}

}  // namespace

bool looks_like_sog(std::string_view json) {
  return json.find("\"means\"") != std::string_view::npos && json.find("\"quats\"") != std::string_view::npos &&
         json.find("\"sheer\"") == std::string_view::npos;
}

scene::Model read_sog(Bytes json, Loading& loading) {
  const json::Document document(json, loading.options.limits);
  const json::Value root = document.root(), means = root.at("means");
  const int version = root.find("version") ? root.at("version").integer() : 1;
  if (version < 1 || version > 3) fail("SOG version {} cannot be read, only 1 to 3", version);
  const auto count = static_cast<std::size_t>(version >= 2 ? root.at("count").integer(0)
                                                           : std::clamp(means.at("shape").numbers(1, 2)[0], 0.0, 1e15));
  Budget(loading.options.limits).add_triangles(static_cast<double>(count));
  const auto image = [&](const char* key, std::size_t which = 0) {
    return load_sog_image(root.at(key), which, count, loading);
  };
  const SogImage low = image("means"), high = image("means", 1), turns = image("quats"), scales = image("scales"),
                 colors = image("sh0");
  const CodeBook scale_codes(root.at("scales")), color_codes(root.at("sh0"));
  const glm::dvec3 lower = glm::make_vec3(means.at("mins").numbers<3>().data()),
                   upper = glm::make_vec3(means.at("maxs").numbers<3>().data());
  std::optional<HarmonicPalette> palette;
  if (const auto higher = root.find("shN")) palette.emplace(*higher, count, version, loading);

  scene::GaussianBuilder builder(count, palette ? std::min<std::size_t>(palette->each, 15) : 0);
  builder.gaussians.is_antialiased = (root.find("antialias") && root.at("antialias").boolean()) ||
                                     (root.find("model") && root.at("model").string() == "antialiased");
  for (std::size_t i = 0; i < count; ++i) {
    if (palette) palette->read(i, builder.harmonics);
    const glm::vec3 logarithm = glm::mix(lower, upper, glm::dvec3(high.at(i) * 256 + low.at(i)) / 65535.0);
    const glm::vec4 color = color_codes(colors.at(i));
    builder.add(glm::sign(logarithm) * (glm::exp(glm::abs(logarithm)) - 1.0F),
                glm::exp(glm::vec3(scale_codes(scales.at(i)))), rotation_of(turns.at(i), version),
                version >= 2 ? opacity_of(colors.at(i).a, version) : sigmoid(color.a),
                0.5F + scene::kHarmonic0 * glm::vec3(color));
  }
  std::vector<std::string> comments;
  if (const auto list = root.find("comments")) {
    for (const json::Value& comment : list->items()) comments.push_back(comment.string());
  }
  return model_of(std::move(builder), up_axis_of(comments), loading);
}

}  // namespace sheer::models::splats
