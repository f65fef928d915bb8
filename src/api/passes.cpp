#include "sheer/passes.h"

#include "api/scene_state.h"
#include "base/fail.h"
#include "formats/os/files.h"
#include "formats/os/marks.h"
#include "realtime/engine/gl/listing/listing.h"
#include "renderer/frame/frame_maker.h"
#include "sheer/inspect.h"

namespace sheer {

PassListing list_passes(const Scene& scene, const RenderOptions& options, Dialect dialect) {
  if (options.technique == Technique::exact) {
    fail("exact orders each pixel's surfaces, and has no passes; choose another `technique`");
  }
  RenderOptions settled = options;
  if (technique_of(scene, options) == Technique::exact) settled.technique = Technique::sorted;

  const api::SceneData& data = SceneAccess::data(scene);
  PassListing listing;
  data.work_on(settled, [&] {
    frame::FrameMaker frames;
    const frame::Frame& frame = frames.make(data, settled, api::load_environment(settled));
    listing = engine::gl::list_plan(frame, engine::make_plan(frame, *data.cache), *data.cache, dialect);
  });
  for (PassListing::Shader& shader : listing.shaders) {
    shader.vertex += os::kShaderMark;
    shader.fragment += os::kShaderMark;
  }
  return listing;
}

void save_shaders(const PassListing& listing, const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) fail("{}: {}", folder.string(), error.message());
  for (const PassListing::Shader& shader : listing.shaders) {
    os::write_text(folder / (shader.name + ".vert"), shader.vertex);
    os::write_text(folder / (shader.name + ".frag"), shader.fragment);
  }
}

}  // namespace sheer
