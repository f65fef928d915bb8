#include "apps/viewer/window/panel.h"
#include "base/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace sheer::viewer {
namespace {

const std::vector<std::string>& backgrounds() {
  static const std::vector<std::string> words{"transparent", "black", "#808080", "white"};
  return words;
}

void heading(const char* text) {
  ImGui::Spacing();
  ImGui::TextDisabled("%s", text);
  ImGui::Separator();
}

void paragraph(const std::string& text) { ImGui::TextWrapped("%s", one_line(text).c_str()); }

/// One line of a drop-down list. Dear ImGui would hide whatever follows "##" in a label, and names come from files.
bool list_entry(int index, const std::string& text, bool selected) {
  ImGui::PushID(index);
  const bool chosen = ImGui::Selectable("", selected);
  ImGui::SameLine(0, 0);
  ImGui::TextUnformatted(one_line(text).c_str());
  ImGui::PopID();
  return chosen;
}

/// A drop-down list of "default" and `words`. Returns the choice that was just made: an index, or -1 for the default.
std::optional<int> drop_down(const char* label, const std::string& shown, const std::vector<std::string>& words) {
  std::optional<int> chosen;
  if (!ImGui::BeginCombo(label, one_line(shown).c_str())) return chosen;
  for (int i = -1; i < std::ssize(words); ++i) {
    const std::string word = i < 0 ? "default" : words[i];
    if (list_entry(i, word, word == shown)) chosen = i;
  }
  ImGui::EndCombo();
  return chosen;
}

}  // namespace

void Panel::show(Size canvas_size) {
  ImGui::SetNextWindowPos(ImVec2(canvas_size.width, 0));
  ImGui::SetNextWindowSize(ImVec2(kWidth, canvas_size.height));
  ImGui::Begin("controls", nullptr,
               ImGuiWindowFlags_NoTitleBar | ImGuiWindowFlags_NoResize | ImGuiWindowFlags_NoMove |
                   ImGuiWindowFlags_NoBringToFrontOnFocus);
  ImGui::PushItemWidth(kWidth * 0.48F);
  show_technique();
  show_view();
  show_animation();
  show_output();
  ImGui::PopItemWidth();
  ImGui::End();
}

void Panel::choose(const char* label, const std::string& flag, const std::vector<std::string>& words) {
  const auto chosen = drop_down(label, session_.flags.get(flag).value_or("default"), words);
  if (!chosen) return;
  if (*chosen < 0) return session_.flags.erase(flag);
  session_.flags.set(flag, words[*chosen]);
}

void Panel::show_technique() {
  heading("Technique");
  const Technique current = session_.technique();
  int key = 1;
  for (const auto& [name, technique] : options::technique_choices()) {
    if (ImGui::RadioButton((key <= 9 ? fmt::format("{} ({})", name, key++) : name).c_str(), technique == current)) {
      session_.flags.set("--technique", name);
    }
  }
  if (current == Technique::exact) return choose("Light", "--light", choices_of("--light"));
  if (current != Technique::alpha_to_coverage) choose("Anti-aliasing", "--aa", choices_of("--aa"));
  choose("Back end", "--backend", choices_of("--backend"));
  choose("Target format", "--target-format", choices_of("--target-format"));
  if (current == Technique::ssam) choose("Target", "--read-target", choices_of("--read-target"));
}

void Panel::show_view() {
  heading("View");
  ImGui::Checkbox("Split against exact (S)", &session_.split);
  ImGui::Checkbox("Magnifier (M)", &canvas_.magnifies);
  show_background();
  if (!session_.info().variants.empty()) choose("Variant", "--variant", session_.info().variants);
  if (!session_.info().cameras.empty()) {
    const auto chosen =
        drop_down("Camera", session_.flags.get("--camera").value_or("default"), session_.info().cameras);
    if (chosen) session_.reset_camera(*chosen < 0 ? std::nullopt : chosen);
  }
  if (ImGui::Button("Reset the camera (R)")) session_.reset_camera();
  ImGui::TextDisabled("Drag: orbit   Wheel: zoom\nRight drag: pan\nClick: explain a pixel");
}

