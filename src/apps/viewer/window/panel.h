#pragma once

#include "apps/viewer/session.h"
#include "apps/viewer/window/canvas.h"

namespace sheer::viewer {

/// The controls at the window's right, and the keys that stand for them.
class Panel {
 public:
  static constexpr int kWidth = 240;

  Panel(Session& session, Canvas& canvas) : session_(session), canvas_(canvas) {}

  void show(Size canvas_size);
  void press(const SDL_Keysym& key);

 private:
  void show_technique();
  void show_view();
  void show_background();
  void show_animation();
  void show_output();
  void choose(const char* label, const std::string& flag, const std::vector<std::string>& words);
  void next_background();
  void copy_command();

  Session& session_;
  Canvas& canvas_;
  std::array<float, 3> own_background_{0.25F, 0.45F, 0.75F};  // sRGB
};

}  // namespace sheer::viewer
