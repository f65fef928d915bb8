#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/fail.h"
#include "formats/images/encode.h"
#include "realtime/inspect/inspect.h"
#include "realtime/inspect/pixel_error.h"
#include "realtime/inspect/ranking.h"
#include "realtime/inspect/report_page.h"
#include "realtime/inspect/technique_notes.h"

namespace sheer::inspect {
namespace {

/// The error map's colours, in sRGB, evenly spaced over the square root of the error, so that small errors show.
constexpr std::array<float, 3> kRamp[] = {{0, 0, 0}, {70, 20, 130}, {200, 50, 90}, {250, 150, 30}, {255, 255, 200}};

std::string as_html(std::string_view text) {
  std::string html;
  for (const char c : text) {
    const bool is_markup = std::string_view("&<>\"'").find(c) != std::string_view::npos;
    html += is_markup ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return html;
}

std::string data_url(const Image& image) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const std::vector<std::uint8_t> png = images::encode(image, ImageFormat::png, {});
  std::string url = "data:image/png;base64,";
  for (std::size_t start = 0; start < png.size(); start += 3) {
    const std::size_t count = std::min<std::size_t>(3, png.size() - start);
    std::uint32_t bits = 0;
    for (std::size_t i = 0; i < count; ++i) bits |= std::uint32_t{png[start + i]} << (16 - 8 * i);
    for (std::size_t i = 0; i < 4; ++i) url += i <= count ? kDigits[bits >> (18 - 6 * i) & 63] : '=';
  }
  return url;
}

PremulRgba ramp_color(float error) {
  const float place = std::sqrt(std::min(error / 255, 1.0F)) * (std::size(kRamp) - 1);
  const std::size_t stop = std::min(static_cast<std::size_t>(place), std::size(kRamp) - 2);
  const auto channel = [&](int i) { return std::lerp(kRamp[stop][i], kRamp[stop + 1][i], place - stop) / 255; };
  return {channel(0), channel(1), channel(2), 1};
}

Image error_map(const Image& image, const Image& right) {
  Image map(image.width(), image.height(), ColorSpace::srgb);
  for (std::size_t i = 0; i < map.pixels().size(); ++i) {
    map.pixels()[i] = ramp_color(largest_error(in_linear_light(image.pixels()[i], image.space()),
                                               in_linear_light(right.pixels()[i], right.space())));
  }
  return map;
}

std::string head(std::string_view title, const TechniqueResult& reference) {
  const Image& right = reference.image;
  std::string ramp;
  for (const auto& stop : kRamp) ramp += fmt::format(", rgb({})", fmt::join(stop, " "));
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="generator" content="sheer">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}: sheer compare</title>
<style>:root {{ --aspect: {width} / {height}; --ramp: linear-gradient(to right{ramp}); }}{style}</style>
</head>
<body data-width="{width}" data-height="{height}">
<h1>{title}</h1>
<p>Real-time techniques beside the right picture, at {width}x{height}. {reference}</p>
)",
                     fmt::arg("title", as_html(title)), fmt::arg("width", right.width()),
                     fmt::arg("height", right.height()), fmt::arg("ramp", ramp), fmt::arg("style", kReportStyle),
                     fmt::arg("reference", reference_note(reference)));
}

using SamePictures = std::vector<const TechniqueResult*>;

std::string names_of(const SamePictures& row) {
  std::string names;
  for (const TechniqueResult* result : row)
    names += fmt::format("{}{}", names.empty() ? "" : ", ", to_string(result->technique));
  return names;
}

std::string recommendation(const std::vector<TechniqueResult>& results, std::string_view explain_start) {
  const auto chosen =
      std::ranges::find_if(results, [](const TechniqueResult& result) { return !result.recommendation.empty(); });
  if (chosen == results.end()) return {};
  return fmt::format(
      "<p id=\"recommendation\"><strong>Recommended: {}.</strong> {} Its worst pixel:</p>\n<code>{} --pixel "
      "{}</code>\n",
      to_string(chosen->technique), as_html(chosen->recommendation), as_html(explain_command(explain_start, *chosen)),
      fmt::join(chosen->worst_pixel, ","));
}

