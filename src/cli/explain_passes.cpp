#include "cli/explain_passes.h"

#include "json/writer.h"
#include "os/console.h"

namespace sheer::cli {

void add_passes_flags(options::Command& command, PassesFlags& flags) {
  command.flag("--passes", flags.wanted, "In place of a pixel, list the technique's targets and passes");
  command.choice<Dialect>("--as", "ENGINE", flags.dialect,
                          {{"gl", Dialect::gl}, {"d3d", Dialect::d3d}, {"unity", Dialect::unity}},
                          "In whose words to write the passes (default: gl)");
  command.option("--shaders", "DIR", flags.shader_folder, "Also write the passes' GLSL ES shaders here");
}

void check_pixel_or_passes(const options::Command& command) {
  if (command.has("--pixel") == command.has("--passes"))
    throw options::UsageError("give either --pixel X,Y or --passes");
  for (const std::string flag : {"--as", "--shaders"}) {
    if (command.has(flag) && !command.has("--passes")) throw options::UsageError(flag + " needs --passes");
  }
}

void print_passes(const Scene& scene, const RenderOptions& options, const PassesFlags& flags, bool as_json) {
  const PassListing listing = list_passes(scene, options, flags.dialect);
  if (!flags.shader_folder.empty()) save_shaders(listing, flags.shader_folder);
  if (!as_json) return os::print(listing.text);

  json::Writer json;
  json.begin_object().field("technique", to_string(listing.technique)).field("text", listing.text);
  json.key("shaders").begin_array();
  for (const PassListing::Shader& shader : listing.shaders) {
    json.begin_object().field("name", shader.name).field("vertex", shader.vertex);
    json.field("fragment", shader.fragment).end_object();
  }
  os::print(json.end_array().end_object().line());
}

}  // namespace sheer::cli
