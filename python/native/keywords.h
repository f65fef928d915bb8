// Python's keyword arguments, into the table of settings that the command's flags fill too.
#pragma once

#include <pybind11/pybind11.h>

#include <cstdint>
#include <string>
#include <vector>

#include "apps/options/command.h"
#include "convert.h"

namespace sheer::python {

namespace py = pybind11;

/// None is as good as left out.
using Keywords = py::dict;

/// Throws `TypeError` for what is no truth, number, string, path or list of those.
inline options::Value value_of(const py::handle& object, const std::string& keyword, int depth = 0) {
  constexpr int kDeepest = 3;  // a list of matrices
  if (py::isinstance<py::bool_>(object)) return object.is(py::bool_(true));
  if (py::isinstance<py::float_>(object)) return object.cast<double>();
  if (py::isinstance<py::int_>(object)) {
    int overflow = 0;
    const std::int64_t whole = PyLong_AsLongLongAndOverflow(object.ptr(), &overflow);
    return overflow == 0 ? options::Value(whole)
                         : options::Value(py::float_(py::cast<py::object>(object)).cast<double>());
  }
  const bool is_sequence = py::isinstance<py::tuple>(object) || py::isinstance<py::list>(object);
  if (!is_sequence &&
      (py::isinstance<py::str>(object) || py::isinstance<py::bytes>(object) || py::hasattr(object, "__fspath__"))) {
    PyObject* encoded = nullptr;
    if (PyUnicode_FSConverter(object.ptr(), static_cast<void*>(&encoded)) == 0) throw py::error_already_set();
    return std::string(py::reinterpret_steal<py::bytes>(encoded));
  }
  if (!is_sequence && py::hasattr(object, "tolist")) {  // NumPy's arrays and scalars, and other libraries' tensors
    const py::object plain = object.attr("tolist")();
    if (!py::hasattr(plain, "tolist")) return value_of(plain, keyword, depth);
  }
  if (depth < kDeepest && py::isinstance<py::iterable>(object)) {
    options::Value::List items;
    for (const py::handle item : object) items.push_back(value_of(item, keyword, depth + 1));
    return items;
  }
  if (py::hasattr(object, "__float__")) return py::float_(py::cast<py::object>(object)).cast<double>();
  throw py::type_error(keyword + " cannot be " + std::string(py::repr(object)));
}

/// Whether it is an array with rows of pixels, or one of Pillow's images.
inline bool is_picture(const py::handle& object) {
  if (!py::hasattr(object, "ndim")) return py::hasattr(object, "__array_interface__");
  return object.attr("ndim").cast<int>() >= 2;
}

inline options::Value picture_of(const py::handle& object, const std::string& keyword) {
  const Array checked = py::module_::import("sheer._arrays").attr("as_picture")(object, keyword);
  return options::Value::Picture(std::make_shared<Pixels>(pixels_of(checked)));
}

inline void set_keywords(options::Command& command, const Keywords& keywords) {
  for (const auto& [key, object] : keywords) {
    if (object.is_none()) continue;
    const auto keyword = key.cast<std::string>();
    options::Option* const option = command.find_keyword(keyword);
    if (option == nullptr) {
      std::vector<std::string> known;
      for (const options::Option& other : command.options) {
        if (!other.name.empty()) known.push_back(other.keyword());
      }
      throw py::type_error("unexpected keyword argument '" + keyword + "'" + options::suggestion(keyword, known));
    }
    const options::Value value =
        option->takes_picture && is_picture(object) ? picture_of(object, keyword) : value_of(object, keyword);
    if (option->is_switch() && value.as<bool>() == nullptr && value.as<std::int64_t>() == nullptr)
      throw py::type_error(keyword + " is True or False");
    option->set(value);
  }
}

/// Settings, with the table that filled them.
template <class Settings>
struct Filled {
  Filled(const Keywords& keywords, void (*add_flags)(options::Command&, Settings&)) {
    add_flags(command, settings);
    set_keywords(command, keywords);
  }
  Filled(const Filled&) = delete;
  Filled& operator=(const Filled&) = delete;
  ~Filled() = default;

  /// Starts again from the defaults. That takes far less time than a new table.
  Settings& refill(const Keywords& keywords) {
    settings = {};
    for (options::Option& option : command.options) option.given.clear();
    set_keywords(command, keywords);
    return settings;
  }

  Settings settings;
  options::Command command;
};

template <class Settings>
Settings settings_of(const Keywords& keywords, void (*add_flags)(options::Command&, Settings&)) {
  return std::move(Filled(keywords, add_flags).settings);
}

}  // namespace sheer::python
