#pragma once

#include <cstdint>
#include <variant>
#include <vector>

namespace sheer {

/// An image as a file holds it: four channels a pixel, top row first, with no conversion of colour or alpha.
/// Integers are in the file's own encoding (sRGB, for colour) and straight; floats are linear and premultiplied.
struct Bitmap {
  int width = 0, height = 0;
  std::variant<std::vector<std::uint8_t>, std::vector<std::uint16_t>, std::vector<float>> samples;
};

}  // namespace sheer