std::string ranking_table(const std::vector<SamePictures>& rows) {
  std::string html =
      "<div class=\"table\" tabindex=\"0\" role=\"region\" aria-label=\"The "
      "ranking\"><table>\n<thead><tr><th>Rank</th><th>Technique</th><th>Anti-aliasing</th>";
  std::string legend;
  for (const auto& [name, meaning] : kReportColumns) {
    html += fmt::format("<th>{}</th>", name);
    legend += fmt::format("<dt>{}</dt><dd>{}</dd>\n", name, meaning);
  }
  html += "</tr></thead>\n<tbody>\n";
  for (const SamePictures& row : rows) {
    const TechniqueResult& result = *row[0];
    const auto [order, edges, coverage, glass] = result.causes;
    const double sides = std::hypot(result.all_sides.order, result.all_sides.edges, result.all_sides.coverage);
    html += fmt::format(
        "<tr><td>{}</td><td><a "
        "href=\"#{}\">{}</a></td><td>{}</td><td>{:.2f}</td><td>{}</td><td>{}</td><td>{}</td></tr>\n",
        result.rank, to_string(result.technique), names_of(row), to_string(result.aa.value_or(AntiAliasing::none)),
        fmt::join(std::array{result.error.rms, order, edges, coverage, glass, sides, result.popping}, "</td><td>"),
        result.cost.passes, result.cost.bytes_per_pixel, result.cost.fragments_shaded);
  }
  return html +
         "</tbody>\n</table></div>\n<p>Errors are RMS, in 255ths of linear premultiplied colour and alpha. Techniques "
         "with the same picture share a row, which has the cost of the first.</p>\n<dl>\n" +
         legend + "</dl>\n";
}

std::string section_start(const TechniqueResult& result, std::string_view heading, std::string_view note,
                          std::string_view explain_start) {
  return fmt::format("<section id=\"{}\" data-command=\"{}\">\n<h2>{}</h2>\n<p>{}</p>\n", to_string(result.technique),
                     as_html(explain_command(explain_start, result)), heading, note);
}

std::string technique_section(const SamePictures& row, const Image& right, std::string_view explain_start) {
  const TechniqueResult& result = *row[0];
  return section_start(result, names_of(row), note_on(result.technique), explain_start) +
         fmt::format(R"(<div class="panes">
<figure><div class="pane" tabindex="0"><div class="layer"><img alt="{name}" src="{picture}"></div>
<div class="layer wiped"><img class="exact" alt=""></div><div class="handle"></div></div>
<figcaption>{name} <input class="wipe" autocomplete="off" type="range" min="0" max="100" step="any" value="100"
 aria-label="Wipe between {name} and exact"> wipe in the reference</figcaption></figure>
<figure><div class="pane" tabindex="0"><div class="layer"><img class="exact" alt="exact"></div></div>
<figcaption>the reference</figcaption></figure>
<figure><div class="pane" tabindex="0"><div class="layer"><img alt="The error of {name}" src="{map}"></div></div>
<figcaption>error: 0 <span class="ramp"></span> 64 <span class="ramp"></span> 255</figcaption></figure>
</div>
</section>
)",
                     fmt::arg("name", to_string(result.technique)), fmt::arg("picture", data_url(result.image)),
                     fmt::arg("map", data_url(error_map(result.image, right))));
}

std::string exact_section(const TechniqueResult& result, std::string_view explain_start) {
  return section_start(result, "The reference", reference_note(result), explain_start) +
         fmt::format(R"(<div class="panes">
<figure><div class="pane" tabindex="0"><div class="layer"><img id="exact-picture" alt="exact" src="{}"></div></div></figure>
<div></div><div></div>
</div>
</section>
)",
                     data_url(result.image));
}

}  // namespace

std::string report_page(const std::vector<TechniqueResult>& results, std::string_view title,
                        std::string_view explain_start) {
  if (results.empty() || results.front().technique != Technique::exact) {
    fail("the first result of a report must be that of exact");
  }
  const Image& right = results.front().image;
  const std::vector<SamePictures> rows = rows_of(results);
  std::string html = head(title, results.front()) + recommendation(results, explain_start) + ranking_table(rows) +
                     std::string(kReportControls);
  for (const SamePictures& row : rows) {
    if (row[0]->image.width() != right.width() || row[0]->image.height() != right.height())
      fail("the pictures of a report must all be of one size");
    html += technique_section(row, right, explain_start);
  }
  return html + exact_section(results.front(), explain_start) +
         fmt::format("<script>{}</script>\n</body>\n</html>\n", kReportScript);
}

}  // namespace sheer::inspect
