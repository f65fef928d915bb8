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

SheetLayout::SheetLayout(const PictureFlags& flags, int frame_count, Size cell)
    : cell_(cell), padding_(flags.sheet.padding.value_or(0)) {
  const SequenceFlags& sequence = flags.sequence;
  const int poses = sequence.animate.value_or(1), square = static_cast<int>(std::ceil(std::sqrt(frame_count)));
  const bool has_rows = sequence.directions || (sequence.animate && sequence.view_count() > 0 && !sequence.turntable);
  // A row for each side of many clips would be higher than a GPU's textures, so several then share a row.
  const bool has_many_clips = frame_count > sequence.frame_count();
  columns_ = flags.sheet.columns.value_or(has_many_clips ? std::max(square / poses, 1) * poses
                                          : has_rows     ? poses
                                                         : square);
  const std::int64_t rows = (frame_count + columns_ - 1) / columns_;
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

std::string atlas_of(const PictureFlags& flags, const Sequence& sequence, const SheetLayout& layout,
                     const std::filesystem::path& image, std::array<double, 2> pivot) {
  // A run is what an engine plays as one animation: one clip from one side.
  const int count = sequence.frame_count(), per_clip = flags.sequence.frame_count();
  const int run = flags.sequence.turntable ? count : flags.sequence.animate.value_or(count);
  const auto name_of_run = [&](int frame) {
    const std::string clip = count > per_clip ? sequence.clips()[frame / per_clip].name : image.stem().string();
    return run == per_clip ? clip : fmt::format("{}_{}", clip, frame % per_clip / run);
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
    for (const char* key : {"pivot", "anchor"}) {  // PixiJS reads only the second
      json.key(key).begin_object();
      json.field("x", pivot[0] / layout.cell().width).field("y", pivot[1] / layout.cell().height).end_object();
    }
    json.field("duration", std::lround(1000 / sequence.frames_per_second(frame))).end_object();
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
  json.key("frame_rates").begin_object();
  for (int first = 0; first < count; first += run) json.field(name_of_run(first), sequence.frames_per_second(first));
  return json.end_object().field("scale", "1").end_object().end_object().line();
}

}  // namespace sheer::jobs
