#pragma once

#include <SDL.h>
#include <imgui.h>

#include <array>
#include <functional>
#include <memory>
#include <string>

#include "apps/viewer/picture.h"

namespace sheer::viewer {

struct SdlRelease {
  void operator()(SDL_Window* window) const { SDL_DestroyWindow(window); }
  void operator()(SDL_Renderer* renderer) const { SDL_DestroyRenderer(renderer); }
  void operator()(SDL_Texture* texture) const { SDL_DestroyTexture(texture); }
};
using ScreenTexture = std::unique_ptr<SDL_Texture, SdlRelease>;

/// An SDL window that shows Dear ImGui. It draws through SDL's renderer, and so needs no GL driver.
class Window {
 public:
  /// Throws `Error` if there is no display.
  explicit Window(Size size);
  Window(const Window&) = delete;
  Window& operator=(const Window&) = delete;
  ~Window();

  /// Waits that long at most for input, and starts a frame. False once the window has been closed.
  bool begin_frame(int wait_milliseconds, const std::function<void(const SDL_Keysym&)>& on_key);
  void end_frame();

  /// Ends the wait of `begin_frame`, from any thread.
  static void wake();
  static void close();

  void set_title(const std::string& title);
  /// Its pixels stay squares when it is enlarged. Null if there are none, or the display cannot hold them.
  ScreenTexture make_texture(Size size, const std::uint8_t* rgba);

 private:
  struct Sdl {
    Sdl();
    ~Sdl() { SDL_Quit(); }
  };
  bool track_mouse(const SDL_Event& event);
  void draw(const ImDrawList& list);

  Sdl sdl_;
  std::unique_ptr<SDL_Window, SdlRelease> window_;
  std::unique_ptr<SDL_Renderer, SdlRelease> renderer_;
  ScreenTexture font_;
  ImVec2 mouse_{-FLT_MAX, -FLT_MAX};
  std::array<bool, 3> buttons_{};
  int frames_to_settle_ = 0;
  Uint64 frame_start_ = 0;
};

}  // namespace sheer::viewer