void Panel::show_background() {
  choose("##background", "--background", backgrounds());
  ImGui::SameLine();
  if (!ImGui::ColorEdit3("Behind (B)", own_background_.data(), ImGuiColorEditFlags_NoInputs)) return;
  std::string word = "#";
  for (const float channel : own_background_) {
    word += fmt::format("{:02x}", std::lround(std::clamp(channel, 0.0F, 1.0F) * 255));
  }
  session_.flags.set("--background", word);
}

void Panel::next_background() {
  const auto& words = backgrounds();
  const auto current = std::ranges::find(words, session_.flags.get("--background").value_or(words.front()));
  session_.flags.set("--background", words.end() - current > 1 ? current[1] : words.front());
}

void Panel::show_animation() {
  const auto& animations = session_.info().animations;
  if (animations.empty()) return;
  heading("Animation");
  if (animations.size() > 1) {
    std::vector<std::string> names;
    names.reserve(animations.size());
    for (const auto& animation : animations) {
      names.push_back(animation.name.empty() ? std::to_string(names.size()) : animation.name);
    }
    choose("Clip", "--animation", names);
  }
  auto seconds = static_cast<float>(session_.time());
  if (ImGui::SliderFloat("##time", &seconds, 0, static_cast<float>(session_.animation_seconds()), "%.2f s",
                         ImGuiSliderFlags_AlwaysClamp)) {
    session_.playing = false;
    session_.set_time(seconds);
  }
  ImGui::SameLine();
  ImGui::Checkbox("Play (P)", &session_.playing);
}

void Panel::copy_command() {
  session_.playing = false;
  ImGui::SetClipboardText(session_.render_command().c_str());
  session_.notice = "Copied the command";
}

void Panel::show_output() {
  heading("Picture");
  if (ImGui::Button("Save (Ctrl+S)")) session_.save();
  if (ImGui::Button("Copy the command (Ctrl+C)")) copy_command();
  if (ImGui::IsItemHovered()) {
    ImGui::BeginTooltip();
    ImGui::PushTextWrapPos(2 * kWidth);
    paragraph(session_.render_command());
    ImGui::PopTextWrapPos();
    ImGui::EndTooltip();
  }
  if (const auto& picture = session_.picture()) {
    paragraph(fmt::format("{}x{} in {:.1f} ms", picture->size.width, picture->size.height, picture->milliseconds));
    if (const auto& error = picture->error) {
      paragraph(fmt::format("RMS error {:.2f}/255", error->rms));
      paragraph(fmt::format("{:.1f}% of pixels wrong", 100 * error->wrong_share));
    }
  }
  if (!session_.notice.empty()) paragraph(session_.notice);
  for (const std::string& warning : session_.warnings()) paragraph("Warning: " + warning);
}

void Panel::press(const SDL_Keysym& key) {
  if ((key.mod & KMOD_CTRL) != 0) {
    if (key.sym == SDLK_s) session_.save();
    if (key.sym == SDLK_c) copy_command();
    if (key.sym == SDLK_e) ImGui::SetClipboardText(session_.explanation().c_str());
    if (key.sym == SDLK_q) Window::close();
    return;
  }
  // By place, since some keyboards have their digits under Shift.
  const auto& techniques = options::technique_choices();
  const int number = key.scancode - SDL_SCANCODE_1;
  if (number >= 0 && number < 9) session_.flags.set("--technique", techniques[number].first);
  if (key.sym == SDLK_s) session_.split = !session_.split;
  if (key.sym == SDLK_m) canvas_.magnifies = !canvas_.magnifies;
  if (key.sym == SDLK_b) next_background();
  if (key.sym == SDLK_r) session_.reset_camera();
  if (key.sym == SDLK_p || key.sym == SDLK_SPACE) session_.playing = !session_.playing;
  if (key.sym == SDLK_F5) session_.reload();
  if (key.sym == SDLK_ESCAPE) session_.pixel_to_explain.reset();
}

}  // namespace sheer::viewer
