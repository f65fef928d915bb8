// Pictures as pyrender gives them: 8 bits on a plain power curve, over a background that keeps its colour when clear.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <vector>

#include "apps/jobs/picture_flags.h"
#include "convert.h"
#include "keywords.h"

namespace sheer::python {

/// Linear light to 8 bits, by a table over a float's exponent and its first nine bits. It is off by less than a quarter
/// of a step before rounding.
class PowerCurve {
 public:
  explicit PowerCurve(float gamma) : gamma_(gamma), table_(((kOne - kLeast) >> kShift) + 1) {
    for (std::int32_t i = 0; i < std::ssize(table_); ++i) {
      const auto middle = std::bit_cast<float>(kLeast + (i << kShift) + (1 << (kShift - 1)));
      table_[i] = to_byte(std::pow(middle, 1 / gamma));
    }
  }

  static std::uint8_t to_byte(float share) {
    return static_cast<std::uint8_t>(std::nearbyint(255 * std::clamp(share, 0.0F, 1.0F)));
  }

  float decode(float encoded) const { return std::pow(std::clamp(encoded, 0.0F, 1.0F), gamma_); }
  std::uint8_t encode(float linear) const {
    return table_[(std::clamp(std::bit_cast<std::int32_t>(linear), kLeast, kOne) - kLeast) >> kShift];
  }

 private:
  static constexpr int kShift = 14;
  static constexpr auto kLeast = std::bit_cast<std::int32_t>(0x1p-22F), kOne = std::bit_cast<std::int32_t>(1.0F);
  float gamma_;
  std::vector<std::uint8_t> table_;
};

/// `background` is encoded already. With three channels it counts as opaque; with four, the colour is straight.
inline std::vector<std::uint8_t> encoded_over(const Image& image, StraightRgba background, int channels,
                                              const PowerCurve& curve) {
  const std::array empty{PowerCurve::to_byte(background.r), PowerCurve::to_byte(background.g),
                         PowerCurve::to_byte(background.b), PowerCurve::to_byte(background.a)};
  const StraightRgba behind{curve.decode(background.r), curve.decode(background.g), curve.decode(background.b),
                            channels == 4 ? std::clamp(background.a, 0.0F, 1.0F) : 1};
  std::vector<std::uint8_t> bytes(image.pixels().size() * channels);
  std::uint8_t* out = bytes.data();
  for (const PremulRgba& pixel : image.pixels()) {
    std::array color = empty;
    if (pixel.a >= 1) {
      color = {curve.encode(pixel.r), curve.encode(pixel.g), curve.encode(pixel.b), 255};
    } else if (pixel.a > 0) {
      const float open = (1 - pixel.a) * behind.a, alpha = pixel.a + open;
      // A surface is no brighter than white before it is blended, as on an 8-bit target.
      const auto over = [&](float own, float under) {
        return curve.encode((std::min(own, pixel.a) + open * under) / alpha);
      };
      color = {over(pixel.r, behind.r), over(pixel.g, behind.g), over(pixel.b, behind.b), PowerCurve::to_byte(alpha)};
    }
    out[0] = color[0], out[1] = color[1], out[2] = color[2];
    if (channels == 4) out[3] = color[3];
    out += channels;
  }
  return bytes;
}

class GammaRenderer {
 public:
  /// The picture, and the depth map that the keywords ask for.
  py::tuple draw(const Scene& shared, const Keywords& keywords, const py::handle& background, int channels,
                 bool has_gamma) {
    static const PowerCurve kDisplay(2.2F), kLinear(1);
    const jobs::PictureFlags& flags = table_.refill(keywords);
    std::vector<std::uint8_t> bytes = without_gil([&, scene = shared, behind = color_of(background)] {
      renderer_.render(scene, flags.render, image_, flags.maps.options, maps_);
      return encoded_over(image_, behind, channels, has_gamma ? kDisplay : kLinear);
    });
    return py::make_tuple(array_of(std::move(bytes), {image_.height(), image_.width(), channels}), take_map(0));
  }

  /// With no picture: the depth map and the objects' names.
  py::tuple draw_maps(const Scene& shared, const Keywords& keywords) {
    const jobs::PictureFlags& flags = table_.refill(keywords);
    without_gil([&, scene = shared] { renderer_.render_maps(scene, flags.render, flags.maps.options, maps_); });
    return py::make_tuple(take_map(0), texts_of(maps_.at(1).names));
  }

  /// The object map of the latest `draw_maps`, in colours. `palette` has four bytes for each number, from 0.
  Array paint_objects(const Array& palette, int channels) const {
    const auto colors = rows_of<std::array<std::uint8_t, 4>, std::uint8_t>(palette);
    const DataMap& objects = maps_.at(1);
    std::vector<std::uint8_t> bytes(objects.values.size() * channels + 1);  // The last pixel's alpha may spill.
    for (std::size_t i = 0; i < objects.values.size(); ++i)
      std::memcpy(&bytes[i * channels], colors.at(static_cast<std::uint32_t>(objects.values[i])).data(), 4);
    return array_of(std::move(bytes), {objects.height, objects.width, channels});
  }

 private:
  Array take_map(std::size_t index) {
    DataMap& map = maps_.at(index);
    return array_of(std::exchange(map.values, {}), {map.height, map.width});
  }

  Filled<jobs::PictureFlags> table_{{}, jobs::add_picture_flags};
  Renderer renderer_;
  Image image_;
  std::vector<DataMap> maps_;
};

}  // namespace sheer::python
