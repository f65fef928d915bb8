#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "apps/jobs/map_files.h"
#include "apps/jobs/names.h"
#include "apps/jobs/output_plan.h"
#include "apps/jobs/pictures.h"

namespace sheer::jobs {

/// Names and writes the files of one scene. It keeps references to all that it is given. Each member throws `Error`.
class SceneWriter {
 public:
  /// The names are relative to `home`. Files are written under `staging` instead, if that is given, for the caller to
  /// move.
  SceneWriter(const Scene& scene, const PictureFlags& flags, PictureMaker& maker, Naming naming,
              std::filesystem::path home = {}, std::filesystem::path staging = {});

  struct Variant {
    std::string option, in_name;
  };
  /// Those that the flags ask for; at least one.
  const std::vector<Variant>& variants() const { return variants_; }

  /// The files that `write_picture` writes, the picture first.
  std::vector<std::filesystem::path> files_of_picture(const Variant& variant, std::optional<int> frame) const;

  /// One of `pictures_to_write`, with its maps.
  void write_picture(const Variant& variant, std::optional<int> frame);

  /// Of the pictures of that variant.
  void write_cameras(const Variant& variant, const std::filesystem::path& name);
  void write_atlas(const Variant& variant, const std::filesystem::path& name);

 private:
  std::filesystem::path place_for(const std::filesystem::path& name) const;
  void write_movie(Sequence& sequence, const std::filesystem::path& name);
  void write_maps(const std::vector<DataMap>& maps, Sequence& sequence, const std::filesystem::path& picture);
  void choose_png_scale(Sequence& sequence, MapNotes& notes);
  /// The corners of the box around the rest pose, in the cameras' space.
  std::array<std::array<double, 3>, 2> bounds() const;

  const Scene& scene_;
  const PictureFlags& flags_;
  PictureMaker& maker_;
  Naming naming_;
  std::filesystem::path home_, staging_;
  std::vector<Variant> variants_;
  std::optional<Normalization> normalization_;
};

/// In that format, bled if the flags say so.
std::vector<std::uint8_t> encode_picture(const Image& image, ImageFormat format, const PictureFlags& flags);

/// Adds the files that the flags name to the plan's inputs.
void add_inputs_of_flags(const PictureFlags& flags, OutputPlan& plan);

/// Plans and then writes all that `sheer render` does. `after_each_picture` may be empty. Returns the files.
std::vector<std::filesystem::path> write_all(const Scene& scene, const PictureFlags& flags, PictureMaker& maker,
                                             const Naming& naming, bool force,
                                             const std::function<void()>& after_each_picture);

}  // namespace sheer::jobs
