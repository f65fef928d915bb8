#include "sheer/texture.h"

#include <algorithm>
#include <utility>

#include "api/pixels.h"
#include "core/fail.h"
#include "core/parallel.h"
#include "io/image/convert.h"
#include "texture/repair/alpha.h"
#include "texture/repair/bleed.h"
#include "texture/repair/check.h"
#include "texture/repair/mips.h"
#include "texture/repair/texels.h"

namespace sheer {
namespace {

bool has_floats(const Pixels& pixels) { return std::holds_alternative<std::vector<float>>(pixels.samples); }

/// Checks the texture and the options, and calls `tool(integer bitmap, bit depth of the result)` on their threads.
template <class Tool>
auto run(const Pixels& pixels, const TextureOptions& options, const Tool& tool) {
  if (pixels.width < 1 || pixels.height < 1) fail("a texture cannot be {}x{}", pixels.width, pixels.height);
  if (options.bit_depth && options.bit_depth != 8 && options.bit_depth != 16) {
    fail("the bit depth is 8 or 16, not {}", *options.bit_depth);
  }
  if (options.cutoff && !(*options.cutoff > 0 && *options.cutoff <= 1)) {
    fail("the cutoff is above 0 and at most 1, not {}", *options.cutoff);
  }
  std::invoke_result_t<Tool, Bitmap, int> result;
  with_threads(options.threads, [&] {
    Bitmap bitmap = checked(pixels);
    if (has_floats(pixels)) bitmap = io::bitmap_from_image(io::image_from_bitmap(bitmap, ColorSpace::linear), 16);
    const int bit_depth = options.bit_depth.value_or(texture::bit_depth_of(bitmap));
    result = tool(std::move(bitmap), bit_depth);
  });
  return result;
}

ColorSpace blending_space(const TextureOptions& options) { return options.color_space.value_or(ColorSpace::srgb); }

}  // namespace

Pixels premultiply_texture(const Pixels& texture, const TextureOptions& options) {
  return run(texture, options, [&](const Bitmap& bitmap, int /*bit_depth*/) {
    return pixels_of(texture::premultiplied(bitmap, blending_space(options), options.bit_depth.value_or(16)));
  });
}

Pixels unpremultiply_texture(const Pixels& texture, const TextureOptions& options) {
  return run(texture, options, [&](Bitmap bitmap, int bit_depth) {
    // Floats were premultiplied, and have just been made straight.
    return pixels_of(has_floats(texture) ? texture::with_bit_depth(std::move(bitmap), bit_depth)
                                         : texture::unpremultiplied(bitmap, blending_space(options), bit_depth));
  });
}

Pixels bleed_texture(const Pixels& texture, const TextureOptions& options) {
  return run(texture, options, [](Bitmap bitmap, int bit_depth) {
    bitmap = texture::with_bit_depth(std::move(bitmap), bit_depth);
    texture::bleed(bitmap);
    return pixels_of(std::move(bitmap));
  });
}

Pixels texture_from_additive(const Pixels& texture, const TextureOptions& options) {
  return run(texture, options, [&](const Bitmap& bitmap, int bit_depth) {
    return pixels_of(texture::from_additive(bitmap, blending_space(options), bit_depth));
  });
}

std::vector<Pixels> make_mips(const Pixels& texture, const TextureOptions& options) {
  return run(texture, options, [&](const Bitmap& bitmap, int bit_depth) {
    std::vector<Pixels> levels;
    const ColorSpace space = options.color_space.value_or(ColorSpace::linear);
    for (Bitmap& level : texture::mip_levels(bitmap, space, bit_depth, options.cutoff)) {
      levels.push_back(pixels_of(std::move(level)));
    }
    return levels;
  });
}

std::string_view to_string(TextureFinding::Kind kind) {
  constexpr std::array<std::string_view, 4> kNames{"fringe", "premultiplied", "dark-box", "thinning"};
  return kNames.at(static_cast<std::size_t>(kind));
}

std::vector<TextureFinding> check_texture(const Pixels& texture, const TextureOptions& options) {
  return run(texture, options, [&](const Bitmap& bitmap, int /*bit_depth*/) {
    auto findings = texture::find_problems(bitmap, {.space = blending_space(options), .cutoff = options.cutoff});
    // Floats are premultiplied, so they hide no colour.
    if (has_floats(texture))
      std::erase_if(findings, [](const auto& found) { return found.kind == TextureFinding::Kind::fringe; });
    return findings;
  });
}

}  // namespace sheer
