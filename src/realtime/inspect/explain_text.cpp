#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"
#include "realtime/inspect/inspect.h"
#include "realtime/inspect/pixel_error.h"

namespace sheer::inspect {
namespace {

using Row = std::vector<std::string>;

std::size_t characters_in(std::string_view text) {
  return std::ranges::count_if(text, [](char c) { return (c & 0xC0) != 0x80; });
}

std::string table(const std::vector<Row>& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const Row& row : rows) {
    for (std::size_t i = 0; i + 1 < row.size(); ++i) widths[i] = std::max(widths[i], characters_in(row[i]));
  }
  std::string text;
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      text += "  " + one_line(row[i]) + std::string(i + 1 < row.size() ? widths[i] - characters_in(row[i]) : 0, ' ');
    }
    text += '\n';
  }
  return text;
}

std::string numbers(PremulRgba color) {
  return fmt::format("{:.3f} {:.3f} {:.3f} {:.3f}", color.r, color.g, color.b, color.a);
}

std::string fragment_table(const Explanation& explanation, bool in_drawn_order) {
  const std::vector<ExplainedFragment>& fragments =
      in_drawn_order ? explanation.fragments : explanation.exact_fragments;
  if (fragments.empty()) return "  no fragments: this is the background\n";
  const bool several_cameras = std::ranges::any_of(fragments, [&](auto& f) { return f.camera != fragments[0].camera; });
  std::vector<Row> rows{
      {"object", "material", "triangle", "depth", "coverage", "colour", "alpha", "transmits", "share", "fate"}};
  if (!in_drawn_order) rows[0].emplace_back("adds");
  if (in_drawn_order) rows[0].insert(rows[0].end(), {"pass", "target afterwards"});
  if (several_cameras) rows[0].insert(rows[0].begin(), "camera");
  for (const ExplainedFragment& fragment : fragments) {
    const StraightRgba& color = fragment.color;
    Row row{fragment.object,
            fragment.material,
            fmt::format("{}{}", fragment.triangle, fragment.back_facing ? " back" : ""),
            fmt::format("{:.6g}", fragment.depth),
            fmt::format("{:.1f}%", 100 * fragment.coverage),
            fmt::format("{:.3f} {:.3f} {:.3f}", color.r, color.g, color.b),
            fmt::format("{:.3f}", color.a),
            fmt::format("{:.3f} {:.3f} {:.3f}", fragment.transmittance[0], fragment.transmittance[1],
                        fragment.transmittance[2]),
            fmt::format("{:.1f}%", 100 * fragment.share),
            std::string(fate_name(fragment.fate))};
    const std::string target = fragment.target == "picture" ? "" : " in " + fragment.target;
    if (in_drawn_order) row.insert(row.end(), {std::to_string(fragment.pass), numbers(fragment.after) + target});
    if (!in_drawn_order) row.push_back(numbers(fragment.adds));
    if (several_cameras) row.insert(row.begin(), fragment.camera);
    rows.push_back(std::move(row));
  }
  const auto add_rest = [&](const char* what, PremulRgba adds) {
    if (in_drawn_order || largest_error(adds, {}) < 0.5F) return;
    Row& row = rows.emplace_back(rows[0].size());
    row.front() = what, row.back() = numbers(adds);
  };
  add_rest("(background)", explanation.background_adds);
  add_rest("(refraction and other light)", explanation.light_adds);
  return table(rows);
}

std::string order_table(const std::vector<ExplainedFragment>& fragments) {
  std::vector<Row> rows;
  for (const ExplainedFragment& fragment : fragments) {
    if (!fragment.order.empty()) rows.push_back({fragment.object, fragment.order});
  }
  return rows.empty() ? "" : "\nWhy in that order:\n" + table(rows);
}

std::string summary(const Explanation& explanation) {
  std::vector<Row> rows;
  if (explanation.color) rows.push_back({std::string(to_string(explanation.technique)), numbers(*explanation.color)});
  if (explanation.exact_color) rows.push_back({"exact", numbers(*explanation.exact_color)});
  if (explanation.color && explanation.exact_color) {
    const float error = largest_error(*explanation.color, *explanation.exact_color);
    rows.push_back({"difference", error > 1 ? fmt::format("{:.0f}/255 at most", error) : "none, within 1/255"});
  }
  return fmt::format("Pixel {},{} as {} premultiplied red, green, blue and alpha:\n{}", explanation.x, explanation.y,
                     explanation.space == ColorSpace::linear ? "linear" : "sRGB", rows.empty() ? "" : table(rows));
}

}  // namespace

std::string_view fate_name(ExplainedFragment::Fate fate) {
  constexpr std::string_view kNames[] = {"shown", "hidden", "failed alpha test", "failed depth test", "no color"};
  return kNames[static_cast<int>(fate)];
}

std::string as_text(const Explanation& explanation) {
  std::string text = summary(explanation);
  if (explanation.color) {
    text += fmt::format("\nUnder {}, in the order drawn:\n{}{}", to_string(explanation.technique),
                        fragment_table(explanation, true), order_table(explanation.fragments));
  }
  if (explanation.exact_color) {
    text += "\nUnder exact, from front to back:\n" + fragment_table(explanation, false);
  }
  if (!explanation.findings.empty()) text += "\nFindings:\n";
  for (const std::string& finding : explanation.findings) text += "  - " + one_line(finding) + '\n';
  return text;
}

}  // namespace sheer::inspect
