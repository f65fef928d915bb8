#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/fail.h"
#include "base/image_convert.h"
#include "base/parallel.h"
#include "formats/images/encode.h"
#include "realtime/inspect/inspect.h"
#include "realtime/inspect/pixel_error.h"
#include "realtime/inspect/ranking.h"
#include "realtime/inspect/technique_notes.h"

namespace sheer::inspect {
namespace {

constexpr std::string_view kStyle =
#include "report.css.inc"
    ;
constexpr std::string_view kScript =
#include "report.js.inc"
    ;

constexpr std::pair<std::string_view, std::string_view> kColumns[] = {
    {"Score", "What the rank goes by: Four sides, Popping and the glass of those four views, added as squares."},
    {"Four sides", "Order, edges and coverage together, over four views a quarter turn apart."},
    {"Popping", "The largest jump of the error found between two views a quarter of a degree apart."},
    {"Error",
     "How far the one picture below is from the reference. The next four are its causes. One cause may hide another "
     "there, so it can be lower where the score is higher."},
    {"Order", "Layers that are out of order, merged or dropped."},
    {"Edges", "Too few samples on the edges of triangles."},
    {"Coverage", "Alpha that was turned into all or nothing."},
    {"Glass", "Refraction, which none has, and the tint where the technique has no room for one."},
    {"Passes", "Over the translucent triangles or the whole screen."},
    {"Bytes", "For each pixel, beyond the picture and its depth."},
    {"Fragments", "How many are shaded for one frame."},
};

constexpr std::string_view kControls =
    R"(<p id="hint">Drag a picture or use the arrow keys to move it. Pinch, double-click,
or use + and - or Ctrl and the wheel to zoom. To ask why a pixel is as it is, click it, or press Enter for the middle one
and Shift with an arrow key for its neighbour. Ctrl+C then copies the command.</p>
<nav>
<div><label>Zoom <input id="zoom" autocomplete="off" type="range" min="0" max="1" step="any" value="0"></label>
<output id="magnification"></output>
<button id="fit" type="button">Fit</button>
<label class="whole">Behind <select id="backdrop" autocomplete="off">
<option>checks</option><option>black</option><option>white</option></select></label>
<output id="pixel"></output></div>
<div><input id="command" readonly autocomplete="off" aria-label="The command that explains the chosen pixel"
 placeholder="Choose a pixel for its command">
<button id="copy" type="button" autocomplete="off" disabled>Copy</button></div>
</nav>
)";

/// The error map's colours, in sRGB, evenly spaced over the square root of the error, so that small errors show.
constexpr std::array<float, 3> kRamp[] = {{0, 0, 0}, {70, 20, 130}, {200, 50, 90}, {250, 150, 30}, {255, 255, 200}};

struct EncodedPicture {
  std::string media_type;
  std::vector<std::uint8_t> bytes;
};

/// Lossless WebP takes far fewer bytes than PNG.
EncodedPicture for_a_page(const Image& image) {
  constexpr int kLargestWebp = 16383;
  if (std::max(image.width(), image.height()) > kLargestWebp)
    return {"image/png", images::encode(image, ImageFormat::png)};
  return {"image/webp", images::encode_small_webp(bitmap_from_image(image, 8))};
}

std::string as_html(std::string_view text) {
  std::string html;
  for (const char c : text) {
    const bool is_markup = std::string_view("&<>\"'").find(c) != std::string_view::npos;
    html += is_markup ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return html;
}

std::string data_url(const EncodedPicture& picture) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const std::vector<std::uint8_t>& bytes = picture.bytes;
  std::string url = fmt::format("data:{};base64,", picture.media_type);
  for (std::size_t start = 0; start < bytes.size(); start += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - start);
    std::uint32_t bits = 0;
    for (std::size_t i = 0; i < count; ++i) bits |= std::uint32_t{bytes[start + i]} << (16 - 8 * i);
    for (std::size_t i = 0; i < 4; ++i) url += i <= count ? kDigits[bits >> (18 - 6 * i) & 63] : '=';
  }
  return url;
}

/// The ramp has few steps, since a map of few colours takes a tenth of the bytes. The first is an error of about 1.
PremulRgba ramp_color(float error) {
  constexpr float kSteps = 16;
  const float place = std::round(kSteps * std::sqrt(std::min(error / 255, 1.0F))) / kSteps * (std::size(kRamp) - 1);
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
                     fmt::arg("height", right.height()), fmt::arg("ramp", ramp), fmt::arg("style", kStyle),
                     fmt::arg("reference", reference_note(reference)));
}

using SamePictures = std::vector<const TechniqueResult*>;

std::string names_of(const SamePictures& row) {
  std::string names;
  for (const TechniqueResult* result : row)
    names += fmt::format("{}{}", names.empty() ? "" : ", ", to_string(result->technique));
  return names;
}

