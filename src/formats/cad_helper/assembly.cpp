#include "formats/cad_helper/assembly.h"

#include <fmt/format.h>
#include <BRepBndLib.hxx>
#include <Bnd_Box.hxx>
#include <NCollection_DataMap.hxx>
#include <NCollection_Sequence.hxx>
#include <Quantity_ColorRGBA.hxx>
#include <TDataStd_Name.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_ShapeMapHasher.hxx>
#include <XCAFDoc_ColorTool.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>
#include <algorithm>
#include <glm/gtc/matrix_transform.hpp>
#include <map>

#include "base/fail.h"
#include "formats/cad_helper/tessellate.h"

namespace sheer::cad_helper {
namespace {

using Labels = NCollection_Sequence<TDF_Label>;
using Shapes = XCAFDoc_ShapeTool;
/// Linear red, green and blue, and alpha. Nothing stands for the default colour.
using Color = std::optional<std::array<float, 4>>;

bool has_faces(const TopoDS_Shape& shape) { return TopExp_Explorer(shape, TopAbs_FACE).More(); }

/// How far a triangle may lie from its surface: a fifth of a pixel, where the model's diagonal is `detail` pixels long.
double tolerance_for(const Labels& roots, bool of_faces, int detail) {
  Bnd_Box box;
  for (const TDF_Label& root : roots) {
    for (TopExp_Explorer pieces(Shapes::GetShape(root), of_faces ? TopAbs_FACE : TopAbs_EDGE); pieces.More();
         pieces.Next()) {
      Bnd_Box own;
      BRepBndLib::Add(pieces.Current(), own);
      if (!own.IsOpen()) box.Add(own);
    }
  }
  const double diagonal = box.IsVoid() ? 0 : std::sqrt(box.SquareExtent());
  if (!std::isfinite(diagonal)) fail("the file is damaged: the model's size is not finite");
  constexpr double kLeastTolerance = 1e-6;  // Open CASCADE takes points that are a tenth of this apart for one
  return std::max(0.2 * diagonal / std::clamp(detail > 0 ? detail : 1024, 64, 16384), kLeastTolerance);
}

/// Empty for the names that Open CASCADE makes up.
std::string name_of(const TDF_Label& label) {
  opencascade::handle<TDataStd_Name> attribute;
  if (!label.FindAttribute(TDataStd_Name::GetID(), attribute)) return {};
  const std::string name = TCollection_AsciiString(attribute->Get()).ToCString();
  return name.starts_with("=>") || name.starts_with("Open CASCADE STEP translator") ? "" : name;
}

glm::dmat4 to_matrix(const gp_Trsf& transform) {
  glm::dmat4 matrix(1);
  for (int column = 0; column < 4; ++column) {
    for (int row = 0; row < 3; ++row) matrix[column][row] = transform.Value(row + 1, column + 1);
  }
  if (!std::isfinite(glm::dot(matrix * glm::dvec4(1), glm::dvec4(1))))
    fail("the file is damaged: a part's place is not finite");
  return matrix;
}

class AssemblyReader {
 public:
  AssemblyReader(const Document& document, int detail, models::Imported& model)
      : colors_(XCAFDoc_DocumentTool::ColorTool(document->Main())), model_(model) {
    XCAFDoc_DocumentTool::ShapeTool(document->Main())->GetFreeShapes(roots_);
    // Beside surfaces, curves are sketches and aids to construction. Alone, they are the model.
    for (const TDF_Label& root : roots_) draws_faces_ = draws_faces_ || has_faces(Shapes::GetShape(root));
    tolerance_ = tolerance_for(roots_, draws_faces_, detail);
  }

  void run() {
    model_.nodes.emplace_back();
    for (const TDF_Label& root : roots_) add_node(root, 0, {});
    if (lost_faces_ > 0)
      model_.warnings.push_back(
          fmt::format("{} of its faces could not be cut into triangles, and are left out", lost_faces_));
  }

 private:
  struct Part {
    std::optional<std::size_t> mesh;
    glm::dvec3 origin{0};
  };

  Color color_of(const TDF_Label& label) const {
    Quantity_ColorRGBA color;
    for (const XCAFDoc_ColorType type : {draws_faces_ ? XCAFDoc_ColorSurf : XCAFDoc_ColorCurv, XCAFDoc_ColorGen}) {
      if (!colors_->GetColor(label, type, color)) continue;
      const NCollection_Vec4<float>& values = color;
      return std::array{values.r(), values.g(), values.b(), values.a()};
    }
    return {};
  }

