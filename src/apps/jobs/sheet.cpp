#include "apps/jobs/sheet.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <string>
#include <utility>

#include "formats/json/writer.h"
#include "sheer/error.h"

namespace sheer::jobs {

SheetLayout::SheetLayout(const PictureFlags& flags, Size cell)
    : cell_(cell), padding_(flags.sheet.padding.value_or(0)) {
  const SequenceFlags& sequence = flags.sequence;
  const int count = sequence.frame_count();
  const bool has_rows = sequence.directions || (sequence.animate && sequence.view_count() > 0 && !sequence.turntable);
  columns_ = flags.sheet.columns.value_or(has_rows ? sequence.animate.value_or(1)
                                                   : static_cast<int>(std::ceil(std::sqrt(count))));
  const std::int64_t rows = (count + columns_ - 1) / columns_;
  const std::int64_t width = std::int64_t{columns_} * (cell.width + padding_) + padding_,
                     height = rows * (cell.height + padding_) + padding_;
  if (width > INT_MAX || height > INT_MAX || std::cmp_greater(width * height, flags.render.limits.pixels)) {
    throw Error(
        fmt::format("a sprite sheet of {}x{} is over the limit of {} pixels; lower --size or raise --max-pixels", width,
                    height, flags.render.limits.pixels));
  }
  size_ = {static_cast<int>(width), static_cast<int>(height)};
}

void SheetLayout::place(int frame, int channels, const float* from, float* sheet) const {
  const auto [left, top] = corner_of(frame);
  const std::size_t row = static_cast<std::size_t>(cell_.width) * channels;
  for (int y = 0; y < cell_.height; ++y)
    std::copy_n(from + y * row, row, sheet + (static_cast<std::size_t>(top + y) * size_.width + left) * channels);
}

std::string atlas_of(const PictureFlags& flags, const SheetLayout& layout, const std::filesystem::path& image,
                     std::array<double, 2> pivot, double frames_per_second) {
  const SequenceFlags& sequence = flags.sequence;
  const int count = sequence.frame_count(), run = sequence.turntable || !sequence.animate ? count : *sequence.animate;
  const auto name_of_run = [&](int frame) {
    return run == count ? image.stem().string() : fmt::format("{}_{}", image.stem().string(), frame / run);
  };
  const auto name_of = [&](int frame) { return fmt::format("{}_{:04}", name_of_run(frame), frame % run); };
  json::Writer json;
  const auto end_with = [&](Size size) { json.field("w", size.width).field("h", size.height).end_object(); };
  json.begin_object().key("frames").begin_object();
  for (int frame = 0; frame < count; ++frame) {
    const auto [x, y] = layout.corner_of(frame);
    json.key(name_of(frame)).begin_object().key("frame").begin_object().field("x", x).field("y", y);
    end_with(layout.cell());
    json.field("rotated", false)
        .field("trimmed", false)
        .key("spriteSourceSize")
        .begin_object()
        .field("x", 0)
        .field("y", 0);
    end_with(layout.cell());
    json.key("sourceSize").begin_object();
    end_with(layout.cell());
    json.key("pivot")
        .begin_object()
        .field("x", pivot[0] / layout.cell().width)
        .field("y", pivot[1] / layout.cell().height)
        .end_object();
    json.field("duration", std::lround(1000 / frames_per_second)).end_object();
  }
  json.end_object().key("animations").begin_object();
  for (int first = 0; first < count; first += run) {
    json.key(name_of_run(first)).begin_array();
    for (int frame = first; frame < first + run; ++frame) json.value(name_of(frame));
    json.end_array();
  }
  json.end_object()
      .key("meta")
      .begin_object()
      .field("app", "sheer")
      .field("version", SHEER_VERSION)
      .field("image", image)
      .field("format", "RGBA8888");
  json.key("size").begin_object();
  end_with(layout.size());
  return json.field("scale", "1").end_object().end_object().line();
}

}  // namespace sheer::jobs
