#include "api/scene_state.h"
#include "base/encoded_bitmap.h"
#include "base/parallel.h"
#include "formats/images/decode.h"
#include "formats/models/model.h"
#include "formats/models/scene_file/scene_file.h"
#include "formats/os/files.h"
#include "realtime/texture_tools/model_textures.h"
#include "sheer/texture.h"

namespace sheer {
namespace {

namespace fs = std::filesystem;
using Kind = TextureFinding::Kind;
using texture_tools::ModelTexture;

TextureReport report_on(const ModelTexture& texture, TextureOptions options) {
  TextureReport report{texture.use, {}, {texture.bitmap->width, texture.bitmap->height}, {}, {}};
  if (!texture.blended && !texture.masked) return report;
  if (!options.color_space) options.color_space = ColorSpace::linear;  // as glTF blends
  if (!options.cutoff && texture.cutoff > 0 && texture.cutoff <= 1) options.cutoff = texture.cutoff;
  report.findings = check_texture(pixels_of(texture.bitmap), options);
  std::erase_if(report.findings, [&](const TextureFinding& finding) {
    if (finding.kind == Kind::dark_box) return !texture.blended;
    return finding.kind == Kind::thinning ? !options.cutoff : texture.premultiplied;
  });
  if (!report.findings.empty()) report.pixels = pixels_of(texture.bitmap);
  return report;
}

/// A model keeps no record of where a texture came from, so each file that it read is compared with them.
void name_files(std::span<const fs::path> files, const std::vector<ModelTexture>& textures, const Limits& limits,
                std::vector<TextureReport>& reports) {
  for (const fs::path& file : files) {
    Bitmap bitmap;
    try {
      bitmap = images::decode_image(os::read_file(file), limits);
    } catch (const Error&) {
      continue;  // a buffer, or a library of materials
    }
    for (std::size_t i = 0; i < textures.size(); ++i) {
      const std::shared_ptr<const Bitmap>& texture = textures[i].bitmap;
      if (!reports[i].file.empty() || texture->width != bitmap.width || pixels_of(texture).samples != bitmap.samples)
        continue;
      reports[i].file = file;
      reports[i].pixels = {};
      break;
    }
  }
}

}  // namespace

TextureCheck check_textures(const fs::path& path, const TextureOptions& options, const LoadOptions& load) {
  TextureCheck check;
  if (!models::is_model_file(path) && !models::is_scene_file(path)) {
    const Pixels pixels = load_pixels(path, load.limits);
    check.textures.push_back({"", path, {pixels.width, pixels.height}, check_texture(pixels, options), {}});
    return check;
  }
  with_threads(options.threads, [&] {
    const Scene scene = Scene::load(path, load);
    const api::SceneData& data = SceneAccess::data(scene);
    check.warnings = data.warnings;
    const std::vector<ModelTexture> textures = texture_tools::textures_of(data.stage);
    for (const ModelTexture& texture : textures) check.textures.push_back(report_on(texture, options));
    name_files(std::span(data.files).subspan(1), textures, load.limits, check.textures);
  });
  return check;
}

}  // namespace sheer
