#include "renderer/texture/mipmap.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <optional>
#include <span>

#include "base/color.h"
#include "base/encoded_bitmap.h"
#include "base/fail.h"
#include "renderer/texture/rows.h"

namespace sheer::texture {
namespace {

// Up to this size a texture fits a processor's cache in words too.
constexpr std::int64_t kMostSmallTexels = std::int64_t{512} * 512;

int halved(int side, int halvings) { return std::max(1, side >> halvings); }

void check_size(int width, int height) {
  if (width <= 0 || height <= 0) fail("a texture cannot be {}x{}", width, height);
}

bool is_large(const ImageHeader& image, int halvings) {
  return std::int64_t{halved(image.width, halvings)} * halved(image.height, halvings) > kMostSmallTexels;
}

TexelFormat format_for(const ImageHeader& image, const MipmapOptions& options) {
  const bool is_plain = image.bytes_per_sample == 1 && options.weighting == Weighting::equal && !options.premultiplied;
  if (!is_plain || !is_large(image, options.halvings)) return TexelFormat::words;
  return options.encoding == Encoding::linear ? TexelFormat::srgb_bytes : TexelFormat::bytes;
}

/// How many of the halvings the image's decoder may do. It weights no texel by alpha, and a mean of sRGB's stored
/// numbers is darker than the mean in linear light.
int halvings_by_decoder(const ImageHeader& image, const MipmapOptions& options) {
  const bool is_right =
      options.weighting == Weighting::equal && (options.encoding != Encoding::linear || image.halves_color);
  return is_right ? std::min(options.halvings, image.cheap_halvings) : 0;
}

/// Floats may be brighter than white. Past a limit, too little precision would be left for the dark parts.
float range_of(std::span<const float> samples) {
  constexpr float kBrightest = 16;
  float range = 1;
  for (const float sample : samples) range = std::max(range, sample);
  return std::min(range, kBrightest);
}

}  // namespace

/// Takes an image's rows, and passes each down through the halved sizes while it is still in the processor's cache.
///
/// The rows carry the border that clamping gives: the image's outermost lines, reduced along their length only. So a
/// decal with a clear rim stays clear outside at any distance.
class Mipmap::Builder {
 public:
  /// The rows will be those of `image` after `done` of the halvings.
  Builder(Mipmap& mipmap, const ImageHeader& image, int done)
      : mipmap_(mipmap), skipped_(mipmap.options_.halvings - done), is_8_bit_enough_(is_large(image, 0)) {
    mipmap_.format_ = format_for(image, mipmap_.options_);
    for (int n = done; sizes_.size() <= skipped_ || sizes_.back().width > 1 || sizes_.back().height > 1; ++n)
      sizes_.emplace_back(halved(image.width, n), halved(image.height, n));
    lay_out();
  }

  void add_row(ImageRow row) {
    Size& size = sizes_.front();
    const int y = rows_added_++;
    MipmapOptions options = mipmap_.options_;
    const auto convert = [&](Weighting weighting) {
      options.weighting = weighting;
      convert_row(row, size.width, options, mipmap_.color_range_, is_8_bit_enough_, size.row(y));
    };
    // The image's top and bottom rows are also its border.
    const int top = y == 0 ? -1 : y, bottom = y == size.height - 1 ? size.height : y;
    const Weighting weighting = options.weighting;
    const bool is_stored = skipped_ == 0, is_stored_apart = is_stored && weighting == Weighting::passing;
    convert(is_stored_apart ? Weighting::alpha : weighting);
    for (int line = top; is_stored && line <= bottom; ++line) store(0, line, size.row(y), &row);
    if (is_stored_apart) convert(weighting);
    for (int line = top; line <= bottom; ++line) pass_down(0, line, size.row(y));
  }

  void finish() {
    const MipmapOptions& options = mipmap_.options_;
    for (const Level& level : mipmap_.levels_) {
      for (const int y : {-1, level.height}) {
        if (options.wrap_v == Wrap::clamp) break;
        std::memcpy(mipmap_.at(level, -1, y), mipmap_.at(level, -1, wrap_border(y, level.height, options.wrap_v)),
                    (level.width + 2) * mipmap_.texel_bytes());
      }
    }
    glm::vec4& mean = mipmap_.mean_ = mipmap_.texel(static_cast<int>(mipmap_.levels_.size()) - 1, 0, 0);
    if (options.weighting != Weighting::equal) {
      // Light with no alpha has no straight colour, so it has to be sampled.
      mipmap_.constant_ = mipmap_.constant_ && mean.a > 0;
      mean = {mean.a > 0 ? glm::vec3(mean) / mean.a : glm::vec3(0), mean.a};
    }
    mipmap_.curvature_ = mipmap_.color_range_ * measure_curvature();
  }

