#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "apps/viewer/file_watch.h"
#include "apps/viewer/orbit.h"
#include "apps/viewer/picture.h"
#include "apps/viewer/worker.h"

namespace sheer::viewer {

/// One file on view. The interface changes what is wanted, and calls `update` each frame; all that is slow happens on
/// other threads, which call `wake` when they have a result.
class Session {
 public:
  using Clock = std::chrono::steady_clock;

  /// Throws `Error` if the file cannot be read, or not drawn with these flags.
  Session(std::filesystem::path file, const ViewFlags& flags, const std::function<void()>& wake);

  ~Session() { ++request_number_; }  // which stops a traced picture

  void update(Clock::time_point now = Clock::now());
  /// Whether the picture, and the explanation, are those that are wanted.
  bool settled() const;

  const std::filesystem::path& file() const { return file_; }
  const SceneInfo& info() const { return loaded_.info; }
  const std::vector<std::string>& warnings() const { return loaded_.scene.warnings(); }
  void reload();

  ViewFlags flags;
  bool split = false;
  bool playing = false;
  Technique technique() const;

  /// Calls `move` on the camera, which from then on is the viewer's own.
  void move_camera(const std::function<void(Orbit&)>& move);
  /// Looks through one of the file's cameras or, given none, as at the start.
  void reset_camera(std::optional<int> index = {});

  double animation_seconds() const;
  double time() const;
  void set_time(double seconds);

  /// The last one that could be drawn; null at first.
  const std::shared_ptr<const Picture>& picture() const { return picture_; }
  /// Why the file did not reload, or why the picture is not the wanted one; else empty.
  const std::string& error() const { return load_error_.empty() ? render_error_ : load_error_; }

  /// The command that gives the picture that is shown, or is on its way.
  std::string render_command() const;
  /// Writes that picture into the working directory, under a name that is free. `notice` will say which.
  void save();
  std::string notice;

  std::optional<std::array<int, 2>> pixel_to_explain;
  const std::string& explanation() const { return explanation_; }

 private:
  struct Loaded {
    Scene scene;
    SceneInfo info;
    Technique technique = Technique::exact;  // until another is chosen
  };
  static Loaded load(const std::filesystem::path& file, const ViewFlags& flags);
  Request wanted() const;
  void watch_files();
  bool is_traced() const { return request_.flags.get("--light") == "traced"; }
  void render(Worker& worker, Renderer& renderer, double scale, std::optional<int> samples);
  void explain_pixel();
  void save_picture();

  std::filesystem::path file_;
  ViewFlags start_flags_;
  FileWatch watch_;
  Loaded loaded_;
  int loads_ = 0;
  std::optional<Orbit> orbit_;

  Request request_;  // the last that was wanted
  std::atomic<int> request_number_ = 0;
  int shown_number_ = 0;
  bool is_rough_ = false;  // the full-size picture that was last asked for has few samples
  bool full_size_asked_ = false, save_asked_ = false;
  double draft_scale_ = 0.25;
  Clock::time_point last_update_, last_change_, last_watch_;
  std::shared_ptr<const Picture> picture_;
  std::optional<std::array<int, 2>> pixel_asked_;
  std::string explanation_, load_error_, render_error_;

  // Drafts have a thread of their own, so that a slow full-size picture never holds up the camera.
  Renderer draft_renderer_, full_renderer_;
  Worker drafts_, full_sizes_, explainer_, loader_, saver_;
};

}  // namespace sheer::viewer
