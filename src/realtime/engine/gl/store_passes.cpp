#include "realtime/engine/gl/store_passes.h"
#include <fmt/format.h>

#include "base/fail.h"
#include "realtime/engine/techniques.h"

namespace sheer::engine::gl {
namespace {

constexpr scene::BlendEquation kReplace{}, kMultiply{scene::BlendFactor::zero, scene::BlendFactor::src_color};
constexpr int kSumTarget = 0, kThrough = 1, kLayer = 2, kLayerThrough = 3;

StorePass overlay(std::string what, int output, scene::BlendEquation blend, std::string_view shader, int first,
                  std::optional<int> second = {}) {
  return {std::move(what), {output}, {}, blend, Store::none, shader, {first, second.value_or(first)}};
}

void add_multiply_and_sum(std::vector<StorePass>& passes) {
  passes.push_back(overlay("Dim the picture by what gets through", StorePass::kPicture, kMultiply, "copy", kThrough));
  passes.push_back(overlay("Add the layers' light", StorePass::kPicture, kSum, "copy", kSumTarget));
}

}  // namespace

std::vector<StorePass> store_passes(const Composite& step) {
  std::vector<StorePass> passes;
  switch (step.method) {
    case Composite::Method::peel:
      for (int layer = 0; layer < step.layers; ++layer) {
        passes.push_back({fmt::format("Peel layer {}, into a copy of the opaque depth{}", layer + 1,
                                      layer == 0 ? "" : "; discard what is no farther than the layer before"),
                          {kLayer, kLayerThrough},
                          {{kLayer, 0}, {kLayerThrough, 1}},
                          kReplace,
                          Store::peel});
        if (layer == 0) passes.back().clears.insert(passes.back().clears.end(), {{kSumTarget, 0}, {kThrough, 1}});
        passes.push_back(overlay("Add it under those before", kSumTarget, kSum, "product", kLayer, kThrough));
        passes.push_back(overlay("Keep what gets through", kThrough, kMultiply, "copy", kLayerThrough));
      }
      add_multiply_and_sum(passes);
      break;
    case Composite::Method::linked_list:
      passes.push_back({fmt::format("Link each fragment into its pixel's list, from a zeroed pool of {} for each pixel",
                                    step.layers),
                        {kSumTarget},
                        {},
                        kReplace,
                        Store::append});
      passes.push_back({"After a memory barrier, sort and blend each list",
                        {kSumTarget, kThrough},
                        {},
                        kReplace,
                        Store::none,
                        "lists",
                        {kLayer, kLayer}});
      add_multiply_and_sum(passes);
      break;
    case Composite::Method::mlab: {
      StorePass insert{"Insert each fragment by depth and merge the last two, with framebuffer fetch or ordered views",
                       {},
                       {},
                       kReplace,
                       Store::mlab};
      for (int target = 0; target < step.layers + (step.layers + 3) / 4; ++target) {
        insert.outputs.push_back(target);
        insert.clears.emplace_back(target, 0);
      }
      passes.push_back(insert);
      for (int layer = step.layers; layer-- > 0;)
        passes.push_back(overlay(fmt::format("Blend layer {}", layer + 1), StorePass::kPicture, kOver, "copy", layer));
      break;
    }
    case Composite::Method::moments:
      passes.push_back({"Sum the absorbance, -ln(1 - alpha), and its four moments in warped depth",
                        {1, 2},
                        {{1, 0}, {2, 0}},
                        kSum,
                        Store::moments});
      passes.push_back({"Sum the colours, each times the transmittance that the moments give",
                        {kSumTarget},
                        {{kSumTarget, 0}},
                        kSum,
                        Store::moment_sum,
                        {},
                        {1, 2}});
      passes.push_back(overlay("Scale the sum to the total absorbance, and blend it", StorePass::kPicture, kOver,
                               "moments", kSumTarget, 1));
      break;
    case Composite::Method::every:
      fail("only the cpu back end blends every fragment in depth order");
  }
  return passes;
}

DrawPass with_state_of(const StorePass& pass, DrawPass step) {
  step.pass.blend = {pass.blend, pass.blend, {}};
  step.pass.depth_write = pass.store == Store::peel;
  if (pass.store == Store::append) step.pass.color_mask = {};
  return step;
}

}  // namespace sheer::engine::gl
