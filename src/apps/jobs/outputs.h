#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "apps/jobs/names.h"
#include "apps/jobs/pictures.h"

namespace sheer::jobs {

/// Where files go.
struct Destination {
  /// Called before each is written. Gives the path to write it to, in a folder that exists. Throws `Error` to refuse
  /// it.
  std::function<std::filesystem::path(const std::filesystem::path&)> place;
  std::filesystem::path temporary_folder{};  ///< By default, beside each file.
};

/// Writes the files of one scene. It keeps references to all that it is given. Each member throws `Error`.
class SceneWriter {
 public:
  SceneWriter(const Scene& scene, const PictureFlags& flags, PictureMaker& maker, Naming naming,
              const Destination& destination);

  struct Variant {
    std::string option, in_name;
  };
  /// Those that the flags ask for; at least one.
  const std::vector<Variant>& variants() const { return variants_; }

  /// One of `pictures_to_write`, with its maps.
  void write_picture(const Variant& variant, std::optional<int> frame);

  /// Of the pictures of that variant. `path` is under the same folder as their names are.
  void write_cameras(const Variant& variant, const std::filesystem::path& path);
  void write_atlas(const Variant& variant, const std::filesystem::path& path);

 private:
  void write(const std::filesystem::path& path, std::span<const std::uint8_t> bytes) const;
  void write_film(Sequence& sequence, const std::filesystem::path& path);
  void write_maps(const std::vector<DataMap>& maps, Sequence& sequence, const std::filesystem::path& picture);
  /// The corners of the box around the rest pose, in the cameras' space.
  std::array<std::array<double, 3>, 2> bounds() const;

  const Scene& scene_;
  const PictureFlags& flags_;
  PictureMaker& maker_;
  Naming naming_;
  const Destination& destination_;
  std::vector<Variant> variants_;
  std::optional<Normalization> normalization_;
};

/// In that format, bled if the flags say so.
std::vector<std::uint8_t> encode_picture(const Image& image, ImageFormat format, const PictureFlags& flags);

/// All that `sheer render` writes. `after_each_picture` may be empty. Returns the files.
std::vector<std::filesystem::path> write_all(const Scene& scene, const PictureFlags& flags, PictureMaker& maker,
                                             const Naming& naming, const std::function<void()>& after_each_picture);

}  // namespace sheer::jobs
