#pragma once

#include <array>
#include <filesystem>
#include <string>

#include "apps/jobs/sequence.h"

namespace sheer::jobs {

/// Where the frames lie on a sprite sheet.
class SheetLayout {
 public:
  /// Throws `Error` if the sheet is over the limit.
  SheetLayout(const PictureFlags& flags, int frame_count, Size cell);

  Size size() const { return size_; }
  Size cell() const { return cell_; }
  std::array<int, 2> corner_of(int frame) const {
    return {padding_ + frame % columns_ * (cell_.width + padding_),
            padding_ + frame / columns_ * (cell_.height + padding_)};
  }

  /// Copies a frame's numbers, `channels` for each pixel, to their place among the sheet's.
  void place(int frame, int channels, const float* from, float* sheet) const;

 private:
  Size cell_, size_;
  int columns_, padding_;
};

/// TexturePacker's JSON hash, for the sheet in the file `image`. `pivot` is in a frame's pixels.
std::string atlas_of(const PictureFlags& flags, const Sequence& sequence, const SheetLayout& layout,
                     const std::filesystem::path& image, std::array<double, 2> pivot);

}  // namespace sheer::jobs
