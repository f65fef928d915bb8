#include "sheer/passes.h"

#include "api/shot.h"
#include "core/fail.h"
#include "gl/listing/listing.h"
#include "io/files.h"
#include "sheer/inspect.h"

namespace sheer {
namespace {

void write_text(const std::filesystem::path& path, const std::string& text) {
  io::write_file(path, {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()});
}

}  // namespace

PassListing list_passes(const Scene& scene, const RenderOptions& options, Dialect dialect) {
  if (options.technique == Technique::exact) {
    fail("exact orders each pixel's surfaces, and has no passes; choose another --technique");
  }
  RenderOptions settled = options;
  if (technique_of(scene, options) == Technique::exact) settled.technique = Technique::sorted;

  const api::SceneData& data = SceneAccess::data(scene);
  PassListing listing;
  data.work_on(settled, [&] {
    api::ShotMaker shots;
    const ordered::Frame& frame = shots.make(data, settled).frame;
    listing = gl::list_plan(frame, ordered::make_plan(frame, *data.textures), *data.textures, dialect);
  });
  return listing;
}

void save_shaders(const PassListing& listing, const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) fail("{}: {}", folder.string(), error.message());
  for (const PassListing::Shader& shader : listing.shaders) {
    write_text(folder / (shader.name + ".vert"), shader.vertex);
    write_text(folder / (shader.name + ".frag"), shader.fragment);
  }
}

}  // namespace sheer