std::string recommendation(const std::vector<TechniqueResult>& results, const std::vector<SamePictures>& rows,
                           std::string_view explain_start) {
  const auto chosen =
      std::ranges::find_if(results, [](const TechniqueResult& result) { return !result.recommendation.empty(); });
  if (chosen == results.end()) return {};
  // Its section has the name of the first in its row.
  const auto row = std::ranges::find(rows, chosen->rank, [](const SamePictures& one) { return one[0]->rank; });
  return fmt::format(R"(<p id="recommendation"><strong>Recommended: {}.</strong> {}
<button class="worst" type="button" value="{}">Show its worst pixel</button></p>
<code>{} --pixel {}</code>
)",
                     to_string(chosen->technique), as_html(chosen->recommendation),
                     to_string((row != rows.end() ? *row->front() : results[0]).technique),
                     as_html(explain_command(explain_start, *chosen)), fmt::join(chosen->worst_pixel, ","));
}

std::string table_row(const TechniqueResult& result, const TechniqueResult& first_of_rank) {
  const auto [order, edges, coverage, glass] = result.causes;
  const std::array errors{
      inspect::score(result), four_sides(result), result.popping, result.error.rms, order, edges, coverage, glass};
  return fmt::format(
      "<tr><td>{}</td><td><a "
      "href=\"#{}\">{}</a></td><td>{:.2f}</td><td>{}</td><td>{}</td><td>{}</td><td>{}</td></tr>\n",
      result.rank, to_string(first_of_rank.technique), to_string(result.technique), fmt::join(errors, "</td><td>"),
      result.cost.passes, result.cost.bytes_per_pixel, result.cost.fragments_shaded,
      to_string(result.aa.value_or(AntiAliasing::none)));
}

std::string ranking_table(const std::vector<SamePictures>& rows) {
  std::string html = R"(<div class="table" tabindex="0" role="region" aria-label="The ranking"><table>
<thead><tr><th>Rank</th><th>Technique</th>)";
  std::string legend;
  for (const auto& [name, meaning] : kColumns) {
    html += fmt::format("<th>{}</th>", name);
    legend += fmt::format("<dt>{}</dt><dd>{}</dd>\n", name, meaning);
  }
  html += "<th>Anti-aliasing</th></tr></thead>\n";
  for (const SamePictures& row : rows) {
    html += "<tbody>\n";
    for (const TechniqueResult* result : row) html += table_row(*result, *row[0]);
    html += "</tbody>\n";
  }
  return html + R"(</table></div>
<p>Errors are RMS, in 255ths of linear premultiplied colour and alpha. Techniques with the same picture share a rank, and
one that needs another anti-aliasing than the rest comes last.</p>
<dl>
)" + legend +
         "</dl>\n";
}

std::string section_start(const TechniqueResult& result, std::string_view heading, std::string_view note,
                          std::string_view explain_start) {
  const std::string_view name = to_string(result.technique);
  const std::string button =
      result.technique == Technique::exact
          ? ""
          : fmt::format(R"(<button class="worst" type="button" value="{}">Worst pixel</button>)", name);
  return fmt::format(R"(<section id="{}" data-command="{}" data-worst="{}">
<header><h2>{}</h2>{}</header>
<p>{}</p>
)",
                     name, as_html(explain_command(explain_start, result)), fmt::join(result.worst_pixel, ","), heading,
                     button, note);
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
                     fmt::arg("name", to_string(result.technique)),
                     fmt::arg("picture", data_url(for_a_page(result.image))),
                     fmt::arg("map", data_url(for_a_page(error_map(result.image, right)))));
}

std::string exact_section(const TechniqueResult& result, std::string_view explain_start) {
  return section_start(result, "The reference", reference_note(result), explain_start) +
         fmt::format(R"(<div class="panes">
<figure><div class="pane" tabindex="0"><div class="layer"><img id="exact-picture" alt="exact" src="{}"></div></div></figure>
<div></div><div></div>
</div>
</section>
)",
                     data_url(for_a_page(result.image)));
}

}  // namespace

std::string report_page(const std::vector<TechniqueResult>& results, std::string_view title,
                        std::string_view explain_start) {
  if (results.empty() || results.front().technique != Technique::exact) {
    fail("the first result of a report must be that of exact");
  }
  const Image& right = results.front().image;
  const std::vector<SamePictures> rows = rows_of(results);
  for (const TechniqueResult& result : results) {
    if (result.image.width() != right.width() || result.image.height() != right.height())
      fail("the pictures of a report must all be of one size");
  }
  std::vector<std::string> sections(rows.size() + 1);
  parallel_for(sections.size(), 1, [&](std::size_t i, std::size_t) {
    sections[i] = i < rows.size() ? technique_section(rows[i], right, explain_start)
                                  : exact_section(results.front(), explain_start);
  });
  return fmt::format("{}{}{}{}{}<script>{}</script>\n</body>\n</html>\n", head(title, results.front()),
                     recommendation(results, rows, explain_start), ranking_table(rows), kControls,
                     fmt::join(sections, ""), kScript);
}

}  // namespace sheer::inspect
