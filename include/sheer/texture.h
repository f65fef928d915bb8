#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sheer/color.h"
#include "sheer/image.h"
#include "sheer/render.h"
#include "sheer/scene.h"

// The texture tools. `load_pixels` and `save_pixels` take them to and from files. Each gives integer samples, reads
// float ones as their 16-bit PNG would hold them, and throws `Error` for samples that do not fit or a wrong option.

namespace sheer {

struct TextureOptions {
  /// In which the engine blends. By default `srgb`, but `linear` for `make_mips`.
  std::optional<ColorSpace> color_space{};
  /// Of the result, 8 or 16. By default that of the texture, but 16 for `premultiply_texture`.
  std::optional<int> bit_depth{};
  /// Of the alpha test that the texture is drawn with, for `make_mips` and `check_texture`.
  std::optional<float> cutoff{};
  int threads = 0;  ///< 0 takes every core. The result does not depend on it.
};

/// Scales colour by alpha. In linear light, the product is sRGB-encoded again, for an sRGB texture format.
Pixels premultiply_texture(const Pixels& texture, const TextureOptions& options = {});

/// Undoes that. Where colour is above alpha, alpha is raised to it.
Pixels unpremultiply_texture(const Pixels& texture, const TextureOptions& options = {});

/// Gives each wholly clear texel the colour of the nearest visible one, in time linear in the size.
Pixels bleed_texture(const Pixels& texture, const TextureOptions& options = {});

/// Turns brightness into alpha, so that a sprite made for additive blending looks the same on black when blended.
Pixels texture_from_additive(const Pixels& texture, const TextureOptions& options = {});

/// Every level down to 1x1, the texture's own first: filtered premultiplied, stored straight, and bled. With a
/// cutoff, the same share of each level's texels passes it.
std::vector<Pixels> make_mips(const Pixels& texture, const TextureOptions& options = {});

/// Writes levels of 8 bits into one `.ktx2` or `.dds`. For an engine that blends in `linear`, the format is an sRGB
/// one.
void save_mips(const std::vector<Pixels>& levels, const std::filesystem::path& path,
               ColorSpace space = ColorSpace::linear);

struct TextureFinding {
  enum class Kind {
    fringe,         ///< Colour under clear texels will seep into the edges.
    premultiplied,  ///< It looks premultiplied, so blending it as straight will darken the edges.
    dark_box,       ///< A sprite on black with no alpha, whose square will hide what is behind it.
    thinning,       ///< A cut-out whose plain mipmaps lose or gain coverage.
  };
  Kind kind{};
  std::string problem;  ///< What will go wrong, in a sentence.
  std::string remedy;   ///< The words after `sheer texture` that mend it, such as `mips --cutoff 0.5`.
};

/// `fringe`, `premultiplied`, `dark-box` or `thinning`.
std::string_view to_string(TextureFinding::Kind kind);

std::vector<TextureFinding> check_texture(const Pixels& texture, const TextureOptions& options = {});

struct TextureReport {
  std::string use;             ///< In a model, such as `base colour of "leaves"`.
  std::filesystem::path file;  ///< Empty if the texture lies inside the model.
  Size size;
  std::vector<TextureFinding> findings;
  Pixels pixels;  ///< Kept only if there are findings and no `file`.
};

struct TextureCheck {
  std::vector<TextureReport> textures;
  std::vector<std::string> warnings;  ///< From reading a model, such as of a texture that is missing.
};

/// Checks an image file, or each texture of a model for the way in which its materials use it.
TextureCheck check_textures(const std::filesystem::path& path, const TextureOptions& options = {},
                            const LoadOptions& load = {});

}  // namespace sheer
