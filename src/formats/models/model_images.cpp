#include "formats/models/model_images.h"

#include <algorithm>
#include <limits>

#include "base/encoded_bitmap.h"
#include "base/fail.h"
#include "formats/images/decode.h"
#include "formats/images/on_demand.h"

namespace sheer::models {
namespace {

/// Why `bytes` are no image that can be read, whatever its size; empty if they are one.
std::string why_unreadable(Bytes bytes) {
  constexpr std::uint64_t kAny = std::numeric_limits<std::uint64_t>::max();
  try {
    images::read_image_header(bytes, {.pixels = kAny, .texture_bytes = kAny});
    return {};
  } catch (const Error& error) {
    return error.what();
  }
}

}  // namespace

std::shared_ptr<const Bitmap> ModelImages::add(const std::string& place, Bytes bytes) {
  if (const std::string cause = unreadable_ == Unreadable::warn ? why_unreadable(bytes) : ""; !cause.empty()) {
    loading_.warn(fmt::format("{}: {}", place, cause));
    return nullptr;
  }
  std::shared_ptr<const Bitmap>& known = by_content_[{reinterpret_cast<const char*>(bytes.data()), bytes.size()}];
  if (known) return known;
  const Limits& limits = loading_.options.limits;
  const images::ImageHeader header = in_context(place, [&] { return images::read_image_header(bytes, limits); });
  in_context(place, [&] { reserve(header.decoded_bytes); });
  // Only glTF refuses unknown images. The other formats' readers look at the pixels to make their materials.
  if (unreadable_ == Unreadable::refuse && images::can_stay_encoded(bytes)) {
    const auto open = [&] { return images::open_texture({bytes.begin(), bytes.end()}, place, limits); };
    return known = encoded_bitmap(in_context(place, open));
  }
  auto bitmap = std::make_shared<Bitmap>();
  constexpr std::uint64_t kCostOfEncodedByte = 32;
  tasks_.push_back({header.decoded_bytes + kCostOfEncodedByte * bytes.size(), [bitmap, place, bytes, limits] {
                      *bitmap = in_context(place, [&] { return images::decode_image(bytes, limits); });
                    }});
  return known = bitmap;
}

std::shared_ptr<const Bitmap> ModelImages::add(const std::string& place, std::vector<std::uint8_t>&& bytes) {
  return add(place, Bytes(encoded_.emplace_back(std::move(bytes))));
}

std::shared_ptr<const Bitmap> ModelImages::add_file(const std::string& place, std::string_view reference,
                                                    const std::filesystem::path& folder) {
  const auto path = loading_.sandbox.find(reference, folder);
  if (!path) {
    loading_.warn(fmt::format("{}: the texture {}", place, loading_.sandbox.why_missing(reference, folder)));
    return nullptr;
  }
  const auto [entry, is_new] = files_.try_emplace(*path);
  if (is_new) {
    entry->second = add(fmt::format("{} \"{}\"", place, reference),
                        in_context(place, [&] { return loading_.sandbox.read(*path); }));
  }
  return entry->second;
}

void ModelImages::reserve(std::uint64_t bytes) {
  const std::uint64_t limit = loading_.options.limits.texture_bytes;
  if (bytes > limit - reserved_bytes_) {
    fail("the textures need at least {} bytes, over the limit of {} (`max_texture_bytes`)", reserved_bytes_ + bytes,
         limit);
  }
  reserved_bytes_ += bytes;
}

}  // namespace sheer::models
