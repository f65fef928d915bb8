#include "apps/viewer/session.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "sheer/error.h"

namespace sheer::viewer {
namespace {

using namespace std::chrono_literals;

constexpr auto kRestBeforeFullSize = 120ms;
constexpr const char* kOutdated = "the view has changed";
constexpr auto kWatchInterval = 200ms;

std::filesystem::path free_picture_name(const std::filesystem::path& file) {
  for (int number = 1;; ++number) {
    std::filesystem::path name = fmt::format("{}-{}.png", file.stem().string(), number);
    if (!std::filesystem::exists(std::filesystem::symlink_status(name))) return name;
  }
}

}  // namespace

Session::Session(std::filesystem::path file, const ViewFlags& start_flags, const std::function<void()>& wake)
    : flags(start_flags),
      file_(std::move(file)),
      start_flags_(start_flags),
      drafts_(wake),
      full_sizes_(wake),
      explainer_(wake),
      loader_(wake),
      saver_(wake) {
  watch_.watch({file_});
  loaded_ = load(file_, flags);
  watch_files();
  // A wrong camera or variant should end the program with its one line, and not open an empty window.
  camera_pose(loaded_.scene, flags.applying_to(technique()).read().render);
}

Session::Loaded Session::load(const std::filesystem::path& file, const ViewFlags& flags) {
  Loaded loaded;
  loaded.scene = Scene::load(file, flags.read().load);
  loaded.info = loaded.scene.info();
  RenderOptions options = flags.read().render;
  options.backend = Backend::cpu;  // a start with the gl back end and no technique shows `exact` first
  loaded.technique = technique_of(loaded.scene, options);
  return loaded;
}

void Session::watch_files() {
  std::vector<std::filesystem::path> files = info().files;
  files.push_back(file_);
  // What mends a failed load may be a file that is not there yet.
  if (!load_error_.empty()) files.push_back(std::filesystem::absolute(file_).parent_path());
  watch_.watch(files);
}

void Session::reload() {
  loader_.post(
      [this, file = file_, start_flags = start_flags_]() -> Worker::Delivery {
        return [this, loaded = load(file, start_flags)] {
          loaded_ = loaded;
          ++loads_;
          load_error_.clear();
          watch_files();
        };
      },
      [this](const std::string& message) {
        load_error_ = message;
        watch_files();
      });
}

Technique Session::technique() const {
  const auto name = flags.get("--technique");
  return name ? parse_technique(*name) : loaded_.technique;
}

Request Session::wanted() const {
  Request request{flags.applying_to(technique()), technique(), split, loads_};
  // Other flags can imply a technique, and those may have changed since the start.
  request.flags.set("--technique", std::string(to_string(request.technique)));
  return request;
}

void Session::update(Clock::time_point now) {
  for (Worker* worker : {&loader_, &drafts_, &full_sizes_, &explainer_, &saver_}) worker->deliver();
  if (now - last_watch_ >= kWatchInterval) {
    last_watch_ = now;
    if (watch_.changed()) reload();
  }
  const std::chrono::duration<double> elapsed = now - std::exchange(last_update_, now);
  if (playing && animation_seconds() > 0) set_time(std::fmod(time() + elapsed.count(), animation_seconds()));

  if (Request request = wanted(); request != request_) {
    request_ = std::move(request);
    ++request_number_;
    last_change_ = now;
    full_size_asked_ = draft_scale_ == 1 && !is_traced();
    is_rough_ = false;
    pixel_asked_.reset();
    render(drafts_, draft_renderer_, draft_scale_, 1);
  }
  if (now - last_change_ >= kRestBeforeFullSize) {
    if (!full_size_asked_ && !(is_rough_ && full_sizes_.busy())) {
      is_rough_ = is_traced() && !is_rough_;
      full_size_asked_ = !is_rough_;
      render(full_sizes_, full_renderer_, 1, is_rough_ ? std::optional(4) : std::nullopt);
    }
    if (std::exchange(pixel_asked_, pixel_to_explain) != pixel_to_explain) explain_pixel();
  }
  if (save_asked_ && !saver_.busy()) save_picture();
}

bool Session::settled() const {
  return wanted() == request_ && full_size_asked_ && pixel_asked_ == pixel_to_explain && !save_asked_ &&
         !drafts_.busy() && !full_sizes_.busy() && !explainer_.busy() && !loader_.busy() && !saver_.busy();
}

void Session::render(Worker& worker, Renderer& renderer, double scale, std::optional<int> samples) {
  // Of one request, the full-size picture counts as newer than the draft.
  const bool is_draft = &worker == &drafts_;
  const int asked = request_number_, number = 2 * asked + (is_draft ? 0 : 1);
  const auto give_up_if_outdated = [=, this](double) {
    if (!is_draft && asked != request_number_) throw Error(kOutdated);
  };
  const Refinement refinement{is_traced() ? samples : std::nullopt, give_up_if_outdated};
  worker.post(
      [=, this, &renderer, scene = loaded_.scene, request = request_]() -> Worker::Delivery {
        const auto picture = std::make_shared<const Picture>(take_picture(renderer, scene, request, scale, refinement));
        return [=, this] {
          if (is_draft) draft_scale_ = next_draft_scale(scale, picture->all_milliseconds);
          if (number < shown_number_) return;
          shown_number_ = number;
          picture_ = picture;
          render_error_.clear();
        };
      },
      [=, this](const std::string& message) {
        if (number < shown_number_ || message.ends_with(kOutdated)) return;
        shown_number_ = number;
        render_error_ = message;
      });
}

void Session::explain_pixel() {
  if (!pixel_to_explain) return explanation_.clear();
  explainer_.post(
      [this, scene = loaded_.scene, request = request_, pixel = *pixel_to_explain]() -> Worker::Delivery {
        RenderOptions options = request.flags.read().render;
        options.backend = Backend::cpu;
        return [this, text = to_string(explain(scene, options, pixel[0], pixel[1]))] { explanation_ = text; };
      },
      [this](const std::string& message) { explanation_ = message; });
}

void Session::move_camera(const std::function<void(Orbit&)>& move) {
  if (!orbit_) {
    try {
      const RenderOptions options = wanted().flags.read().render;
      const CameraPose start = camera_pose(loaded_.scene, options);
      orbit_.emplace(start, start.up);
    } catch (const Error& error) {
      render_error_ = error.what();
      return;
    }
  }
  move(*orbit_);
  const CameraPose pose = orbit_->pose();
  flags.take_camera_of({});
  flags.set("--position", pose.position);
  flags.set("--target", pose.target);
  flags.set("--fov", fmt::format("{}", pose.fov_degrees));
  if (pose.orthographic) flags.set("--orthographic");
}

void Session::reset_camera(std::optional<int> index) {
  orbit_.reset();
  flags.take_camera_of(index ? ViewFlags() : start_flags_);
  if (index) flags.set("--camera", std::to_string(*index));
}

double Session::animation_seconds() const {
  const std::string chosen = flags.get("--animation").value_or("0");
  const auto& animations = info().animations;
  for (const SceneInfo::Animation& animation : animations) {
    if (animation.name == chosen && flags.get("--animation")) return animation.seconds;
  }
  for (std::size_t i = 0; i < animations.size(); ++i) {
    if (std::to_string(i) == chosen) return animations[i].seconds;
  }
  return 0;
}

double Session::time() const {
  double seconds = 0;
  options::read_value(flags.get("--time").value_or("0"), seconds);
  return seconds;
}

void Session::set_time(double seconds) {
  // A view that is fitted to each pose would jump about.
  if (!flags.get("--camera") && !orbit_) move_camera([](Orbit&) {});
  flags.set("--time", fmt::format("{:.4f}", seconds));
}

std::string Session::render_command() const {
  const bool is_stuck = !render_error_.empty() && picture_ != nullptr;
  return (is_stuck ? picture_->request : wanted()).flags.render_command(file_);
}

void Session::save() {
  playing = false;
  save_asked_ = true;
}

void Session::save_picture() {
  const bool is_coming = !full_size_asked_ || drafts_.busy() || full_sizes_.busy();
  if (is_coming) return;
  save_asked_ = false;
  if (!picture_) return;
  saver_.post(
      [this, picture = picture_, file = file_]() -> Worker::Delivery {
        const std::filesystem::path name = free_picture_name(file);
        save_image(picture->image, name);
        return [this, name] { notice = "Saved " + name.string(); };
      },
      [this](const std::string& message) { notice = message; });
}

}  // namespace sheer::viewer