  std::size_t material_with(const Color& color) {
    const auto [known, is_new] = materials_.try_emplace(color, model_.materials.size());
    if (!is_new) return known->second;
    models::ImportedMaterial::Factors& factors = model_.materials.emplace_back().factors;
    for (int i = 0; color && i < 4; ++i) factors.color[i] = (*color)[i] > 0 ? std::min((*color)[i], 1.0F) : 0;
    return known->second;
  }

  /// The material of each face that has a colour of its own, or whose shell or solid has; nothing for a hidden one.
  auto face_materials(const TDF_Label& part) {
    Labels found;
    Shapes::GetSubShapes(part, found);
    // In Open CASCADE 8 the sequence's iterators cannot be subtracted, as a vector's constructor would do.
    std::vector<TDF_Label> pieces;
    pieces.reserve(found.Length());
    for (const TDF_Label& piece : found) pieces.push_back(piece);
    std::ranges::stable_sort(pieces, {}, [](const TDF_Label& piece) { return Shapes::GetShape(piece).ShapeType(); });
    NCollection_DataMap<TopoDS_Shape, std::optional<std::size_t>, TopTools_ShapeMapHasher> materials;
    for (const TDF_Label& piece : pieces) {  // the larger first, so that the smaller have the last word
      const Color color = color_of(piece);
      const bool shows = colors_->IsVisible(piece);
      for (TopExp_Explorer faces(Shapes::GetShape(piece), TopAbs_FACE); (color || !shows) && faces.More();
           faces.Next()) {
        const auto* earlier = materials.Seek(faces.Current());
        const bool is_hidden = !shows || (earlier != nullptr && !*earlier);
        materials.Bind(faces.Current(), is_hidden ? std::nullopt : std::optional(material_with(color)));
      }
    }
    return materials;
  }

  /// An instance's colour overrides those of its part's solids and faces. Any other colour is only their default.
  Part part_with(const TDF_Label& label, const Color& color, bool overrides) {
    const auto [known, is_new] = parts_.try_emplace({label.Tag(), color, overrides});
    if (!is_new) return known->second;
    const auto own = face_materials(label);
    const auto material_of = [&](const TopoDS_Shape& face) {
      const std::optional<std::size_t>* found = own.Seek(face);
      return found != nullptr && !(overrides && *found) ? *found : material_with(color);
    };
    const TopoDS_Shape shape = Shapes::GetShape(label);
    if (draws_faces_ && !has_faces(shape)) return {};
    Tessellation result = draws_faces_ ? tessellate_faces(shape, tolerance_, material_of)
                                       : tessellate_curves(shape, tolerance_, material_with(color));
    lost_faces_ += result.lost_faces;
    if (result.mesh.parts.empty()) return {};
    result.mesh.name = name_of(label);
    model_.meshes.push_back(std::move(result.mesh));
    return known->second = {model_.meshes.size() - 1, result.origin};
  }

  /// `label` is an instance, or else a part or an assembly that stands for itself.
  void add_node(const TDF_Label& label, std::size_t parent, const Color& inherited) {
    TDF_Label product = label;
    const bool is_instance = Shapes::GetReferredShape(label, product);
    const Color of_instance = is_instance ? color_of(label) : std::nullopt, of_product = color_of(product);
    const Color color = of_instance ? of_instance : of_product ? of_product : inherited;

    scene::Node node;
    // Most exporters give an instance only a number, such as NAUO12, so the product's name comes first.
    node.name = name_of(product).empty() ? name_of(label) : name_of(product);
    node.visible = colors_->IsVisible(label) && colors_->IsVisible(product);
    node.matrix = is_instance ? to_matrix(Shapes::GetLocation(label).Transformation()) : glm::dmat4(1);
    Labels components;
    if (!Shapes::GetComponents(product, components)) {
      const Part part = part_with(product, color, of_instance.has_value());
      if (!part.mesh) return;
      node.mesh = part.mesh;
      node.matrix = glm::translate(*node.matrix, part.origin);
    }
    const std::size_t index = model_.nodes.size();
    model_.nodes[parent].children.push_back(index);
    model_.nodes.push_back(std::move(node));
    for (const TDF_Label& component : components) add_node(component, index, color);
  }

  opencascade::handle<XCAFDoc_ColorTool> colors_;
  models::Imported& model_;
  Labels roots_;
  bool draws_faces_ = false;
  double tolerance_ = 0;
  std::size_t lost_faces_ = 0;
  std::map<Color, std::size_t> materials_;
  std::map<std::tuple<int, Color, bool>, Part> parts_;  // all parts have one parent label, so a tag tells them apart
};

}  // namespace

void add_assemblies(const Document& document, int detail, models::Imported& model) {
  AssemblyReader(document, detail, model).run();
}

}  // namespace sheer::cad_helper
