#include <fmt/format.h>

#include <cmath>
#include <set>
#include <tuple>

#include "realtime/inspect/pixel_error.h"
#include "realtime/inspect/technique_notes.h"
#include "realtime/inspect/traced_pixel.h"

namespace sheer::inspect {
namespace {

using Fate = ExplainedFragment::Fate;

constexpr float kStep = 1.0F / 255;
// A pixel of hair has hundreds of fragments, and the tables show them all.
constexpr std::size_t kMostOfOneKind = 4;

bool is_partial(float share) { return share > kStep && share < 1 - kStep; }
bool was_drawn(const ExplainedFragment& fragment) {
  return fragment.fate == Fate::shown || fragment.fate == Fate::hidden;
}
std::string percent(float share) { return fmt::format("{:.1f}%", 100 * share); }
std::string quoted(const ExplainedFragment& fragment) { return fmt::format("\"{}\"", fragment.object); }

class CauseFinder {
 public:
  CauseFinder(const TracedPixel& pixel, const Explanation& explanation)
      : pixel_(pixel), explanation_(explanation), fragments_(explanation.fragments) {
    for (const ExplainedFragment& fragment : explanation.exact_fragments)
      shares_[side_of(fragment)].right += fragment.share;
    for (const ExplainedFragment& fragment : fragments_) shares_[side_of(fragment)].here += fragment.share;
  }

  std::vector<std::string> find() {
    const bool differs = explanation_.exact_color && explanation_.color &&
                         largest_error(*explanation_.color, *explanation_.exact_color) > 1;
    for_each_fragment(&CauseFinder::wrong_target_alpha);
    if (!differs) return std::move(found_);
    const std::size_t traps = found_.size();
    for_each_fragment(&CauseFinder::dropped);
    for_each_fragment(&CauseFinder::out_of_order);
    for_each_fragment(&CauseFinder::seam);
    for_each_fragment(&CauseFinder::made_opaque);
    edges();
    if (found_.size() == traps) shares_and_method(traps == 0);
    return std::move(found_);
  }

 private:
  /// One side of one object, as one camera sees it. Triangles are too fine: a sample picks one of several.
  using Side = std::tuple<std::string, std::string, bool>;
  struct Contribution {
    float here = 0, right = 0;
  };
  static Side side_of(const ExplainedFragment& of) { return {of.camera, of.object, of.back_facing}; }
  const Contribution& shares_of(std::size_t i) const { return shares_.at(side_of(fragments_[i])); }
  const engine::DrawPass& step(std::size_t i) const { return pixel_.step_of(pixel_.trace.fragments[i]); }

  /// Adds the sentences that `check` has for the fragments, each once.
  void for_each_fragment(std::string (CauseFinder::*check)(std::size_t) const) {
    std::set<std::string> said;
    for (std::size_t i = 0; i < fragments_.size() && said.size() < kMostOfOneKind; ++i) {
      const std::string sentence = (this->*check)(i);
      if (!sentence.empty() && said.insert(sentence).second) found_.push_back(sentence);
    }
  }

  /// The last fragment before `i`, from the same camera, of which `test` holds.
  std::optional<std::size_t> last_before(std::size_t i, const auto& test) const {
    for (std::size_t j = i; j-- > 0;) {
      if (fragments_[j].camera == fragments_[i].camera && test(j)) return j;
    }
    return std::nullopt;
  }

  std::string wrong_target_alpha(std::size_t i) const {
    using scene::BlendFactor;
    const scene::Pass& pass = step(i).pass;
    const float alpha = fragments_[i].color.a;
    const bool squares =
        pass.blend.alpha == scene::BlendEquation{BlendFactor::src_alpha, BlendFactor::one_minus_src_alpha};
    if (!squares || !pass.color_mask[3] || !was_drawn(fragments_[i]) || !is_partial(alpha)) return {};
    return fmt::format(
        "{} blends alpha too with SrcAlpha OneMinusSrcAlpha, which squares its {:.3g} and leaves the target's alpha at "
        "{:.3g}, a number that means nothing; give alpha the factors One OneMinusSrcAlpha.",
        quoted(fragments_[i]), alpha, fragments_[i].after.a);
  }

  std::string dropped(std::size_t i) const {
    const ExplainedFragment& fragment = fragments_[i];
    const auto [here, right] = shares_of(i);
    if (right - here <= kStep) return {};
    const std::string loss =
        fmt::format("exact gives it {} of the pixel, and here it has {}.", percent(right), percent(here));
    if (fragment.fate == Fate::failed_alpha_test) {
      const std::string test = step(i).alpha_to_coverage                       ? "Alpha-to-coverage gave no sample to"
                               : step(i).threshold != engine::Threshold::fixed ? "This pixel's threshold dropped"
                                                                               : "The alpha test dropped";
      return fmt::format("{} {}, whose alpha is {:.3g}; {}", test, quoted(fragment), fragment.color.a, loss);
    }
    if (fragment.fate != Fate::failed_depth_test) return {};
    const auto blocker = last_before(i, [&](std::size_t j) {
      return step(j).pass.depth_write && pixel_.trace.fragments[j].written > 0 && fragments_[j].depth <= fragment.depth;
    });
    if (!blocker)
      return fmt::format("The depth test dropped {} at depth {:.6g}; {}", quoted(fragment), fragment.depth, loss);
    const ExplainedFragment& front = fragments_[*blocker];
    return fmt::format(
        "The depth test dropped {} at depth {:.6g}, since {} (alpha {:.3g}) had written depth {:.6g}; {}",
        quoted(fragment), fragment.depth, front.object == fragment.object ? "its own surface" : quoted(front),
        front.color.a, front.depth, loss);
  }

