#include "apps/viewer/window/canvas.h"
#include "base/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace sheer::viewer {
namespace {

constexpr ImU32 kPlate = IM_COL32(0, 0, 0, 190), kErrorPlate = IM_COL32(150, 20, 20, 255);
constexpr ImU32 kMark = IM_COL32(255, 220, 0, 255);
constexpr float kMargin = 8, kPadding = 4;

/// `anchor` says which point of the label lies at `at`: (0, 0) for its top left corner, (1, 1) for the opposite one.
void draw_label(ImDrawList& list, const std::string& text, ImVec2 at, ImVec2 anchor, float widest,
                ImU32 plate = kPlate) {
  const ImVec2 extent = ImGui::CalcTextSize(text.c_str(), nullptr, false, widest);
  const ImVec2 size(extent.x + 2 * kPadding, extent.y + 2 * kPadding);
  const ImVec2 corner(std::floor(at.x - anchor.x * size.x), std::floor(at.y - anchor.y * size.y));
  list.AddRectFilled(corner, {corner.x + size.x, corner.y + size.y}, plate);
  list.AddText(nullptr, 0, {corner.x + kPadding, corner.y + kPadding}, IM_COL32_WHITE, text.c_str(), nullptr, widest);
}

}  // namespace

float Canvas::divider_x() const { return std::round(divider_ * size_.x); }

void Canvas::show(Size size) {
  size_ = ImVec2(size.width, size.height);
  session_.flags.set("--size", fmt::format("{}x{}", size.width, size.height));
  update_textures();
  ImGui::SetNextWindowPos({0, 0});
  ImGui::SetNextWindowSize(size_);
  ImGui::PushStyleVar(ImGuiStyleVar_WindowPadding, {0, 0});
  ImGui::PushStyleVar(ImGuiStyleVar_WindowBorderSize, 0);
  ImGui::Begin("canvas", nullptr,
               ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoMove | ImGuiWindowFlags_NoBackground |
                   ImGuiWindowFlags_NoBringToFrontOnFocus | ImGuiWindowFlags_NoScrollWithMouse);
  ImGui::PopStyleVar(2);
  ImGui::InvisibleButton(
      "picture", size_,
      ImGuiButtonFlags_MouseButtonLeft | ImGuiButtonFlags_MouseButtonRight | ImGuiButtonFlags_MouseButtonMiddle);
  steer();
  draw_picture();
  if (magnifies && ImGui::IsItemHovered()) draw_magnifier();
  ImGui::End();
  show_explanation();
}

void Canvas::update_textures() {
  if (picture_ == session_.picture()) return;
  picture_ = session_.picture();
  shown_ = window_.make_texture(picture_->size, picture_->shown.data());
  exact_ = window_.make_texture(picture_->size, picture_->exact.empty() ? nullptr : picture_->exact.data());
}

void Canvas::steer() {
  constexpr float kGripPixels = 6, kClickPixels = 3;
  constexpr double kZoomPerNotch = 1.15;
  const ImGuiIO& io = ImGui::GetIO();
  const bool on_divider = exact_ && ImGui::IsItemHovered() && std::abs(io.MousePos.x - divider_x()) <= kGripPixels;
  if (on_divider) ImGui::SetMouseCursor(ImGuiMouseCursor_ResizeEW);
  if (ImGui::IsItemActivated()) {
    holds_divider_ = on_divider;
    has_dragged_ = !ImGui::IsMouseDown(ImGuiMouseButton_Left);
  }
  if (ImGui::IsItemActive()) has_dragged_ = has_dragged_ || ImGui::IsMouseDragging(ImGuiMouseButton_Left, kClickPixels);

  const double right = io.MouseDelta.x / size_.y, down = io.MouseDelta.y / size_.y;
  if (ImGui::IsItemActive() && has_dragged_ && (right != 0 || down != 0)) {
    if (holds_divider_) {
      divider_ = std::clamp(io.MousePos.x / size_.x, 0.0F, 1.0F);
    } else if (ImGui::IsMouseDown(ImGuiMouseButton_Left) && !io.KeyShift) {
      session_.move_camera([&](Orbit& orbit) { orbit.turn(right, down); });
    } else {
      session_.move_camera([&](Orbit& orbit) { orbit.pan(right, down); });
    }
  }
  if (!ImGui::IsItemHovered()) return;
  if (io.MouseWheel != 0)
    session_.move_camera([&](Orbit& orbit) { orbit.zoom(std::pow(kZoomPerNotch, io.MouseWheel)); });
  if (ImGui::IsItemDeactivated() && !has_dragged_) {
    session_.pixel_to_explain = {static_cast<int>(io.MousePos.x), static_cast<int>(io.MousePos.y)};
  }
}

