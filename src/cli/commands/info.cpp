#include "cli/command.h"
#include "cli/console.h"
#include "cli/render_flags.h"
#include "cli/scene_info.h"

namespace sheer::cli {
namespace {

struct InfoSettings {
  std::filesystem::path file;
  bool json = false;
  LoadOptions load;
};

void define_info(Command& command) {
  auto& settings = command.settings<InfoSettings>();
  command.summary = "Say what a model or a scene file holds";
  command.description =
      "Lists its counts, its bounds, the files that it uses, and the cameras, animations and variants that the flags "
      "of 'sheer render' can name.";
  command.examples = {{"What is in it", "sheer info model.glb"},
                      {"Fail if it has any fault", "sheer info model.glb --strict --json"}};
  command.argument("FILE", settings.file, "A model or a scene file");
  command.flag("--json", settings.json, "Print one JSON object");
  add_load_flags(command, settings.load);
  command.run = [&] {
    const Scene scene = load_scene(settings.file, settings.load);
    print(settings.json ? info_as_json(scene) : info_as_text(scene));
    return kDone;
  };
}

const Registration info_registration("info", define_info);

}  // namespace
}  // namespace sheer::cli
