#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "apps/jobs/dataset_files.h"
#include "apps/jobs/outputs.h"

namespace sheer::jobs {

/// Names and writes the folder of one scene that `flags.dataset` asks for: the pictures with their maps, the cameras,
/// and a cloud of points. It keeps references to all that it is given. Each member throws `Error`.
class DatasetWriter {
 public:
  /// `folder` is relative to `home`, and is written under `staging` if that is given, as for a `SceneWriter`.
  DatasetWriter(const Scene& scene, const PictureFlags& flags, PictureMaker& maker, std::filesystem::path folder,
                std::filesystem::path home = {}, std::filesystem::path staging = {});

  /// All that `write` writes.
  std::vector<std::filesystem::path> files() const;

  /// `after_each_picture` may be empty.
  void write(const std::function<void()>& after_each_picture);

 private:
  struct Description {
    const char* name;
    std::function<std::string()> text;
  };

  std::vector<Description> descriptions() const;
  SceneWriter writer_of(int view) const;
  void check_lens(const PinholeCamera& camera) const;
  void find_points();

  const Scene& scene_;
  const PictureFlags& flags_;
  PictureMaker& maker_;
  std::filesystem::path folder_, home_, staging_;
  UpAxis up_ = UpAxis::y;  // of the model
  std::optional<Normalization> normalization_;
  std::vector<DatasetView> views_;
  std::vector<DatasetPoint> points_;
};

/// Plans and then writes the dataset of `sheer render`, into the folder that `naming` gives. Returns the files.
std::vector<std::filesystem::path> write_dataset(const Scene& scene, const PictureFlags& flags, PictureMaker& maker,
                                                 const Naming& naming, bool force,
                                                 const std::function<void()>& after_each_picture);

}  // namespace sheer::jobs