  std::string out_of_order(std::size_t i) const {
    constexpr double kSameDepth = 1e-5;
    const ExplainedFragment& late = fragments_[i];
    if (late.fate != Fate::shown || step(i).source == engine::Source::weighted || step(i).stored) return {};
    const auto covered = last_before(i, [&](std::size_t j) {
      const bool overlap = fragments_[j].coverage + late.coverage > 1 + kStep;
      const double depth = fragments_[j].depth;
      return was_drawn(fragments_[j]) && overlap && depth + kSameDepth * std::abs(depth) < late.depth;
    });
    if (!covered) return {};
    const ExplainedFragment& early = fragments_[*covered];
    if (step(i).at_far_plane) {
      return fmt::format("The skybox was drawn over {}, which is in an opaque queue and wrote no depth.",
                         quoted(early));
    }
    const bool same_draw = step(i).instance == step(*covered).instance;
    if (!same_draw) {
      return fmt::format("{} at depth {:.6g} was drawn over {}, which is in front of it at depth {:.6g}.", quoted(late),
                         late.depth, quoted(early), early.depth);
    }
    return fmt::format(
        "{} covers itself: its surface at depth {:.6g} was drawn over the one in front at depth {:.6g}, "
        "by the order of its {}.",
        quoted(late), late.depth, early.depth, late.pass == early.pass ? "triangles" : "passes");
  }

  std::string seam(std::size_t i) const {
    if (pixel_.plan.aa != AntiAliasing::edge) return {};
    const auto is_part = [&](std::size_t j) { return was_drawn(fragments_[j]) && is_partial(fragments_[j].coverage); };
    const auto other = is_part(i) ? last_before(i, is_part) : std::nullopt;
    if (!other) return {};
    const float a = fragments_[*other].coverage, b = fragments_[i].coverage;
    return fmt::format(
        "Coverage was blended as alpha: {} of {} and {} of {} hide {} of what is behind them, wherever in the pixel "
        "they lie. Along a shared edge that leaves a seam.",
        percent(a), quoted(fragments_[*other]), percent(b), quoted(fragments_[i]), percent(a + b - a * b));
  }

  std::string made_opaque(std::size_t i) const {
    const ExplainedFragment& fragment = fragments_[i];
    const auto [here, right] = shares_of(i);
    const bool replaces = step(i).pass.blend.color == scene::BlendEquation{} && fragment.target == "picture";
    if (fragment.fate != Fate::shown || !replaces || !is_partial(fragment.color.a) || here - right <= kStep) return {};
    return fmt::format(
        "{} has alpha {:.3g}, and was drawn with no blending; exact gives it {} of the pixel, and here it has {}.",
        quoted(fragment), fragment.color.a, percent(right), percent(here));
  }

  /// Where the samples, being few, saw more or less of an object than there is.
  void edges() {
    constexpr float kCoverageError = 0.02F;
    std::map<Side, Contribution> covered;
    for (const ExplainedFragment& fragment : explanation_.exact_fragments)
      covered[side_of(fragment)].right += fragment.coverage;
    std::set<std::tuple<Side, std::uint32_t>> counted;
    for (const ExplainedFragment& fragment : fragments_) {
      if (counted.emplace(side_of(fragment), fragment.triangle).second)
        covered[side_of(fragment)].here += fragment.coverage;
    }
    std::size_t said = 0;
    for (const auto& [side, coverage] : covered) {
      const Contribution& shares = shares_.at(side);
      if (!is_partial(coverage.right) || std::abs(coverage.here - coverage.right) < kCoverageError) continue;
      // Several layers of one object add up to more than the pixel, which says nothing about an edge.
      if (coverage.here > 1 + kCoverageError) continue;
      if (std::abs(shares.here - shares.right) <= kStep || ++said > kMostOfOneKind) continue;
      found_.push_back(fmt::format("\"{}\" covers {} of the pixel, and with --aa {} it counts as {}.",
                                   std::get<1>(side), percent(coverage.right), to_string(pixel_.plan.aa),
                                   percent(coverage.here)));
    }
  }

  /// For a difference that has none of the usual causes.
  void shares_and_method(bool nothing_found) {
    std::size_t said = 0;
    for (const auto& [side, shares] : shares_) {
      if (std::abs(shares.here - shares.right) <= kStep || ++said > kMostOfOneKind) continue;
      found_.push_back(fmt::format("{}\"{}\" has {} of the pixel here, and {} under exact.",
                                   std::get<2>(side) ? "The back of " : "", std::get<1>(side), percent(shares.here),
                                   percent(shares.right)));
    }
    if (said > 0) {
      found_.push_back(fmt::format("{}: {}", to_string(explanation_.technique), note_on(explanation_.technique)));
    } else if (nothing_found) {
      const bool rounds = pixel_.frame.format != TargetFormat::float32;
      found_.emplace_back(std::string("Every object has its right share, so the difference lies in the fragments' own "
                                      "colours or alphas") +
                          (rounds ? ", or in the 8-bit target, which clamps and rounds at each draw." : "."));
    }
  }

  const TracedPixel& pixel_;
  const Explanation& explanation_;
  const std::vector<ExplainedFragment>& fragments_;
  std::map<Side, Contribution> shares_;
  std::vector<std::string> found_;
};

}  // namespace

std::vector<std::string> find_causes(const TracedPixel& pixel, const Explanation& explanation) {
  return CauseFinder(pixel, explanation).find();
}

}  // namespace sheer::inspect