 private:
  /// One size of the image, with its last three rows. A fourth row serves the border.
  struct Size {
    Size(int columns, int rows) : width(columns), height(rows), words(4 * row_words()) {}
    std::size_t row_words() const { return std::size_t{4} * (width + 2 + kRowSlack); }
    std::uint16_t* row(int y) { return &words[(y < 0 || y == height ? 3 : y % 3) * row_words() + 4]; }

    int width, height;
    std::vector<std::uint16_t> words;
  };

  void lay_out() {
    const int width = sizes_[skipped_].width, height = sizes_[skipped_].height;
    const int count = static_cast<int>(sizes_.size() - skipped_);
    // A tap on the border's far edge reads one row and a few texels further, with no weight.
    const std::int64_t stride = width + kLevelGap * count, rows = height + 2 + halved(height, 1) + 2 + 1;
    // The sampler's indices and rounding go no further than this.
    if (stride * rows >= std::int64_t{1} << 31 || std::max(width, height) >= 1 << 21)
      fail("a texture of {}x{} is too large to filter", width, height);
    mipmap_.stride_ = static_cast<int>(stride);
    for (int n = 0; n < count; ++n) {
      const int first = n == 0 ? 0 : (height + 2) * mipmap_.stride_ + left_of_level(width, n);
      mipmap_.levels_.push_back({halved(width, n), halved(height, n), first});
    }
    const std::size_t bytes = (stride * rows + kRowSlack) * mipmap_.texel_bytes();
    mipmap_.texels_.reset(static_cast<std::uint8_t*>(allocate_prefaulted(bytes)));
  }

  /// Row y of `sizes_[index]` is `row`. Makes the row of the next size that it completes, if any.
  void pass_down(std::size_t index, int y, const std::uint16_t* row) {
    if (index + 1 == sizes_.size()) return;
    Size &from = sizes_[index], &to = sizes_[index + 1];
    const int line = y < 0 ? -1 : y == from.height ? to.height : std::max(0, y - from.height % 2) / 2;
    const Span span = span_of(line, from.height, to.height);
    if (y != span.first + span.count - 1) return;
    std::array<const std::uint16_t*, 3> rows{row, row, row};
    for (int i = 0; i + 1 < span.count; ++i) rows[i] = from.row(span.first + i);
    halve_rows(rows, span, from.width, to.row(line));
    if (index + 1 >= skipped_) store(index + 1 - skipped_, line, to.row(line), nullptr);
    pass_down(index + 1, line, to.row(line));
  }

  /// `original`, if there is one, is the image's own row, which a format of bytes takes as it is.
  void store(std::size_t level_index, int y, const std::uint16_t* row, const ImageRow* original) {
    const Level& level = mipmap_.levels_[level_index];
    const std::size_t size = mipmap_.texel_bytes();
    const auto at = [&](int x) { return mipmap_.at(level, x, y); };
    const bool is_copied = original != nullptr && mipmap_.format_ != TexelFormat::words;
    if (is_copied) {
      std::memcpy(at(0), std::get<const std::uint8_t*>(*original), level.width * size);
    } else {
      store_row(row, level.width, mipmap_.format_, at(-1));
    }
    const Wrap wrap = mipmap_.options_.wrap_u;
    for (const int x : {-1, level.width}) {
      if (is_copied || wrap != Wrap::clamp) std::memcpy(at(x), at(wrap_border(x, level.width, wrap)), size);
    }
    if (level_index == 0 && mipmap_.constant_) {
      mipmap_.constant_ = std::memcmp(at(-1), at(0), (level.width + 1) * size) == 0 &&
                          std::memcmp(at(-1), mipmap_.at(level, -1, -1), size) == 0;
    }
  }

  /// Returns the curvature as a share of the colour range. No texture has more than 2.
  float measure_curvature() const {
    constexpr int kSharp = kFullWord / 4;  // no texture that curves more than this is any cheaper to sample
    if (mipmap_.format_ != TexelFormat::words || mipmap_.options_.halvings > 0) return 2;
    const Level& level = mipmap_.levels_.front();
    int greatest = 0;
    for (int y = 0; y < level.height; ++y) {
      const auto* words = reinterpret_cast<const std::uint16_t*>(mipmap_.at(level, 0, y));
      greatest = std::max(greatest, greatest_second_difference(words, 4 * level.width, 4 * mipmap_.stride_));
      if (greatest > kSharp) return 2;
    }
    return static_cast<float>(greatest) / kFullWord;
  }

