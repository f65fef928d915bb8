#include "apps/jobs/batch/contact_sheet.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>

#include "base/quantize.h"
#include "sheer/layers.h"

#include <stb/stb_easy_font.h>

namespace sheer::jobs {
namespace {

constexpr int kGap = 4, kLabelHeight = 14;
constexpr PremulRgba kPaper{1, 1, 1, 1}, kInk{0.02F, 0.02F, 0.02F, 1}, kFailure{0.8F, 0.1F, 0.1F, 1};
// A slate checkerboard, on which white, grey and black models all show.
constexpr PremulRgba kSquares[] = {{0.07F, 0.10F, 0.17F, 1}, {0.09F, 0.125F, 0.21F, 1}};

struct Cell {
  int left, top, side;
};

void fill(Image& sheet, int left, int top, int width, int height, PremulRgba color) {
  for (int y = top; y < top + height; ++y) std::fill_n(&sheet.at(left, y), width, color);
}

Image shrunk(Image image, int side) {
  const double scale = std::min(1.0, static_cast<double>(side) / std::max(image.width(), image.height()));
  if (scale == 1) return image;
  const auto scaled = [&](int length) { return std::max(1, static_cast<int>(std::lround(length * scale))); };
  const Size size{scaled(image.width()), scaled(image.height())};
  Layer layer{.image = LayerImage(std::move(image))};
  layer.size = {static_cast<float>(size.width), static_cast<float>(size.height)};
  return compose({.size = size, .color_space = ColorSpace::linear, .layers = {layer}});
}

void draw_picture(Image& sheet, const Cell& cell, const Image& picture) {
  const int left = cell.left + (cell.side - picture.width()) / 2, top = cell.top + (cell.side - picture.height()) / 2;
  for (int y = 0; y < picture.height(); ++y) {
    for (int x = 0; x < picture.width(); ++x) {
      const PremulRgba& front = picture.at(x, y);
      const PremulRgba& back = kSquares[(x / 8 + y / 8) % 2];
      const float passed = 1 - front.a;
      sheet.at(left + x, top + y) = {front.r + back.r * passed, front.g + back.g * passed, front.b + back.b * passed,
                                     1};
    }
  }
}

/// The end of the name, as much of it as fits under the cell.
void draw_label(Image& sheet, const Cell& cell, std::string name) {
  std::ranges::replace_if(
      name, [](unsigned char letter) { return letter < ' ' || letter > '~'; }, '?');
  while (stb_easy_font_width(name.data()) > cell.side) name.erase(0, 1);
  struct Corner {
    float x, y, z, color;
  };
  std::vector<std::array<Corner, 4>> strokes(name.size() * 16);
  strokes.resize(stb_easy_font_print(0, 0, name.data(), nullptr, strokes.data(),
                                     static_cast<int>(strokes.size() * sizeof(strokes[0]))));
  for (const auto& [upper_left, upper_right, lower_right, lower_left] : strokes) {
    fill(sheet, cell.left + static_cast<int>(upper_left.x), cell.top + cell.side + 3 + static_cast<int>(upper_left.y),
         static_cast<int>(upper_right.x - upper_left.x), static_cast<int>(lower_left.y - upper_left.y), kInk);
  }
}

Image picture_of(const Record& record, const std::filesystem::path& folder) {
  Limits our_own_pictures;
  our_own_pictures.pixels = our_own_pictures.texture_bytes = UINT64_MAX;
  return load_image(folder / record.job.output, ColorSpace::linear, our_own_pictures);
}

/// Small pictures get small cells, though with room for a name.
int largest_side(const std::vector<Record>& records, const std::filesystem::path& folder) {
  constexpr int kLeast = 96, kMost = 192;
  const auto first = std::ranges::find_if(records, [](const Record& one) { return one.status != Status::failed; });
  if (first == records.end()) return kMost;
  const Image picture = picture_of(*first, folder);
  return std::clamp(std::max(picture.width(), picture.height()), kLeast, kMost);
}

}  // namespace

Pixels contact_sheet(const std::vector<Record>& records, const std::filesystem::path& folder) {
  const int count = static_cast<int>(records.size());
  const int columns = std::max(1, static_cast<int>(std::ceil(std::sqrt(count)))),
            rows = (count + columns - 1) / columns;
  const int side = std::clamp(4096 / columns - kGap, 8, largest_side(records, folder));
  const int label_height = side >= 48 ? kLabelHeight : 0;
  const int width = columns * (side + kGap) + kGap, row_height = side + label_height + kGap;

  // Floats for one row of cells at a time, with the gap above it and below it.
  Image sheet(width, row_height + kGap);
  std::vector<std::uint8_t> samples(std::size_t{4} * width * (rows * row_height + kGap));

  for (int i = 0; i < count; ++i) {
    if (i % columns == 0) std::ranges::fill(sheet.pixels(), kPaper);
    const Job& job = records[i].job;
    const Cell cell{kGap + i % columns * (side + kGap), kGap, side};
    if (records[i].status == Status::failed) {
      fill(sheet, cell.left, cell.top, side, side, kFailure);
    } else {
      draw_picture(sheet, cell, shrunk(picture_of(records[i], folder), side));
    }
    const std::string name =
        job.output.empty() ? job.input : std::filesystem::path(job.output).replace_extension().string();
    if (label_height > 0) draw_label(sheet, cell, name);
    if (i % columns == columns - 1 || i == count - 1)
      quantize(sheet.pixels(), sheet.space(), &samples[std::size_t{4} * width * row_height * (i / columns)]);
  }
  return {width, rows * row_height + kGap, std::move(samples)};
}

}  // namespace sheer::jobs
