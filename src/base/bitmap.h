#pragma once

#include "base/fail.h"
#include "sheer/image.h"

namespace sheer {

/// An image as a file holds it, with no conversion of colour or alpha.
using Bitmap = Pixels;

/// Throws `Error` if the samples do not fit the size.
inline void check_samples(const Pixels& pixels) {
  const std::size_t count = std::visit([](const auto& samples) { return samples.size(); }, pixels.samples);
  if (pixels.width < 0 || pixels.height < 0 || count != std::size_t{4} * pixels.width * pixels.height) {
    fail("{} samples do not make {}x{} pixels of four each", count, pixels.width, pixels.height);
  }
}

}  // namespace sheer
