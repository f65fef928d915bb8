#include "apps/jobs/inspection.h"

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include "base/text.h"
#include "formats/json/writer.h"

namespace sheer::jobs {
namespace {

std::optional<std::array<float, 4>> numbers(const std::optional<PremulRgba>& color) {
  if (!color) return std::nullopt;
  return std::array{color->r, color->g, color->b, color->a};
}

std::optional<std::string> unless_empty(const std::string& text) {
  return text.empty() ? std::nullopt : std::optional(text);
}

void write_fragments(const std::vector<ExplainedFragment>& fragments, bool is_ordered, json::Writer& json) {
  json.key("fragments").begin_array();
  for (const ExplainedFragment& fragment : fragments) {
    json.begin_object().field("object", fragment.object).field("material", fragment.material);
    json.field("camera", fragment.camera).field("triangle", fragment.triangle);
    json.field("back_facing", fragment.back_facing).field("depth", fragment.depth).field("coverage", fragment.coverage);
    json.field("color", std::array{fragment.color.r, fragment.color.g, fragment.color.b});
    json.field("alpha", fragment.color.a).field("share", fragment.share).field("fate", to_string(fragment.fate));
    json.field("transmittance", fragment.transmittance);
    if (!is_ordered) json.field("adds", numbers(fragment.adds));
    if (is_ordered) {
      json.field("pass", fragment.pass).field("target", fragment.target).field("after", numbers(fragment.after));
      json.field("order_key", unless_empty(fragment.order_key)).field("order", unless_empty(fragment.order));
    }
    json.end_object();
  }
  json.end_array();
}

void write_causes(const TechniqueResult::Causes& causes, json::Writer& json) {
  json.field("order_error", causes.order)
      .field("edge_error", causes.edges)
      .field("coverage_error", causes.coverage)
      .field("glass_error", causes.glass);
}

void write_rest(const Explanation& explanation, json::Writer& json) {
  json.field("background_adds", numbers(explanation.background_adds))
      .field("light_adds", numbers(explanation.light_adds));
}

}  // namespace

std::string explain_start(const std::filesystem::path& file, const options::Command& given) {
  constexpr std::string_view kNotShared[] = {"",     "--output",  "--force",   "--json", "--technique",
                                             "--aa", "--backend", "--channels"};
  std::string command = "sheer explain " + shell_quoted((file.string().starts_with('-') ? "./" : "") + file.string());
  for (const options::Option& option : given.options) {
    if (std::ranges::count(kNotShared, option.name) > 0) continue;
    for (const options::Value& value : option.given) {
      command += " " + option.name;
      // After a space, a value that starts with a dash could pass for a flag.
      if (!option.is_switch()) command += (value.text().starts_with('-') ? "=" : " ") + shell_quoted(value.text());
    }
  }
  return command;
}

std::string as_json(const std::filesystem::path& file, const std::vector<TechniqueResult>& results,
                    std::string_view explain_start) {
  const Image& right = results.front().image;
  json::Writer json;
  json.begin_object().field("file", file).field("size", std::array{right.width(), right.height()});
  json.key("techniques").begin_array();
  for (const TechniqueResult& result : results) {
    json.begin_object()
        .field("technique", to_string(result.technique))
        .field("aa", result.aa ? std::optional(to_string(*result.aa)) : std::nullopt);
    json.field("rms_error", result.error.rms).field("max_error", result.error.max);
    json.field("wrong_share", result.error.wrong_share).field("time_ms", result.milliseconds);
    write_causes(result.causes, json);
    write_causes(result.all_sides, json.key("all_sides").begin_object());
    json.end_object().field("popping", result.popping).field("passes", result.cost.passes);
    json.field("bytes_per_pixel", result.cost.bytes_per_pixel).field("fragments_shaded", result.cost.fragments_shaded);
    json.field("score", score(result))
        .field("rank", result.rank)
        .field("recommendation", unless_empty(result.recommendation))
        .field("worst_pixel", result.worst_pixel);
    json.field("explain",
               fmt::format("{} --pixel {}", explain_command(result, explain_start), fmt::join(result.worst_pixel, ",")))
        .end_object();
  }
  const auto chosen =
      std::ranges::find_if(results, [](const TechniqueResult& result) { return !result.recommendation.empty(); });
  return json.end_array()
      .field("recommended", chosen == results.end() ? std::nullopt : std::optional(to_string(chosen->technique)))
      .end_object()
      .line();
}

/// `color` and `fragments` are always the chosen technique's, so that a script need not ask which that is.
std::string as_json(const Explanation& explanation) {
  const bool is_ordered = explanation.technique != Technique::exact;
  json::Writer json;
  json.begin_object().field("pixel", std::array{explanation.x, explanation.y});
  json.field("technique", to_string(explanation.technique));
  json.field("color_space", explanation.space == ColorSpace::linear ? "linear" : "srgb");
  json.field("color", numbers(is_ordered ? explanation.color : explanation.exact_color));
  write_fragments(is_ordered ? explanation.fragments : explanation.exact_fragments, is_ordered, json);
  if (!is_ordered) write_rest(explanation, json);
  if (is_ordered && explanation.exact_color) {
    json.key("exact").begin_object().field("color", numbers(explanation.exact_color));
    write_fragments(explanation.exact_fragments, false, json);
    write_rest(explanation, json);
    json.end_object();
  }
  return json.field("findings", explanation.findings).end_object().line();
}

}  // namespace sheer::jobs
