#pragma once

#include <memory>

#include "apps/viewer/session.h"
#include "apps/viewer/window/window.h"

namespace sheer::viewer {

/// The picture, from the window's top left corner, and what the mouse does on it.
class Canvas {
 public:
  Canvas(Window& window, Session& session) : window_(window), session_(session) {}

  void show(Size size);

  bool magnifies = false;

 private:
  void update_textures();
  void steer();
  void draw_picture() const;
  void draw_magnifier() const;
  void show_explanation();
  float divider_x() const;

  Window& window_;
  Session& session_;
  ImVec2 size_;
  std::shared_ptr<const Picture> picture_;
  ScreenTexture shown_, exact_;
  float divider_ = 0.5F;  // of the width
  bool holds_divider_ = false, has_dragged_ = false;
};

}  // namespace sheer::viewer
