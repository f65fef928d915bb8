#include "apps/options/view_command.h"

namespace sheer::options {

const ViewSettings& define_view(Command& command) {
  auto& settings = command.settings<ViewSettings>();
  command.summary = "Turn a model in a window, and switch between the techniques";
  command.description =
      "Drag to orbit, drag with the right button to pan, and turn the wheel to zoom. The keys 1 to 9 choose the "
      "technique, S splits the picture against exact, and M shows a magnifier. A click explains a pixel. Ctrl+S saves "
      "the picture, and Ctrl+C copies the 'sheer render' command that gives it. The file is read again when it "
      "changes.\n"
      "The flags are those of 'sheer render', and say how the view starts.";
  command.examples = {{"Look at a model", "sheer view model.glb"},
                      {"Start with a technique on OpenGL", "sheer view model.glb --technique ssam --backend gl"}};
  command.argument("FILE", settings.file, "A model or a scene file");
  add_render_flags(command, settings.flags);
  command.find("--size")->help = "Of the picture when the window opens (default: 960x720)";
  return settings;
}

}  // namespace sheer::options
