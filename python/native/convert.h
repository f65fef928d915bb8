#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <string>
#include <utility>
#include <vector>

#include "apps/options/command.h"
#include "arrays.h"
#include "sheer/image.h"
#include "sheer/layers.h"
#include "sheer/scene.h"

// Python's objects to sheer's and back. The Python side has already checked the arrays' shapes and types.

namespace sheer::python {

namespace py = pybind11;

template <class Work>
auto without_gil(const Work& work) {
  const py::gil_scoped_release released;
  return work();
}

inline Pixels pixels_of(const Array& array) {
  const py::tuple shape = array.attr("shape");
  Pixels pixels{shape[1].cast<int>(), shape[0].cast<int>(), {}};
  const int sample_bytes = array.attr("itemsize").cast<int>();
  if (sample_bytes == 1) {
    pixels.samples = rows_of<std::uint8_t>(array);
  } else if (sample_bytes == 2) {
    pixels.samples = rows_of<std::uint16_t>(array);
  } else {
    pixels.samples = rows_of<float>(array);
  }
  return pixels;
}

inline Array array_of(Pixels pixels) {
  return std::visit(
      [&](auto& samples) {
        return array_of(std::move(samples), {pixels.height, pixels.width, 4});
      },
      pixels.samples);
}

inline StraightRgba color_of(const py::handle& four_numbers) {
  const auto [r, g, b, a] = four_numbers.cast<std::array<float, 4>>();
  return {r, g, b, a};
}

/// Sets `member` from the entry of that name, unless that is None.
template <class T>
void take(const py::dict& fields, const char* name, T& member) {
  const py::object value = fields[name];
  try {
    if (!value.is_none()) member = value.cast<T>();
  } catch (const py::cast_error&) {
    throw py::type_error(std::string(name) + " cannot be " + std::string(py::repr(value)));
  }
}

inline Layer layer_of(const py::dict& fields) {
  Layer layer;
  take(fields, "name", layer.name);
  take(fields, "image", layer.image);
  take(fields, "region", layer.region);
  layer.polygon = rows_of<Vec2, float>(fields["polygon"]);
  layer.color = color_of(fields["color"]);
  take(fields, "opacity", layer.opacity);
  take(fields, "at", layer.at);
  take(fields, "size", layer.size);
  take(fields, "scale", layer.scale);
  take(fields, "rotation", layer.rotation_degrees);
  take(fields, "anchor", layer.anchor);
  take(fields, "nearest", layer.nearest);
  layer.mode = parse_layer_mode(fields["mode"].cast<std::string>());
  if (!fields["blend"].is_none()) {
    LayerBlend& blend = layer.blend.emplace();
    take(fields, "blend", blend.factors);
    take(fields, "blend_op", blend.op);
    take(fields, "premultiplied_output", blend.premultiplied_output);
    blend.constant = color_of(fields["blend_color"]);
  }
  return layer;
}

inline std::vector<Layer> layers_of(const py::list& list) {
  std::vector<Layer> layers;
  for (const py::handle fields : list) layers.push_back(layer_of(fields.cast<py::dict>()));
  return layers;
}

/// Messages may hold a file's name, which need not be UTF-8.
inline py::str text_of(const std::string& bytes) { return py::bytes(bytes).attr("decode")("utf-8", "replace"); }

inline py::list texts_of(const std::vector<std::string>& lines) {
  py::list list;
  for (const std::string& line : lines) list.append(text_of(line));
  return list;
}

}  // namespace sheer::python
