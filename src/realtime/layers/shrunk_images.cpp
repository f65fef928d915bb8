#include "realtime/layers/shrunk_images.h"

#include <algorithm>
#include <cmath>

#include "realtime/texture_tools/repairs.h"

namespace sheer::layers {
namespace {

constexpr int kStepsPerOctave = 4;

int steps_for(double scale, int side) {
  const double octaves = std::clamp(-std::log2(scale), 0.0, std::ceil(std::log2(side)));
  return static_cast<int>(octaves * kStepsPerOctave + 1e-6);
}

int side_after(int steps, int side) {
  return static_cast<int>(std::ceil(side * std::exp2(-static_cast<double>(steps) / kStepsPerOctave)));
}

}  // namespace

ShrunkImages::ImagePointer ShrunkImages::exactly(const ImagePointer& image, const scene::PixelBox& region, int width,
                                                 int height) {
  ImagePointer& copy = copies_[{image, region, width, height}];
  if (!copy) copy = std::make_shared<Image>(texture_tools::shrink(*image, region, width, height));
  return copy;
}

ShrunkImages::ImagePointer ShrunkImages::nearly(const ImagePointer& image, const scene::PixelBox& region,
                                                double scale_x, double scale_y) {
  return by_steps(image, region, steps_for(scale_x, region.width()), steps_for(scale_y, region.height()));
}

ShrunkImages::ImagePointer ShrunkImages::by_steps(const ImagePointer& image, const scene::PixelBox& region, int steps_x,
                                                  int steps_y) {
  if (steps_x <= 0 && steps_y <= 0) return nullptr;
  const int width = side_after(std::max(steps_x, 0), region.width());
  const int height = side_after(std::max(steps_y, 0), region.height());
  // From the nearest whole octave that is at least twice as large, so that a copy costs little more than its own size.
  const auto parent_steps = [](int steps) { return (steps / kStepsPerOctave - 1) * kStepsPerOctave; };
  const ImagePointer parent = by_steps(image, region, parent_steps(steps_x), parent_steps(steps_y));
  if (!parent) return exactly(image, region, width, height);
  return exactly(parent, {0, 0, parent->width(), parent->height()}, width, height);
}

}  // namespace sheer::layers
