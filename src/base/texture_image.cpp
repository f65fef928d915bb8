#include "base/texture_image.h"

#include <utility>

#include "base/memory.h"

namespace sheer {

void send_rows(const Bitmap& bitmap, const RowSink& sink) {
  std::visit(
      [&](const auto& samples) {
        for (int y = 0; y < bitmap.height; ++y) sink(samples.data() + std::size_t{4} * bitmap.width * y);
      },
      bitmap.samples);
}

Bitmap collect_rows(const ImageHeader& header, const TextureImage::Decoder& decoder) {
  Bitmap bitmap{header.width, header.height, {}};
  const std::size_t row_samples = std::size_t{4} * header.width;
  bool is_first = true;
  const auto append = [&]<class Sample>(const Sample* row) {
    // Memory is taken only once a row has arrived, so a file that merely claims to be huge takes none.
    if (std::exchange(is_first, false))
      reserve_in_huge_pages(bitmap.samples.emplace<std::vector<Sample>>(), row_samples * header.height);
    auto& samples = std::get<std::vector<Sample>>(bitmap.samples);
    samples.insert(samples.end(), row, row + row_samples);
  };
  decoder(0, [&](ImageRow row) { std::visit(append, row); });
  return bitmap;
}

ImageHeader header_of(const Bitmap& bitmap) {
  const auto sample_bytes = [](const auto& samples) { return static_cast<int>(sizeof(samples[0])); };
  return {bitmap.width, bitmap.height, std::visit(sample_bytes, bitmap.samples)};
}

const Bitmap& TextureImage::pixels() const {
  const std::scoped_lock lock(mutex_);
  if (!pixels_) pixels_ = collect_rows(header_, decoder_);
  return *pixels_;
}

void TextureImage::read_rows(int halvings, const RowSink& sink) const {
  std::unique_lock lock(mutex_);
  const Bitmap* kept = pixels_ && halvings == 0 ? &*pixels_ : nullptr;
  lock.unlock();
  kept != nullptr ? send_rows(*kept, sink) : decoder_(halvings, sink);
}

}  // namespace sheer
