#include "sheer/texture.h"

#include "base/bitmap.h"
#include "base/fail.h"
#include "base/parallel.h"
#include "base/text.h"
#include "formats/images/mip_chain.h"
#include "formats/os/files.h"
#include "realtime/texture_tools/repairs.h"
#include "realtime/texture_tools/texels.h"

namespace sheer {
namespace {

bool has_floats(const Pixels& pixels) { return std::holds_alternative<std::vector<float>>(pixels.samples); }

/// Checks the texture and the options, and calls `tool(integer bitmap, bit depth of the result)` on their threads.
template <class Tool>
auto run(const Pixels& pixels, const TextureOptions& options, const Tool& tool) {
  if (pixels.width < 1 || pixels.height < 1) fail("a texture cannot be {}x{}", pixels.width, pixels.height);
  check_samples(pixels);
  if (options.bit_depth && options.bit_depth != 8 && options.bit_depth != 16) {
    fail("the bit depth is 8 or 16, not {}", *options.bit_depth);
  }
  if (options.cutoff && !(*options.cutoff > 0 && *options.cutoff <= 1)) {
    fail("the cutoff is above 0 and at most 1, not {}", *options.cutoff);
  }
  std::invoke_result_t<Tool, Bitmap, int> result;
  with_threads(options.threads, [&] {
    const Bitmap converted = has_floats(pixels) ? to_pixels(to_image(pixels), 16) : Bitmap{};
    const Bitmap& bitmap = has_floats(pixels) ? converted : pixels;
    const int bit_depth = options.bit_depth.value_or(texture_tools::bit_depth_of(bitmap));
    result = tool(bitmap, bit_depth);
  });
  return result;
}

ColorSpace blending_space(const TextureOptions& options) { return options.color_space.value_or(ColorSpace::srgb); }

}  // namespace

Pixels premultiply_texture(const Pixels& texture, const TextureOptions& options) {
  return run(texture, options, [&](const Bitmap& bitmap, int /*bit_depth*/) {
    return texture_tools::premultiplied(bitmap, blending_space(options), options.bit_depth.value_or(16));
  });
}

Pixels unpremultiply_texture(const Pixels& texture, const TextureOptions& options) {
  return run(texture, options, [&](const Bitmap& bitmap, int bit_depth) {
    // Floats were premultiplied, and have just been made straight.
    return has_floats(texture) ? texture_tools::with_bit_depth(bitmap, bit_depth)
                               : texture_tools::unpremultiplied(bitmap, blending_space(options), bit_depth);
  });
}

Pixels bleed_texture(const Pixels& texture, const TextureOptions& options) {
  return run(texture, options, [](const Bitmap& bitmap, int bit_depth) {
    Bitmap bled = texture_tools::with_bit_depth(bitmap, bit_depth);
    texture_tools::bleed(bled);
    return bled;
  });
}

Pixels texture_from_additive(const Pixels& texture, const TextureOptions& options) {
  return run(texture, options, [&](const Bitmap& bitmap, int bit_depth) {
    return texture_tools::from_additive(bitmap, blending_space(options), bit_depth);
  });
}

std::vector<Pixels> make_mips(const Pixels& texture, const TextureOptions& options) {
  return run(texture, options, [&](const Bitmap& bitmap, int bit_depth) {
    return texture_tools::mip_levels(bitmap, options.color_space.value_or(ColorSpace::linear), bit_depth,
                                     options.cutoff);
  });
}

std::string_view to_string(TextureFinding::Kind kind) {
  constexpr std::array<std::string_view, 4> kNames{"fringe", "premultiplied", "dark-box", "thinning"};
  return kNames.at(static_cast<std::size_t>(kind));
}

std::vector<TextureFinding> check_texture(const Pixels& texture, const TextureOptions& options) {
  return run(texture, options, [&](const Bitmap& bitmap, int /*bit_depth*/) {
    auto findings = texture_tools::find_problems(bitmap, {.space = blending_space(options), .cutoff = options.cutoff});
    // Floats are premultiplied, so they hide no colour.
    if (has_floats(texture))
      std::erase_if(findings, [](const auto& found) { return found.kind == TextureFinding::Kind::fringe; });
    return findings;
  });
}

void save_mips(const std::vector<Pixels>& levels, const std::filesystem::path& path, ColorSpace space) {
  const std::string extension = ascii_lower(path.extension().string());
  os::write_file(path, in_context(path.string(), [&] {
                   if (extension != ".ktx2" && extension != ".dds") fail("only .ktx2 and .dds hold a chain of mipmaps");
                   return extension == ".dds" ? images::encode_dds(levels)
                                              : images::encode_ktx2(levels, space == ColorSpace::linear);
                 }));
}

}  // namespace sheer
