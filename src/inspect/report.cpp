#include <fmt/format.h>

#include "codecs/encode.h"
#include "core/fail.h"
#include "inspect/inspect.h"
#include "inspect/pixel_error.h"
#include "inspect/report_page.h"
#include "inspect/technique_notes.h"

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
  const std::vector<std::uint8_t> png = codecs::encode(image, ImageFormat::png, {});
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

std::string head(std::string_view title, const Image& right) {
  std::string ramp;
  for (const auto& stop : kRamp) ramp += fmt::format(", rgb({})", fmt::join(stop, " "));
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}: sheer compare</title>
<style>:root {{ --aspect: {width} / {height}; --ramp: linear-gradient(to right{ramp}); }}{style}</style>
</head>
<body data-width="{width}" data-height="{height}">
<h1>{title}</h1>
<p>Real-time techniques beside the right picture, at {width}x{height}. Errors are in 255ths of linear premultiplied
colour and alpha. A pixel is wrong if a channel is off by more than {visible}.</p>
)",
                     fmt::arg("title", as_html(title)), fmt::arg("width", right.width()),
                     fmt::arg("height", right.height()), fmt::arg("ramp", ramp), fmt::arg("style", kReportStyle),
                     fmt::arg("visible", kVisibleError));
}

std::string table(const std::vector<TechniqueResult>& results) {
  std::string html =
      "<table>\n<thead><tr><th>Technique</th><th>Anti-aliasing</th><th>RMS error</th><th>Largest error</th>"
      "<th>Wrong pixels</th><th>Frame</th></tr></thead>\n<tbody>\n";
  for (const TechniqueResult& result : results) {
    html += fmt::format(
        "<tr><td><a href=\"#{0}\">{0}</a></td><td>{1}</td><td>{2:.2f}</td><td>{3:.0f}</td><td>{4:.2f}%</td>"
        "<td>{5:.2f} ms</td></tr>\n",
        to_string(result.technique), result.aa ? to_string(*result.aa) : "its own", result.error.rms, result.error.max,
        100 * result.error.wrong_share, result.milliseconds);
  }
  return html + "</tbody>\n</table>\n";
}

std::string section_start(const TechniqueResult& result, const Image& right) {
  return fmt::format(
      "<section id=\"{0}\" data-flags=\"--size {1}x{2} --technique {0}{3}{4}\">\n<h2>{0}</h2>\n<p>{5}</p>\n",
      to_string(result.technique), right.width(), right.height(), result.aa ? " --aa " : "",
      result.aa ? to_string(*result.aa) : "", note_on(result.technique));
}

std::string technique_section(const TechniqueResult& result, const Image& right) {
  return section_start(result, right) + fmt::format(R"(<div class="panes">
<figure><div class="pane"><div class="layer"><img alt="{name}" src="{picture}"></div>
<div class="layer wiped"><img class="exact" alt=""></div><div class="handle"></div></div>
<figcaption>{name} <input class="wipe" type="range" min="0" max="100" step="any" value="100"
 aria-label="Wipe between {name} and exact"> wipe in exact</figcaption></figure>
<figure><div class="pane"><div class="layer"><img class="exact" alt="exact"></div></div>
<figcaption>exact</figcaption></figure>
<figure><div class="pane"><div class="layer"><img alt="The error of {name}" src="{map}"></div></div>
<figcaption>error: 0 <span class="ramp"></span> 64 <span class="ramp"></span> 255</figcaption></figure>
</div>
</section>
)",
                                                    fmt::arg("name", to_string(result.technique)),
                                                    fmt::arg("picture", data_url(result.image)),
                                                    fmt::arg("map", data_url(error_map(result.image, right))));
}

std::string exact_section(const TechniqueResult& result) {
  return section_start(result, result.image) + fmt::format(R"(<div class="panes">
<figure><div class="pane"><div class="layer"><img id="exact-picture" alt="exact" src="{}"></div></div></figure>
<div></div><div></div>
</div>
</section>
)",
                                                           data_url(result.image));
}

}  // namespace

std::string report_page(const std::vector<TechniqueResult>& results, std::string_view title) {
  if (results.empty() || results.front().technique != Technique::exact) {
    fail("the first result of a report must be that of exact");
  }
  const Image& right = results.front().image;
  std::string html = head(title, right) + table(results) + std::string(kReportControls);
  for (const TechniqueResult& result : std::span(results).subspan(1)) {
    if (result.image.width() != right.width() || result.image.height() != right.height()) {
      fail("the pictures of a report must all be of one size");
    }
    html += technique_section(result, right);
  }
  return html + exact_section(results.front()) + fmt::format("<script>{}</script>\n</body>\n</html>\n", kReportScript);
}

}  // namespace sheer::inspect
