#pragma once

// NumPy's arrays, through Python's buffer protocol alone. pybind11/numpy.h reads NumPy's own structs, and before
// pybind11 2.12 it gets those of NumPy 2 wrong without any error. So it must not be included.

#include <pybind11/pybind11.h>

#include <cstring>
#include <memory>
#include <utility>
#include <vector>

namespace sheer::python {

namespace py = pybind11;

using Array = py::object;

/// Memory that an array refers to, and so keeps alive.
struct ArrayMemory {
  std::shared_ptr<void> owner;
  void* numbers;
  py::ssize_t bytes;
};

inline void bind_array_memory(py::module_& module) {
  py::class_<ArrayMemory>(module, "_ArrayMemory", py::buffer_protocol()).def_buffer([](const ArrayMemory& memory) {
    return py::buffer_info(static_cast<unsigned char*>(memory.numbers), memory.bytes);
  });
}

/// The array takes over the numbers, with no copy.
template <class Number>
Array array_of(std::vector<Number> numbers, const std::vector<py::ssize_t>& shape) {
  const py::module_ numpy = py::module_::import("numpy");
  const std::string type = py::format_descriptor<Number>::format();
  py::list sides;
  for (const py::ssize_t side : shape) sides.append(side);
  if (numbers.empty()) return numpy.attr("empty")(sides, type);
  const auto kept = std::make_shared<std::vector<Number>>(std::move(numbers));
  const ArrayMemory memory{kept, kept->data(), static_cast<py::ssize_t>(kept->size() * sizeof(Number))};
  return numpy.attr("ndarray")(sides, type, py::cast(memory, py::return_value_policy::copy));
}

/// The rows of an array of `Number`, each as a `Row`. None is no rows.
template <class Row, class Number = Row>
std::vector<Row> rows_of(const py::handle& object) {
  if (object.is_none()) return {};
  const py::buffer array =
      py::module_::import("numpy").attr("ascontiguousarray")(object, py::format_descriptor<Number>::format());
  const py::buffer_info memory = array.request();
  std::vector<Row> rows(memory.size * sizeof(Number) / sizeof(Row));
  if (!rows.empty()) std::memcpy(static_cast<void*>(rows.data()), memory.ptr, rows.size() * sizeof(Row));
  return rows;
}

}  // namespace sheer::python
