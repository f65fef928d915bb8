#include <algorithm>
#include <bit>
#include <map>
#include <set>

#include "base/encoded_bitmap.h"
#include "base/tasks.h"
#include "renderer/material/cards.h"
#include "renderer/material/compiled.h"
#include "renderer/material/texel_density.h"

namespace sheer::material {
namespace {

/// A mipmap for each cutoff is a little truer in colour, but is not worth its memory where an image has many cutoffs.
void share_cutoffs(const std::vector<Input*>& inputs) {
  constexpr std::size_t kMostCutoffs = 4;
  std::map<const Bitmap*, std::set<float>> cutoffs;
  const auto is_cutout = [](const Input* input) { return input->options.weighting == texture::Weighting::passing; };
  for (const Input* input : inputs) {
    if (is_cutout(input)) cutoffs[input->use->bitmap.get()].insert(input->options.cutoff);
  }
  for (Input* input : inputs) {
    if (!is_cutout(input)) continue;
    const std::set<float>& all = cutoffs[input->use->bitmap.get()];
    if (all.size() > kMostCutoffs) input->options.cutoff = *std::next(all.begin(), std::ssize(all) / 2);
  }
}

/// Where alpha is all or nothing, every cutoff passes the same texels, and those are the ones that have alpha. So the
/// inputs that read such an image need only one weighted mipmap.
void share_weighting(std::vector<Input*> readers, Cache& cache) {
  std::erase_if(readers, [](const Input* input) { return input->options.weighting == texture::Weighting::equal; });
  const auto weighting_of = [](const Input* input) {
    const bool is_passing = input->options.weighting == texture::Weighting::passing;
    return is_passing ? input->options.cutoff : 0;
  };
  if (readers.empty()) return;
  const auto [least, greatest] = std::ranges::minmax(readers, {}, weighting_of);
  if (weighting_of(least) == weighting_of(greatest) || !has_hard_alpha(*least->use, cache)) return;
  const texture::MipmapOptions shared = least->options;
  for (Input* input : readers) input->options.weighting = shared.weighting, input->options.cutoff = shared.cutoff;
}

void choose_sizes(const std::vector<Input*>& inputs, const geometry::View& view, Cache& cache) {
  const auto texels_per_pixel = least_texels_per_pixel(view, cache);
  for (Input* input : inputs) {
    const Bitmap& image = *input->use->bitmap;
    const auto found = texels_per_pixel.find(&image);
    if (found == texels_per_pixel.end()) continue;
    const int most = std::bit_width(static_cast<unsigned>(std::max(image.width, image.height) / kLeastReducedSide));
    // The density errs low, and holds only where a surface is nearest and faces the camera. For inputs that show less
    // than colour does, that small part is not worth four times the memory.
    const double density = found->second * (input->filter.quick ? 1.25 : 1);
    input->options.halvings = std::min(texture::level_for(density, input->filter), most - 1);
  }
}

void find_mipmaps(const std::vector<Input*>& inputs, Cache& cache) {
  // The inputs that read one image are one task, so that no thread waits for another.
  std::map<const Bitmap*, std::vector<Input*>> readers;
  std::vector<Task> tasks;
  for (Input* input : inputs) {
    const ImageHeader header = header_of(input->use->bitmap);
    std::vector<Input*>& group = readers[input->use->bitmap.get()];
    if (group.empty()) {
      constexpr std::uint64_t kCostOfEncodedByte = 32;
      tasks.push_back({header.decoded_bytes() + kCostOfEncodedByte * header.encoded_bytes, [&group, &cache] {
                         share_weighting(group, cache);
                         for (Input* one : group)
                           one->mipmap = texture::mipmap_of(one->use->bitmap, one->options, cache);
                       }});
    }
    group.push_back(input);
  }
  run_tasks(tasks);
}

bool have_same_coordinates(const scene::TextureUse& a, const scene::TextureUse& b) {
  return a.uv_set == b.uv_set && a.uv_transform == b.uv_transform;
}

void share_taps(CompiledMaterial& compiled) {
  const auto can_join = [](const Input& input, const Input& first) {
    return input.mipmap && input.sample < 0 && input.filter.nearest == first.filter.nearest &&
           have_same_coordinates(*input.use, *first.use) && texture::have_same_taps(*input.mipmap, *first.mipmap);
  };
  int samples = 0;
  for (const Input& first : compiled.inputs) {
    if (!first.mipmap || first.sample >= 0) continue;
    const bool is_new =
        compiled.shared_taps.empty() || !have_same_coordinates(*compiled.shared_taps.back().use, *first.use);
    SharedTaps group{first.use, first.filter, {}, is_new};
    // Opacity is also sampled without the other inputs, and must come out the same.
    const bool takes_others = &first != &compiled.input(Slot::base_color);
    for (Input& input : compiled.inputs) {
      if (!can_join(input, first)) continue;
      const auto index = std::ranges::find(group.mipmaps, input.mipmap.get()) - group.mipmaps.begin();
      if (index == std::ssize(group.mipmaps)) {
        if (&input != &first && (!takes_others || input.filter != first.filter)) continue;
        group.mipmaps.push_back(input.mipmap.get());
      }
      input.sample = samples + static_cast<int>(index);
    }
    samples += static_cast<int>(group.mipmaps.size());
    compiled.shared_taps.push_back(std::move(group));
  }
}

}  // namespace

void load_textures(std::span<CompiledMaterial* const> materials, Cache& cache, const geometry::View* view) {
  std::vector<Input*> inputs;
  for (CompiledMaterial* compiled : materials) {
    for (Input& input : compiled->inputs) {
      if (input.use != nullptr) inputs.push_back(&input);
    }
  }
  if (inputs.empty()) return;
  share_cutoffs(inputs);
  if (view != nullptr) choose_sizes(inputs, *view, cache);
  find_mipmaps(inputs, cache);
  for (Input* input : inputs) {
    if (!input->mipmap->constant()) continue;
    input->constant = input->mipmap->mean();
    input->mipmap = nullptr;
  }
  for (CompiledMaterial* compiled : materials) share_taps(*compiled);
}

}  // namespace sheer::material
