#include "apps/jobs/dataset.h"

#include <algorithm>
#include <cmath>

#include "apps/jobs/camera_axes.h"
#include "base/fail.h"
#include "formats/os/files.h"
#include "sheer/inspect.h"

namespace sheer::jobs {
namespace {

namespace fs = std::filesystem;

// Readers of COLMAP's folders hold out every eighth picture by name (Mildenhall and others, 2019), so all layouts do.
constexpr int kTestEvery = 8;
constexpr std::size_t kMostPoints = 100'000;

fs::path picture_pattern(DatasetLayout layout, int view) {
  if (layout != DatasetLayout::nerf) return "images/frame_######.png";
  return view % kTestEvery == 0 ? "test/r_#.png" : "train/r_#.png";
}

/// The same view in about that many pixels, if it has more.
PinholeCamera coarser(PinholeCamera camera, double pixels) {
  const Size size = camera.size;
  const double scale = std::min(std::sqrt(pixels / size.width / size.height), 1.0);
  camera.size = {std::max(static_cast<int>(size.width * scale), 1), std::max(static_cast<int>(size.height * scale), 1)};
  for (double* length : {&camera.fx, &camera.cx}) *length *= static_cast<double>(camera.size.width) / size.width;
  for (double* length : {&camera.fy, &camera.cy}) *length *= static_cast<double>(camera.size.height) / size.height;
  return camera;
}

/// The point at that depth behind a place in the camera's picture.
std::array<double, 3> point_behind(const PinholeCamera& camera, const std::array<double, 2>& pixel, double depth) {
  const double spread = camera.orthographic ? 1 : depth;
  const double x = (pixel[0] - camera.cx) / camera.fx * spread, y = (camera.cy - pixel[1]) / camera.fy * spread;
  std::array<double, 3> point{};
  for (int i = 0; i < 3; ++i) {
    const std::array<double, 4>& row = camera.world_from_camera[i];
    point[i] = row[0] * x + row[1] * y - row[2] * depth + row[3];
  }
  return point;
}

}  // namespace

DatasetWriter::DatasetWriter(const Scene& scene, const PictureFlags& flags, PictureMaker& maker, fs::path folder,
                             fs::path home, fs::path staging)
    : scene_(scene),
      flags_(flags),
      maker_(maker),
      folder_(std::move(folder)),
      home_(std::move(home)),
      staging_(std::move(staging)) {
  Sequence sequence(scene, flags, flags.render.variant);
  up_ = camera_pose(scene, sequence.at(0)).up;
  if (flags.render.camera.normalize) normalization_ = normalization_of(scene);
  for (int view = 0; view < flags.sequence.frame_count(); ++view) {
    views_.push_back({numbered_path(picture_pattern(*flags.dataset, view), view),
                      turned(maker.camera(scene, sequence.at(view)), up_, UpAxis::z), view % kTestEvery == 0});
    check_lens(views_.back().camera);
  }
}

void DatasetWriter::check_lens(const PinholeCamera& camera) const {
  if (camera.orthographic && flags_.dataset != DatasetLayout::nerfstudio)
    fail("only `dataset=nerfstudio` has orthographic cameras");
  if (flags_.dataset != DatasetLayout::nerf) return;
  constexpr double kPixels = 0.01;
  const PinholeCamera& first = views_[0].camera;
  const double error =
      std::max({std::abs(camera.fx - first.fx), std::abs(camera.fy - first.fx),
                std::abs(camera.cx - first.size.width / 2.0), std::abs(camera.cy - first.size.height / 2.0)});
  if (camera.size != first.size || error > kPixels)
    fail("`dataset=nerf` has one lens for all views, centred and with square pixels; use `dataset=nerfstudio`");
}

SceneWriter DatasetWriter::writer_of(int view) const {
  // As the name, the folder's own text is not taken for a pattern.
  return {scene_, flags_, maker_, {"{name}" / picture_pattern(*flags_.dataset, view), folder_}, home_, staging_};
}

std::vector<DatasetWriter::Description> DatasetWriter::descriptions() const {
  const auto cloud = [this] { return points_as_ply(points_); };
  if (flags_.dataset == DatasetLayout::nerf) {
    const auto for_testing = [this] { return nerf_transforms(views_, true, normalization_); };
    return {{"transforms_train.json", [this] { return nerf_transforms(views_, false, normalization_); }},
            {"transforms_val.json", for_testing},
            {"transforms_test.json", for_testing},
            {"points3d.ply", cloud}};
  }
  if (flags_.dataset == DatasetLayout::nerfstudio) {
    return {{"transforms.json", [this] { return nerfstudio_transforms(views_, "sparse_pc.ply", normalization_); }},
            {"sparse_pc.ply", cloud}};
  }
  return {{"sparse/0/cameras.txt", [this] { return colmap_cameras(views_); }},
          {"sparse/0/images.txt", [this] { return colmap_images(views_, points_); }},
          {"sparse/0/points3D.txt", [this] { return colmap_points(points_); }},
          // 3DGS makes this file if it is absent, and would then keep it when the dataset is written again.
          {"sparse/0/points3D.ply", cloud},
          {"sparse/0/test.txt", [this] { return colmap_test_list(views_); }}};
}

std::vector<fs::path> DatasetWriter::files() const {
  std::vector<fs::path> files;
  std::array writers{writer_of(0), writer_of(1)};
  for (int view = 0; view < std::ssize(views_); ++view) {
    const SceneWriter& writer = writers[views_[view].is_for_testing ? 0 : 1];
    std::ranges::copy(writer.files_of_picture(writer.variants()[0], view), std::back_inserter(files));
  }
  for (const Description& description : descriptions()) files.push_back(folder_ / description.name);
  return files;
}

/// The points are those that the pixels of small pictures see, from the views for training alone.
void DatasetWriter::find_points() {
  constexpr double kPixelsForEachPoint = 4;  // A fitted model covers about a quarter of its picture.
  Renderer renderer;
  Image picture;
  std::vector<DataMap> maps;
  Sequence sequence(scene_, flags_, flags_.render.variant);
  for (std::size_t view = 0; view < views_.size(); ++view) {
    if (views_[view].is_for_testing) continue;
    const PinholeCamera& camera = views_[view].camera;
    RenderOptions options = sequence.at(static_cast<int>(view));
    options.camera.pinhole =
        turned(coarser(camera, kPixelsForEachPoint * kMostPoints / static_cast<double>(views_.size())), UpAxis::z, up_);
    options.size = options.camera.pinhole->size, options.light = LightMode::fast, options.ground.reset();
    options.background = StraightRgba{}, options.background_file.clear(), options.background_pixels.reset();
    options.show_environment = false;
    renderer.render(scene_, options, picture, {.maps = {Map::depth}, .surface = flags_.maps.options.surface}, maps);
    const Pixels colors = to_pixels(picture);
    for (int i = 0; i < std::ssize(maps[0].values); ++i) {
      if (maps[0].values[i] == 0) continue;
      const int x = i % colors.width, y = i / colors.width;
      const std::array pixel{(x + 0.5) * camera.size.width / colors.width,
                             (y + 0.5) * camera.size.height / colors.height};
      const std::uint8_t* color = &std::get<0>(colors.samples)[std::size_t{4} * i];
      points_.push_back({point_behind(camera, pixel, maps[0].values[i]), {color[0], color[1], color[2]}, view, pixel});
    }
  }
  if (points_.size() <= kMostPoints) return;
  for (std::size_t i = 0; i < kMostPoints; ++i) points_[i] = points_[i * points_.size() / kMostPoints];
  points_.resize(kMostPoints);
}

void DatasetWriter::write(const std::function<void()>& after_each_picture) {
  std::array writers{writer_of(0), writer_of(1)};
  for (int view = 0; view < std::ssize(views_); ++view) {
    SceneWriter& writer = writers[views_[view].is_for_testing ? 0 : 1];
    writer.write_picture(writer.variants()[0], view);
    if (after_each_picture) after_each_picture();
  }
  find_points();
  for (const Description& description : descriptions())
    os::write_text(with_its_folder((staging_.empty() ? home_ : staging_) / folder_ / description.name),
                   description.text());
}

std::vector<fs::path> write_dataset(const Scene& scene, const PictureFlags& flags, PictureMaker& maker,
                                    const Naming& naming, bool force, const std::function<void()>& after_each_picture) {
  // A client turns a folder into "FOLDER/{name}.png". With no output at all, the model's name is the folder.
  fs::path folder = naming.pattern.filename() == "{name}.png" ? naming.pattern.parent_path() : naming.pattern;
  folder = Naming{folder.empty() ? "{name}" : folder, naming.name}.of(flags, "", {});
  DatasetWriter writer(scene, flags, maker, folder);
  OutputPlan plan(force);
  plan.add_inputs(scene);
  add_inputs_of_flags(flags, plan);
  std::vector<fs::path> files = writer.files();
  for (const fs::path& file : files) plan.add_output(file, NamedBy::sheer);
  writer.write(after_each_picture);
  return files;
}

}  // namespace sheer::jobs
