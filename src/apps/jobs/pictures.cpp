#include "apps/jobs/pictures.h"

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "apps/jobs/sheet.h"
#include "sheer/error.h"

namespace sheer::jobs {

void PictureMaker::render(const Scene& scene, const RenderOptions& options, Picture& out) {
  renderer_.render(scene, options, out.image, flags_.maps.options, out.maps);
  for (const std::vector<std::string>* lines : {&flags_.sequence.file_views.warnings, &renderer_.warnings()}) {
    std::ranges::copy_if(*lines, std::back_inserter(warnings_),
                         [&](const std::string& line) { return std::ranges::count(warnings_, line) == 0; });
  }
  if (after_each_frame) after_each_frame();
}

const Picture& PictureMaker::draw(const Scene& scene, Sequence& sequence, std::optional<int> frame) {
  flags_.sheet.wanted ? draw_sheet(scene, sequence) : render(scene, sequence.at(frame), picture_);
  return picture_;
}

void PictureMaker::draw_sheet(const Scene& scene, Sequence& sequence) {
  Picture cell;
  render(scene, sequence.at(0), cell);
  const SheetLayout layout(flags_, {cell.image.width(), cell.image.height()});
  picture_ = {Image(layout.size().width, layout.size().height, cell.image.space()), cell.maps};
  for (DataMap& map : picture_.maps) {
    map.width = layout.size().width, map.height = layout.size().height;
    map.values.assign(picture_.image.pixels().size() * map.channels, 0);
  }
  for (int frame = 0; frame < flags_.sequence.frame_count(); ++frame) {
    if (frame > 0) render(scene, sequence.at(frame), cell);
    if (layout.cell() != Size{cell.image.width(), cell.image.height()})
      throw Error("the frames of a sprite sheet must have one size");
    layout.place(frame, 4, &cell.image.at(0, 0).r, &picture_.image.at(0, 0).r);
    for (std::size_t i = 0; i < cell.maps.size(); ++i)
      layout.place(frame, cell.maps[i].channels, cell.maps[i].values.data(), picture_.maps[i].values.data());
  }
}

}  // namespace sheer::jobs
