#include "formats/models/obj/library.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <numbers>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/words.h"
#include "formats/models/model_checks.h"
#include "formats/models/obj/statements.h"

namespace sheer::models::obj {
namespace {

using Slot = ImportedMaterial::Slot;
using Factors = ImportedMaterial::Factors;

constexpr Word<Slot> kMaps[] = {{"map_kd", Slot::kColor},          {"map_d", Slot::kOpacity},
                                {"map_opacity", Slot::kOpacity},   {"norm", Slot::kNormal},
                                {"map_kn", Slot::kNormal},         {"map_norm", Slot::kNormal},
                                {"map_normal", Slot::kNormal},     {"bump", Slot::kBump},
                                {"map_bump", Slot::kBump},         {"map_ke", Slot::kEmissive},
                                {"map_emissive", Slot::kEmissive}, {"map_pr", Slot::kRoughness},
                                {"map_pm", Slot::kMetallic},       {"map_ps", Slot::kSheen},
                                {"map_ao", Slot::kOcclusion}};

constexpr Word<float Factors::*> kShares[] = {{"pm", &Factors::metallic},
                                              {"ps", &Factors::sheen},
                                              {"pc", &Factors::clearcoat},
                                              {"pcr", &Factors::clearcoat_roughness},
                                              {"aniso", &Factors::anisotropy}};

float share_of(double number) { return number > 0 ? static_cast<float>(std::min(number, 1.0)) : 0; }

/// One number is a grey.
std::optional<glm::vec3> color_of(std::string_view rest) {
  std::string_view after = rest;
  const bool is_xyz = ascii_lower(take_word(after)) == "xyz";
  if (is_xyz) rest = after;
  glm::dvec3 numbers(0);
  const std::size_t count = take_numbers(rest, {&numbers.x, 3});
  if (count == 1 && is_done(rest)) numbers = glm::dvec3(numbers.x);
  if ((count != 3 && !(count == 1 && is_done(rest))) || !std::isfinite(numbers.x + numbers.y + numbers.z)) return {};
  if (is_xyz)
    numbers = numbers * glm::dmat3(3.2406, -1.5372, -0.4986, -0.9689, 1.8758, 0.0415, 0.0557, -0.2040, 1.0570);
  return glm::clamp(numbers, 0.0, 1e6);
}

/// The options, and then the file's name. False if there is none.
bool read_map(std::string_view rest, Slot slot, ImportedMaterial& material, bool may_reorder = true) {
  ImportedTexture& texture = material.textures[slot] = {};
  glm::dvec3 offset(0), scale(1), unused(0);
  while (true) {
    std::string_view after = rest;
    const std::string option = ascii_lower(take_word(after));
    if (option == "-o" || option == "-s" || option == "-t" || option == "-mm") {
      take_numbers(after, {option == "-o" ? &offset.x : option == "-s" ? &scale.x : &unused.x, 3});
    } else if (option == "-bm") {
      double factor = 1;
      if (take_number(after, factor) && std::abs(factor) < 1e6)
        material.factors.normal_scale = static_cast<float>(factor);
    } else if (option == "-clamp") {
      texture.sampling.wrap_u = texture.sampling.wrap_v =
          ascii_lower(take_word(after)) == "on" ? Wrap::clamp : Wrap::repeat;
    } else if (option == "-imfchan") {
      const std::size_t channel = std::string_view("rgbm").find(ascii_lower(take_word(after)));
      texture.sampling.channel = channel < 4 ? static_cast<int>(channel) : -1;
    } else if (option == "-blendu" || option == "-blendv" || option == "-boost" || option == "-cc" ||
               option == "-texres" || option == "-type" || option == "-colorspace") {
      take_word(after);
    } else {
      break;
    }
    rest = after;
  }
  // The file's v runs up, and ours down.
  if (glm::length(offset) + glm::length(scale) < 1e9)
    texture.sampling.uv_transform = glm::dmat3x2(scale.x, 0, 0, scale.y, offset.x, 1 - scale.y - offset.y);
  // Some exporters put the options after the name.
  const std::size_t late = std::min({rest.find(" -bm ", 1), rest.find(" -s ", 1), rest.find(" -o ", 1)});
  if (late != std::string_view::npos && rest.substr(0, late).find('.') != std::string_view::npos && may_reorder) {
    return read_map(fmt::format("{} {}", rest.substr(late), rest.substr(0, late)), slot, material, false);
  }
  texture.reference = name_of(rest);
  return !texture.reference.empty();
}

/// The file that a statement names, whether or not its kind of map is drawn. Empty if it names none.
std::string file_named(std::string_view keyword, std::string_view rest) {
  constexpr std::string_view kOthers[] = {"bump", "decal", "disp", "norm", "refl"};
  const bool is_map = keyword.starts_with("map_") ? keyword != "map_aat" : std::ranges::count(kOthers, keyword) > 0;
  ImportedMaterial scratch;
  return is_map && read_map(rest, Slot::kColor, scratch) ? scratch.textures[Slot::kColor].reference : "";
}

/// False if the keyword is known, and the rest does not fit it.
bool read_statement(std::string_view keyword, std::string_view rest, MaterialDraft& draft) {
  Factors& factors = draft.material.factors;
  if (const auto* map = std::ranges::find(kMaps, keyword, &Word<Slot>::name); map != std::end(kMaps))
    return read_map(rest, map->value, draft.material);
  if (keyword == "kd" || keyword == "ks" || keyword == "ke") {
    const std::optional<glm::vec3> color = color_of(rest);
    if (color)
      (keyword == "kd" ? draft.diffuse.emplace() : keyword == "ks" ? draft.specular : factors.emissive) = *color;
    return color.has_value();
  }

  const auto* share = std::ranges::find(kShares, keyword, &Word<float Factors::*>::name);
  if (share == std::end(kShares) && keyword != "d" && keyword != "tr" && keyword != "pr" && keyword != "ns" &&
      keyword != "anisor")
    return true;
  if (trimmed(rest).starts_with("-halo")) take_word(rest);
  double number = 0;
  if (!take_number(rest, number) || !std::isfinite(number)) return false;
  if (share != std::end(kShares)) factors.*share->value = share_of(number);
  if (keyword == "d") draft.dissolve = share_of(number);
  if (keyword == "tr") draft.transparency = share_of(number);
  if (keyword == "pr") draft.roughness = share_of(number);
  if (keyword == "ns") draft.exponent = static_cast<float>(std::clamp(number, 0.0, 1e9));
  if (keyword == "anisor") factors.anisotropy_radians = share_of(number) * 2 * std::numbers::pi_v<float>;
  return true;
}

}  // namespace

ImportedMaterial plain_material(const std::string& name) {
  ImportedMaterial material;
  material.name = one_line(name);
  material.factors.map_role = ImportedMaterial::MapRole::tints;
  material.factors.roughness = roughness_of_phong(0, {});
  return material;
}

void LibraryReader::read(const Statements& statements, std::string_view keyword, std::string_view rest) {
  loading_.sandbox.declare(file_named(keyword, rest), folder_);
  if (keyword == "newmtl") {
    Budget(loading_.options.limits).add_draws(static_cast<double>(drafts_.size()));
    drafts_.emplace_back(name_of(rest), MaterialDraft{plain_material(name_of(rest))});
  } else if (!drafts_.empty() && !read_statement(keyword, rest, drafts_.back().second)) {
    statements.warn(fmt::format("cannot read \"{} {:.60}\"", keyword, trimmed(rest)));
  }
}

void LibraryReader::add_to(Library& library) && {
  // Exporters disagree on which way Tr runs, but not on d. Nobody means a material to be invisible.
  const auto has_tr = [&](float value) {
    return std::ranges::any_of(
        drafts_, [&](const auto& entry) { return !entry.second.dissolve && entry.second.transparency == value; });
  };
  const bool tr_is_opacity = has_tr(1) && !has_tr(0);
  for (auto& [name, draft] : drafts_) {
    Factors& factors = draft.material.factors;
    const bool has_map = !draft.material.textures[Slot::kColor].reference.empty();
    const glm::vec3 diffuse = draft.diffuse.value_or(has_map ? glm::vec3(1) : glm::vec3(factors.color));
    const float alpha = !draft.transparency ? 1 : tr_is_opacity ? *draft.transparency : 1 - *draft.transparency;
    factors.color = {glm::min(diffuse, 1.0F), draft.dissolve.value_or(alpha)};
    factors.roughness = draft.roughness.value_or(roughness_of_phong(draft.exponent, draft.specular));
    for (ImportedTexture& texture : draft.material.textures) texture.folder = texture.reference.empty() ? "" : folder_;
    library.try_emplace(name, std::move(draft.material));
  }
}

void read_library(const std::filesystem::path& path, Loading& loading, Library& library) {
  Input input(loading.sandbox.open(path));
  Statements statements(input, loading, path.filename());
  LibraryReader reader(loading, path.parent_path());
  for (std::string_view keyword, rest; statements.next(keyword, rest);) reader.read(statements, keyword, rest);
  std::move(reader).add_to(library);
}

}  // namespace sheer::models::obj
