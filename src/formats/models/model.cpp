#include "formats/models/model.h"

#include <algorithm>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "base/text.h"
#include "formats/models/archive.h"
#include "formats/models/common/named_images.h"
#include "formats/models/gltf/reader.h"
#include "formats/models/helper/reader.h"
#include "formats/models/obj/reader.h"
#include "formats/models/ply/reader.h"
#include "formats/models/splats/readers.h"
#include "formats/models/stl/reader.h"
#include "formats/models/tangents.h"
#include "formats/models/three_mf/reader.h"
#include "formats/text/utf8.h"

namespace sheer::models {
namespace {

using Format = ModelFormat;

constexpr std::size_t kMostSogBytes = 1 << 17;  // of its meta.json

std::optional<Format> format_of(const std::filesystem::path& path) {
  return model_format_of(path.extension().native());
}

/// Why nothing would be drawn; empty if something would.
std::string why_empty(const scene::Model& model) {
  const auto draws = [&](const std::vector<std::size_t>& nodes) {
    return std::ranges::any_of(nodes, [&](std::size_t index) {
      const std::optional<std::size_t>& mesh = model.nodes[index].mesh;
      return mesh && std::ranges::any_of(model.meshes[*mesh].primitives,
                                         [](const scene::Primitive& part) { return !part.geometry->indices.empty(); });
    });
  };
  if (draws(scene::depth_first(model, model.roots, model.animate ? scene::Hidden::keep : scene::Hidden::skip)))
    return {};
  return draws(scene::depth_first(model, model.roots)) ? "all its meshes are hidden" : "it shows no mesh";
}

scene::Model read_any_format(Input& input, Loading& loading);

/// Runs `read` for a file of `archive`, whose references lead into the archive too.
template <class Read>
scene::Model read_inside(const std::shared_ptr<Archive>& archive, const std::filesystem::path& path, Loading& outer,
                         const Read& read) {
  Loading inner(path, outer.options, Sandbox(archive));
  scene::Model model = read(inner);
  for (const std::string& warning : inner.warnings())
    outer.warn(path.empty() ? warning : fmt::format("{}: {}", path.string(), warning));
  return model;
}

std::vector<std::filesystem::path> models_in(Archive& archive, bool zips) {
  std::vector<std::filesystem::path> paths = archive.names();
  std::erase_if(paths, [&](const std::filesystem::path& path) {
    return !format_of(path) || (format_of(path) == Format::zip) != zips;
  });
  std::ranges::stable_sort(paths, {}, [](const std::filesystem::path& path) {
    return std::pair(format_of(path), std::distance(path.begin(), path.end()));
  });
  return paths;
}

/// A SOG is a folder of images with a `meta.json`, and a `.sog` is a zip of that.
std::vector<std::filesystem::path> sog_indexes_in(Archive& archive) {
  std::vector<std::filesystem::path> paths = archive.names();
  std::erase_if(paths, [&](const std::filesystem::path& path) {
    if (ascii_lower(path.filename().native()) != "meta.json") return true;
    Input index(archive.open(path));
    return index.peek(2) == "PK" || !splats::looks_like_sog(index.peek(kMostSogBytes));
  });
  return paths;
}

scene::Model read_zip(Format format, Input& input, Loading& loading) {
  const auto archive = std::make_shared<Archive>(input.take_rest(), loading.options.limits);
  // Sites wrap the author's own archive in theirs.
  if (format == Format::zip && models_in(*archive, false).empty()) {
    for (const std::filesystem::path& inner : models_in(*archive, true)) archive->mount(inner);
  }
  std::vector<std::filesystem::path> models;
  if (format == Format::zip) models = models_in(*archive, false);  // A .sog in a .sog could go on for ever.
  if (models.empty()) models = sog_indexes_in(*archive);
  if (models.empty()) fail("the archive holds no model that can be read");
  const std::filesystem::path& chosen = models[0];
  if (const auto others = std::ranges::count(models, format_of(chosen), format_of) - 1; others > 0) {
    loading.warn(fmt::format("only {} is drawn; the archive holds {} more, such as {}", chosen.string(), others,
                             models[1].string()));
  }
  return read_inside(archive, chosen, loading, [&](Loading& inner) {
    Input content(archive->open(chosen));
    return in_context(chosen.string(), [&] { return read_any_format(content, inner); });
  });
}

scene::Model read_as(Format format, Input& input, Loading& loading) {
  switch (format) {
    case Format::gltf:
      return gltf::read(input.take_rest(), loading);
    case Format::obj:
      return to_model(obj::read(input, loading), loading);
    case Format::stl: {
      scene::Model model = to_model(stl::read(input, loading), loading);
      model.up = UpAxis::z;  // The format has no up, but slicers and CAD programs agree on this one.
      return model;
    }
    case Format::ply: {
      ply::File file(input);
      if (splats::holds_splats(file)) return splats::read_ply(file, loading);
      return to_model(ply::read(file, loading), loading);
    }
    case Format::three_mf: {
      const auto package = std::make_shared<Archive>(input.take_rest(), loading.options.limits);
      scene::Model model = read_inside(
          package, {}, loading, [&](Loading& inner) { return to_model(three_mf::read(*package, inner), inner); });
      model.up = UpAxis::z;
      return model;
    }
    case Format::splat:
      return splats::read_splat(input, loading);
    case Format::spz:
      return splats::read_spz(input.take_rest(), loading);
    case Format::sog:
      return input.peek(2) == "PK" ? read_zip(format, input, loading) : splats::read_sog(input.take_rest(), loading);
    case Format::zip:
      return read_zip(format, input, loading);
    case Format::step:
    case Format::iges: {
      scene::Model model = to_model(helper::read(input.take_rest(), format, loading), loading);
      model.up = UpAxis::z;
      return model;
    }
    default: {
      const std::vector<std::uint8_t> bytes = input.take_rest();
      for (const std::string& name : named_images(bytes, format, loading.options.limits))
        loading.sandbox.declare(name, loading.folder());
      return to_model(helper::read(bytes, format, loading), loading);
    }
  }
}

scene::Model read_any_format(Input& input, Loading& loading) {
  const std::string start(input.peek(256));
  if (start.empty()) fail("the file is empty");
  if (start.starts_with("version https://git-lfs")) fail("this is a Git LFS pointer, not the model itself");
  std::optional<Format> format = format_of(loading.path);
  if (!format && splats::looks_like_sog(input.peek(kMostSogBytes))) format = Format::sog;
  if (!format && gltf::looks_like_gltf(as_bytes(start))) format = Format::gltf;
  if (!format) {
    std::string known;
    for (const auto& extension : kFormatExtensions) known += fmt::format(" .{}", extension.name);
    fail("not a model format that can be read: those are{}", known);
  }
  scene::Model model = read_as(*format, input, loading);
  if (format != Format::zip) model.format = *format;
  return model;
}

/// Messages quote names from the file, which may be in any code page.
scene::Model read_with_utf8_errors(Input& input, Loading& loading) try {
  return read_any_format(input, loading);
} catch (const Error& error) {
  throw_error(escape_invalid_utf8(error.what()));
}

}  // namespace

bool is_sog_file(const std::filesystem::path& path, const Sandbox& sandbox) {
  return splats::looks_like_sog(Input(sandbox.open(path)).peek(kMostSogBytes));
}

bool is_model_file(const std::filesystem::path& path) { return format_of(path).has_value(); }

scene::Model load_model(const std::filesystem::path& path, const LoadOptions& options, const Sandbox& sandbox,
                        std::vector<std::string>& warnings) try {
  Input input(sandbox.open(path));
  Loading loading(path, options, sandbox);
  scene::Model model = in_context(path.string(), [&] {
    scene::Model read = read_with_utf8_errors(input, loading);
    if (const std::string why = why_empty(read); !why.empty()) loading.warn("there is nothing to draw: " + why);
    add_missing_tangents(read);
    return read;
  });
  for (const std::string& warning : loading.warnings())
    warnings.push_back(fmt::format("{}: {}", path.string(), warning));
  return model;
} catch (const std::bad_alloc&) {
  fail("{}: there is not enough memory to load it; `max_triangles` and `max_texture_bytes` refuse such files",
       path.string());
}

}  // namespace sheer::models
