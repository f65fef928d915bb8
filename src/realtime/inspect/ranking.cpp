#include "realtime/inspect/ranking.h"
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace sheer::inspect {
namespace {

/// In 255ths: an RMS error this much larger is worth paying to be rid of.
constexpr double kWorthPayingFor = 1;

double squared_error(const TechniqueResult& result) {
  const auto [order, edges, coverage, glass] = result.all_sides;
  return order * order + edges * edges + coverage * coverage + glass * glass + result.popping * result.popping;
}

/// Bytes come first: they are paid for in every pixel, translucent or not.
auto expense(const TechniqueResult& result) {
  return std::tuple(result.cost.bytes_per_pixel, result.cost.passes, result.cost.fragments_shaded, result.technique);
}

std::string_view main_fault(const TechniqueResult& result, const TechniqueResult& better) {
  const auto more = [](double one, double other) { return one * one - other * other; };
  const TechniqueResult::Causes &own = result.all_sides, &other = better.all_sides;
  return std::max<std::pair<double, std::string_view>>(
             {{more(own.order, other.order), "gets the order wrong"},
              {more(own.coverage, other.coverage), "turns alpha into all or nothing"},
              {more(own.glass, other.glass), "drops the tint"},
              {more(result.popping, better.popping), "pops as the camera turns"}})
      .second;
}

std::string reason_for(const TechniqueResult& chosen, const TechniqueResult& best,
                       const TechniqueResult* best_cheaper) {
  std::string reason = chosen.rank == best.rank
                           ? "No technique has less error here, over four sides and with popping."
                           : fmt::format("Its error is within {}/255 of that of {}, the best here, and it costs less.",
                                         kWorthPayingFor, to_string(best.technique));
  if (best_cheaper == nullptr) return reason + " None is cheaper.";
  return reason + fmt::format(" The best of the cheaper ones, {}, {}: that adds an error of {:.1f}/255.",
                              to_string(best_cheaper->technique), main_fault(*best_cheaper, chosen),
                              std::sqrt(squared_error(*best_cheaper) - squared_error(chosen)));
}

}  // namespace

double four_sides(const TechniqueResult& result) {
  return std::hypot(result.all_sides.order, result.all_sides.edges, result.all_sides.coverage);
}

double score(const TechniqueResult& result) { return std::sqrt(squared_error(result)); }

void rank(std::span<TechniqueResult> results, const Likeness& alike) {
  // One that had to take another anti-aliasing than the rest comes last.
  const auto is_equal = [&](std::size_t i) { return results[i].aa == results[0].aa; };
  std::vector<std::size_t> order(results.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {},
                           [&](std::size_t i) { return std::pair(!is_equal(i), squared_error(results[i])); });
  int ranks = 0;
  for (const std::size_t i : order) {
    const auto same = std::ranges::find_if(order, [&](std::size_t other) {
      return results[other].rank != 0 && alike[i][other] && results[i].aa == results[other].aa &&
             std::abs(results[i].popping - results[other].popping) < kWorthPayingFor / 2;
    });
    results[i].rank = same == order.end() ? ++ranks : results[*same].rank;
  }
  if (results.size() < 2) return;

  std::erase_if(order, [&](std::size_t i) { return !is_equal(i); });
  const TechniqueResult& best = results[order[0]];
  TechniqueResult* chosen = &results[order[0]];
  for (const std::size_t i : order) {
    const bool good_enough = squared_error(results[i]) - squared_error(best) <= kWorthPayingFor * kWorthPayingFor;
    if (good_enough && expense(results[i]) < expense(*chosen)) chosen = &results[i];
  }
  const auto cheaper =
      std::ranges::find_if(order, [&](std::size_t i) { return expense(results[i]) < expense(*chosen); });
  chosen->recommendation = reason_for(*chosen, best, cheaper == order.end() ? nullptr : &results[*cheaper]);
}

std::vector<std::vector<const TechniqueResult*>> rows_of(const std::vector<TechniqueResult>& results) {
  std::map<std::pair<int, std::size_t>, std::vector<const TechniqueResult*>> by_rank;
  // Results that a program made itself have no rank, and each gets a row.
  for (std::size_t i = 1; i < results.size(); ++i)
    by_rank[{results[i].rank, results[i].rank == 0 ? i : 0}].push_back(&results[i]);
  std::vector<std::vector<const TechniqueResult*>> rows;
  for (auto& [place, row] : by_rank) {
    std::ranges::sort(row, {}, [](const TechniqueResult* result) { return expense(*result); });
    rows.push_back(std::move(row));
  }
  return rows;
}

std::string explain_command(std::string_view start, const TechniqueResult& result) {
  std::string command(start);
  if (start.find(" --size") == std::string_view::npos)
    command += fmt::format(" --size {}x{}", result.image.width(), result.image.height());
  if (result.technique == Technique::exact && result.aa) return command + " --technique sorted";
  return command + fmt::format(" --technique {}{}{}", to_string(result.technique), result.aa ? " --aa " : "",
                               result.aa ? to_string(*result.aa) : "");
}

std::string_view reference_note(const TechniqueResult& reference) {
  return reference.aa ? "exact cannot draw this scene's blends, so the reference blends each fragment in depth order, "
                        "with 16 samples a pixel."
                      : "The reference is exact, the right picture.";
}

std::string as_text(const std::vector<TechniqueResult>& results, std::string_view explain_start) {
  std::string text = fmt::format(
      "{}\nErrors are RMS, in 255ths. The rank goes by the score: four sides, popping and glass, added as squares.\n"
      "Four sides is the error, glass aside, over a turn. The error and its four causes are of this view.\n\n",
      reference_note(results[0]));
  text +=
      "rank  technique          aa       score  four sides  popping  error  order  edges  coverage  glass  passes  "
      "bytes  fragments\n";
  for (const auto& row : rows_of(results)) {
    for (const TechniqueResult* result : row) {
      const auto [order, edges, coverage, glass] = result->causes;
      text += fmt::format(
          "{:>4}  {:<19}{:<8}{:>6.2f}{:>12.2f}{:>9.2f}{:>7.2f}{:>7.2f}{:>7.2f}{:>10.2f}{:>7.2f}{:>8}{:>7}{:>11}\n",
          result->rank, to_string(result->technique), to_string(result->aa.value_or(AntiAliasing::none)),
          inspect::score(*result), four_sides(*result), result->popping, result->error.rms, order, edges, coverage,
          glass, result->cost.passes, result->cost.bytes_per_pixel, result->cost.fragments_shaded);
    }
  }
  for (const TechniqueResult& result : std::span(results).subspan(1)) {
    if (result.recommendation.empty() && results.size() > 2) continue;
    if (!result.recommendation.empty())
      text += fmt::format("\nRecommended: {}. {}", to_string(result.technique), result.recommendation);
    text += fmt::format("\nIts worst pixel:\n  {} --pixel {}\n", explain_command(explain_start, result),
                        fmt::join(result.worst_pixel, ","));
  }
  return text;
}

}  // namespace sheer::inspect