  Mipmap& mipmap_;
  std::size_t skipped_;  // how many of `sizes_` are not stored
  bool is_8_bit_enough_;
  std::vector<Size> sizes_;
  int rows_added_ = 0;
};

std::uint64_t MipmapOptions::key() const {
  std::uint64_t packed = weighting == Weighting::passing ? std::bit_cast<std::uint32_t>(cutoff) : 0;
  for (const int field : {static_cast<int>(encoding), static_cast<int>(weighting), static_cast<int>(premultiplied),
                          static_cast<int>(wrap_u), static_cast<int>(wrap_v), halvings}) {
    packed = packed << 5 | field;
  }
  return packed;
}

Mipmap::Mipmap(const TextureImage& image, const MipmapOptions& options) : options_(options) {
  check_size(image.width(), image.height());
  if (image.header().bytes_per_sample == 4)
    color_range_ = range_of(std::get<std::vector<float>>(image.pixels().samples));
  const int by_decoder = halvings_by_decoder(image.header(), options);
  // Exporters write large maps of one colour. Nothing is built until a second colour turns up, and such a map is kept
  // as one texel.
  const std::size_t row_bytes = std::size_t{4} * halved(image.width(), by_decoder);
  std::vector<std::uint8_t> plain_row;
  int plain_rows = 0;
  std::optional<Builder> builder;
  image.read_rows(by_decoder, [&](ImageRow row) {
    if (!builder) {
      const auto* const* bytes = std::get_if<const std::uint8_t*>(&row);
      if (bytes != nullptr && plain_rows == 0 && std::memcmp(*bytes, *bytes + 4, row_bytes - 4) == 0)
        plain_row.assign(*bytes, *bytes + row_bytes);
      if (!plain_row.empty() && std::memcmp(*bytes, plain_row.data(), row_bytes) == 0) return void(++plain_rows);
      builder.emplace(*this, image.header(), by_decoder);
      for (int y = 0; y < plain_rows; ++y) builder->add_row(plain_row.data());
    }
    builder->add_row(row);
  });
  if (!builder) builder.emplace(*this, ImageHeader{1, 1}, by_decoder).add_row(plain_row.data());
  builder->finish();
}

Mipmap::Mipmap(const Image& image, const MipmapOptions& options) : options_(options) {
  check_size(image.width(), image.height());
  const std::span samples(reinterpret_cast<const float*>(image.pixels().data()), 4 * image.pixels().size());
  color_range_ = range_of(samples);
  Builder builder(*this, {image.width(), image.height(), sizeof(float)}, 0);
  for (int y = 0; y < image.height(); ++y) builder.add_row(&samples[std::size_t{4} * image.width() * y]);
  builder.finish();
}

glm::vec4 Mipmap::texel(int level, int x, int y) const {
  const std::uint8_t* bytes = at(levels_[level], x, y);
  if (format_ == TexelFormat::words) {
    const auto* words = reinterpret_cast<const std::uint16_t*>(bytes);
    return glm::vec4(glm::vec3(words[0], words[1], words[2]) * color_range_, words[3]) / float{kFullWord};
  }
  glm::vec4 value = glm::vec4(bytes[0], bytes[1], bytes[2], bytes[3]) / 255.0F;
  for (int c = 0; format_ == TexelFormat::srgb_bytes && c < 3; ++c) value[c] = linear_from_srgb(value[c]);
  return value;
}

std::uint64_t Mipmap::bytes_needed(const ImageHeader& image, const MipmapOptions& options) {
  const std::uint64_t width = halved(image.width, options.halvings), height = halved(image.height, options.halvings);
  const std::uint64_t texels = (width + kLevelGap * std::bit_width(std::max(width, height))) * (height * 3 / 2 + 6);
  return texels * (format_for(image, options) == TexelFormat::words ? 8 : 4);
}

std::shared_ptr<const Mipmap> mipmap_of(const std::shared_ptr<const TextureImage>& image, const MipmapOptions& options,
                                        Cache& cache) {
  const auto make = [&] {
    // The cut-out test and the search for leaves read such an image's alpha at full size, so it is decoded once for
    // all.
    if (options.weighting != Weighting::equal) image->pixels();
    return Mipmap(*image, options);
  };
  return cache.get<Mipmap>(image, options.key(), make, Mipmap::bytes_needed(image->header(), options));
}

std::shared_ptr<const Mipmap> mipmap_of(const std::shared_ptr<const Bitmap>& bitmap, const MipmapOptions& options,
                                        Cache& cache) {
  if (const TextureImage* encoded = encoded_image_of(bitmap))
    return mipmap_of(std::shared_ptr<const TextureImage>(bitmap, encoded), options, cache);
  const TextureImage image(header_of(*bitmap), [&](int, const RowSink& sink) { send_rows(*bitmap, sink); });
  return cache.get<Mipmap>(
      bitmap, options.key(), [&] { return Mipmap(image, options); }, Mipmap::bytes_needed(image.header(), options));
}

}  // namespace sheer::texture