void Canvas::draw_picture() const {
  ImDrawList& list = *ImGui::GetWindowDrawList();
  const float widest = std::max(size_.x - 2 * (kMargin + kPadding), 1.0F);
  if (shown_) list.AddImage(shown_.get(), {0, 0}, size_);
  if (exact_) {
    const float x = divider_x();
    list.PushClipRect({x, 0}, size_);
    list.AddImage(exact_.get(), {0, 0}, size_);
    list.PopClipRect();
    list.AddRectFilled({x - 2, 0}, {x + 2, size_.y}, kPlate);  // so that it shows on white too
    list.AddRectFilled({x - 1, 0}, {x + 1, size_.y}, IM_COL32_WHITE);
    draw_label(list, std::string(to_string(picture_->request.technique)), {x - kMargin, kMargin}, {1, 0}, widest);
    draw_label(list, "exact", {x + kMargin, kMargin}, {0, 0}, widest);
  }
  if (const auto& pixel = session_.pixel_to_explain) {
    const ImVec2 corner((*pixel)[0], (*pixel)[1]);
    list.AddRect({corner.x - 3, corner.y - 3}, {corner.x + 4, corner.y + 4}, kMark);
  }
  const std::string& error = session_.error().empty() && picture_ ? picture_->why_no_exact : session_.error();
  if (!error.empty()) draw_label(list, one_line(error), {kMargin, kMargin}, {0, 0}, widest, kErrorPlate);
}

void Canvas::draw_magnifier() const {
  constexpr float kPixels = 21, kPower = 8, kSide = kPixels * kPower, kGap = 24;
  if (!shown_ || size_.x < kPixels || size_.y < kPixels) return;
  ImDrawList& list = *ImGui::GetForegroundDrawList();
  const ImVec2 mouse = ImGui::GetMousePos();
  const ImVec2 first(std::clamp(mouse.x - (kPixels - 1) / 2, 0.0F, size_.x - kPixels),
                     std::clamp(mouse.y - (kPixels - 1) / 2, 0.0F, size_.y - kPixels));
  const float width = exact_ ? 2 * kSide : kSide;
  ImVec2 corner(mouse.x + kGap + width <= size_.x ? mouse.x + kGap : std::max(mouse.x - kGap - width, 0.0F),
                mouse.y + kGap + kSide <= size_.y ? mouse.y + kGap : std::max(mouse.y - kGap - kSide, 0.0F));
  for (SDL_Texture* texture : {shown_.get(), exact_.get()}) {
    if (texture == nullptr) continue;
    const ImVec2 end(corner.x + kSide, corner.y + kSide);
    list.AddImage(texture, corner, end, {first.x / size_.x, first.y / size_.y},
                  {(first.x + kPixels) / size_.x, (first.y + kPixels) / size_.y});
    list.AddRect(corner, end, IM_COL32_WHITE);
    const ImVec2 pointed(corner.x + (mouse.x - first.x) * kPower, corner.y + (mouse.y - first.y) * kPower);
    list.AddRect({pointed.x - 1, pointed.y - 1}, {pointed.x + kPower + 1, pointed.y + kPower + 1}, kMark);
    const std::string_view name = to_string(texture == shown_.get() ? picture_->request.technique : Technique::exact);
    draw_label(list, std::string(name), {corner.x + 1, end.y - 1}, {0, 1}, kSide);
    corner.x += kSide;
  }
}

void Canvas::show_explanation() {
  if (!session_.pixel_to_explain) return;
  ImGui::SetNextWindowPos({kMargin, size_.y - kMargin}, ImGuiCond_FirstUseEver, {0, 1});
  ImGui::SetNextWindowSize({size_.x - 2 * kMargin, size_.y / 3}, ImGuiCond_FirstUseEver);
  const auto [x, y] = *session_.pixel_to_explain;
  bool open = true;
  if (ImGui::Begin(fmt::format("Pixel {},{}###explanation", x, y).c_str(), &open,
                   ImGuiWindowFlags_HorizontalScrollbar)) {
    ImGui::TextUnformatted(session_.explanation().c_str());
    if (ImGui::SmallButton("Copy (Ctrl+E)")) ImGui::SetClipboardText(session_.explanation().c_str());
  }
  ImGui::End();
  if (!open) session_.pixel_to_explain.reset();
}

}  // namespace sheer::viewer
