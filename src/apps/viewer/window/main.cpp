#include <fmt/format.h>

#include <algorithm>

#include "apps/options/program.h"
#include "apps/options/view_command.h"
#include "apps/viewer/session.h"
#include "apps/viewer/window/canvas.h"
#include "apps/viewer/window/panel.h"
#include "apps/viewer/window/window.h"
#include "base/text.h"

namespace sheer::viewer {
namespace {

constexpr Size kDefaultPicture{960, 720};

std::string title_of(const Session& session) {
  return fmt::format("{} - {}{} - sheer", one_line(session.file().filename().string()), to_string(session.technique()),
                     session.settled() ? "" : " ...");
}

int view(const options::Command& command, const options::ViewSettings& settings) {
  // The window outlives the session, whose threads wake it; but a bad file should be reported without opening one.
  std::optional<Window> window;
  Session session(settings.file, ViewFlags(command), Window::wake);
  for (const std::string& warning : session.warnings()) os::warn(warning);
  const Size start = settings.flags.render.size.value_or(kDefaultPicture);
  window.emplace(Size{start.width + Panel::kWidth, start.height});
  Canvas canvas(*window, session);
  Panel panel(session, canvas);

  // Even at rest, the files are watched.
  const auto wait_milliseconds = [&] { return session.playing ? 0 : session.settled() ? 200 : 30; };
  while (window->begin_frame(wait_milliseconds(), [&](const SDL_Keysym& key) { panel.press(key); })) {
    const ImVec2 whole = ImGui::GetIO().DisplaySize;
    const Size size{std::max(static_cast<int>(whole.x) - Panel::kWidth, 1), std::max(static_cast<int>(whole.y), 1)};
    const bool minimised = whole.x <= 0 || whole.y <= 0;
    if (!minimised) {
      canvas.show(size);
      panel.show(size);
    }
    window->end_frame();
    if (session.flags.get("--size")) session.update();
    window->set_title(title_of(session));
  }
  return options::kDone;
}

}  // namespace
}  // namespace sheer::viewer

int main(int argc, char** argv) {
  sheer::options::Command command;
  command.name = "view";
  const sheer::options::ViewSettings& settings = sheer::options::define_view(command);
  command.run = [&] { return sheer::viewer::view(command, settings); };
  return sheer::options::run_program(command, argc, argv);
}
