#include "apps/jobs/pictures.h"

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "apps/jobs/sheet.h"
#include "base/fail.h"

namespace sheer::jobs {

void PictureMaker::render(const Scene& scene, Sequence& sequence, std::optional<int> frame, Picture& out) {
  MapOptions wanted = flags_.maps.options;
  if (frame && std::ranges::count(wanted.maps, Map::flow) > 0)
    wanted.next_options = sequence.at(sequence.after(*frame));
  const RenderOptions& options = sequence.at(frame);
  renderer_.render(scene, options, out.image, wanted, out.maps);
  shows_any_ = shows_any_ || renderer_.why_blank().empty();
  for (DataMap& map : out.maps) {
    if (flags_.sheet.wanted && map.kind == Map::normal)
      map = sprite_normals_.draw(scene, options, flags_.maps.options, out.image);
  }
  for (const std::vector<std::string>* lines : {&flags_.sequence.file_views.warnings, &renderer_.warnings()}) {
    std::ranges::copy_if(*lines, std::back_inserter(warnings_),
                         [&](const std::string& line) { return std::ranges::count(warnings_, line) == 0; });
  }
  if (after_each_frame) after_each_frame();
}

void PictureMaker::warn_if_cropped(const Scene& scene, const RenderOptions& options, const Image& frame) {
  const std::optional<Size> size = crop_check_.size_that_fits(scene, options, {frame.width(), frame.height()});
  if (!size) return;
  const std::vector<std::filesystem::path> files = scene.info().files;
  const std::string line = message("{}: `pixels_per_unit` crops the model; a `size` of {}x{} would fit",
                                   files.empty() ? "the scene" : files[0].string(), size->width, size->height);
  if (flags_.load.strict) throw_error(line);
  if (std::ranges::count(warnings_, line) == 0) warnings_.push_back(line);
}

const Picture& PictureMaker::draw(const Scene& scene, Sequence& sequence, std::optional<int> frame) {
  if (flags_.sheet.wanted) {
    draw_sheet(scene, sequence);
  } else {
    render(scene, sequence, frame, picture_);
    warn_if_cropped(scene, sequence.at(frame), picture_.image);
  }
  return picture_;
}

void PictureMaker::draw_sheet(const Scene& scene, Sequence& sequence) {
  Picture cell;
  render(scene, sequence, 0, cell);
  warn_if_cropped(scene, sequence.at(0), cell.image);
  const SheetLayout layout(flags_, sequence.frame_count(), {cell.image.width(), cell.image.height()});
  picture_ = {Image(layout.size().width, layout.size().height, cell.image.space()), cell.maps};
  for (DataMap& map : picture_.maps) {
    map.width = layout.size().width, map.height = layout.size().height;
    map.values.assign(picture_.image.pixels().size() * map.channels, 0);
  }
  for (int frame = 0; frame < sequence.frame_count(); ++frame) {
    if (frame > 0) render(scene, sequence, frame, cell);
    if (layout.cell() != Size{cell.image.width(), cell.image.height()})
      throw Error("the frames of a sprite sheet must have one size");
    layout.place(frame, 4, &cell.image.at(0, 0).r, &picture_.image.at(0, 0).r);
    for (std::size_t i = 0; i < cell.maps.size(); ++i)
      layout.place(frame, cell.maps[i].channels, cell.maps[i].values.data(), picture_.maps[i].values.data());
  }
}

}  // namespace sheer::jobs
