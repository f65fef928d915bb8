#include "apps/viewer/window/window.h"

#include <backends/imgui_impl_sdl.h>

#include <algorithm>
#include <string_view>

#include "sheer/error.h"

namespace sheer::viewer {
namespace {

// Dear ImGui lays a change out in one frame, and shows it in a later one.
constexpr int kFramesAfterEvent = 3;
constexpr Uint64 kShortestFrameMilliseconds = 16;

[[noreturn]] void no_window(const std::string& cause) {
  throw Error("cannot open a window: " + cause + "; 'sheer render' needs none");
}

bool is_button(const SDL_Event& event) { return event.type == SDL_MOUSEBUTTONDOWN || event.type == SDL_MOUSEBUTTONUP; }

void push_event(SDL_EventType type) {
  SDL_Event event{};
  event.type = type;
  SDL_PushEvent(&event);
}

}  // namespace

Window::Sdl::Sdl() {
  SDL_SetHint(SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1");
  SDL_SetHint(SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0");
  SDL_SetHint(SDL_HINT_MOUSE_FOCUS_CLICKTHROUGH, "1");
  SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");  // so that Ctrl+C ends a long render too
  if (SDL_Init(SDL_INIT_VIDEO) != 0) no_window(SDL_GetError());
  // With no display SDL falls back on a window that nobody can see.
  const std::string_view driver = SDL_GetCurrentVideoDriver();
  if (driver == "offscreen" || driver == "dummy") {
    SDL_Quit();
    no_window("there is no display");
  }
}

Window::Window(Size size)
    : window_(SDL_CreateWindow("sheer", SDL_WINDOWPOS_UNDEFINED, SDL_WINDOWPOS_UNDEFINED, size.width, size.height,
                               SDL_WINDOW_RESIZABLE)),
      renderer_(window_ ? SDL_CreateRenderer(window_.get(), -1, 0) : nullptr) {
  if (!renderer_) no_window(SDL_GetError());
  ImGui::CreateContext();
  ImGuiIO& io = ImGui::GetIO();
  io.IniFilename = nullptr;
  io.BackendFlags |= ImGuiBackendFlags_RendererHasVtxOffset;
  ImGui_ImplSDL2_InitForSDLRenderer(window_.get());

  unsigned char* glyphs = nullptr;
  Size atlas;
  io.Fonts->GetTexDataAsRGBA32(&glyphs, &atlas.width, &atlas.height);
  font_ = make_texture(atlas, glyphs);
  SDL_SetTextureBlendMode(font_.get(), SDL_BLENDMODE_BLEND);
  SDL_SetTextureScaleMode(font_.get(), SDL_ScaleModeLinear);
  io.Fonts->SetTexID(font_.get());
}

Window::~Window() {
  ImGui_ImplSDL2_Shutdown();
  ImGui::DestroyContext();
}

void Window::wake() { push_event(SDL_USEREVENT); }
void Window::close() { push_event(SDL_QUIT); }

void Window::set_title(const std::string& title) {
  if (title != SDL_GetWindowTitle(window_.get())) SDL_SetWindowTitle(window_.get(), title.c_str());
}

ScreenTexture Window::make_texture(Size size, const std::uint8_t* rgba) {
  if (rgba == nullptr) return nullptr;
  ScreenTexture texture(
      SDL_CreateTexture(renderer_.get(), SDL_PIXELFORMAT_RGBA32, SDL_TEXTUREACCESS_STATIC, size.width, size.height));
  if (!texture) return nullptr;
  SDL_UpdateTexture(texture.get(), nullptr, rgba, 4 * size.width);
  SDL_SetTextureScaleMode(texture.get(), SDL_ScaleModeNearest);
  return texture;
}

bool Window::track_mouse(const SDL_Event& event) {
  if (event.type == SDL_MOUSEMOTION) {
    mouse_ = ImVec2(event.motion.x, event.motion.y);
  } else if (is_button(event) && event.button.button <= SDL_BUTTON_RIGHT) {
    constexpr std::array kButtons{ImGuiMouseButton_Left, ImGuiMouseButton_Middle, ImGuiMouseButton_Right};
    buttons_[kButtons[event.button.button - SDL_BUTTON_LEFT]] = event.type == SDL_MOUSEBUTTONDOWN;
  } else if (event.type == SDL_WINDOWEVENT && event.window.event == SDL_WINDOWEVENT_LEAVE) {
    if (buttons_ == decltype(buttons_){}) mouse_ = {-FLT_MAX, -FLT_MAX};
  } else {
    return false;
  }
  return true;
}

bool Window::begin_frame(int wait_milliseconds, const std::function<void(const SDL_Keysym&)>& on_key) {
  if (frames_to_settle_ > 0) {
    --frames_to_settle_;
  } else {
    SDL_WaitEventTimeout(nullptr, wait_milliseconds);
  }
  const Uint64 spent = SDL_GetTicks64() - frame_start_;
  if (spent < kShortestFrameMilliseconds) SDL_Delay(kShortestFrameMilliseconds - spent);
  frame_start_ = SDL_GetTicks64();

  // Dear ImGui sees one state of the mouse a frame, so a press or a release gets a frame to itself. Otherwise a quick
  // drag would pass for a click where it ended.
  SDL_PumpEvents();
  bool mouse_moved = false;
  for (SDL_Event event; SDL_PeepEvents(&event, 1, SDL_PEEKEVENT, SDL_FIRSTEVENT, SDL_LASTEVENT) == 1;) {
    const bool acts = is_button(event) || event.type == SDL_KEYDOWN;
    if (acts && mouse_moved) break;
    SDL_PeepEvents(&event, 1, SDL_GETEVENT, SDL_FIRSTEVENT, SDL_LASTEVENT);
    if (event.type == SDL_POLLSENTINEL) continue;
    if (event.type == SDL_QUIT) return false;
    frames_to_settle_ = kFramesAfterEvent;
    ImGui_ImplSDL2_ProcessEvent(&event);
    if (track_mouse(event)) mouse_moved = true;
    if (event.type == SDL_KEYDOWN && !ImGui::GetIO().WantTextInput) on_key(event.key.keysym);
    if (is_button(event)) break;
  }
  ImGui_ImplSDL2_NewFrame();
  ImGuiIO& io = ImGui::GetIO();
  io.MousePos = mouse_;
  std::ranges::copy(buttons_, io.MouseDown);
  ImGui::NewFrame();
  return true;
}

// Debian's Dear ImGui is built without its back end for SDL's renderer.
void Window::draw(const ImDrawList& list) {
  for (const ImDrawCmd& command : list.CmdBuffer) {
    const ImVec4& clip = command.ClipRect;
    const SDL_Rect box{static_cast<int>(clip.x), static_cast<int>(clip.y), static_cast<int>(clip.z - clip.x),
                       static_cast<int>(clip.w - clip.y)};
    if (command.ElemCount == 0 || box.w <= 0 || box.h <= 0) continue;
    SDL_RenderSetClipRect(renderer_.get(), &box);
    const ImDrawVert& first = list.VtxBuffer[static_cast<int>(command.VtxOffset)];
    constexpr int kStride = sizeof(ImDrawVert);
    SDL_RenderGeometryRaw(renderer_.get(), static_cast<SDL_Texture*>(command.GetTexID()), &first.pos.x, kStride,
                          reinterpret_cast<const SDL_Color*>(&first.col), kStride, &first.uv.x, kStride,
                          list.VtxBuffer.Size - static_cast<int>(command.VtxOffset),
                          list.IdxBuffer.Data + command.IdxOffset, static_cast<int>(command.ElemCount),
                          sizeof(ImDrawIdx));
  }
}

void Window::end_frame() {
  ImGui::Render();
  SDL_RenderSetClipRect(renderer_.get(), nullptr);
  SDL_SetRenderDrawColor(renderer_.get(), 32, 32, 32, 255);
  SDL_RenderClear(renderer_.get());
  const ImDrawData& data = *ImGui::GetDrawData();
  for (int i = 0; i < data.CmdListsCount; ++i) draw(*data.CmdLists[i]);
  SDL_RenderPresent(renderer_.get());
}

}  // namespace sheer::viewer
