#pragma once

#include <dlfcn.h>
#include <string>

#include "base/fail.h"

namespace sheer::os {

#ifdef SHEER_LIBRARIES_ARE_LINKED

/// WebAssembly loads nothing at run time, so there the same code calls a library that is linked.
struct SharedLibrary {
  SharedLibrary(const char* /*name*/, const char* /*user*/) {}
};

#define SHEER_LOADED_FUNCTION(name) decltype(&::name) name = &::name

#else

/// A library that is loaded when it is first needed, since linking it would slow the start of every run.
class SharedLibrary {
 public:
  /// Prefers the copy that packaging/bundle.py makes. Throws `Error`, which says that `user` needs it.
  SharedLibrary(const char* name, const char* user)
      : name_(name), handle_(dlopen(("sheer-" + name_).c_str(), RTLD_LAZY | RTLD_LOCAL)) {
    if (handle_ == nullptr) handle_ = dlopen(name, RTLD_LAZY | RTLD_LOCAL);
    if (handle_ == nullptr) fail("{} needs the library {}: {}", user, name, dlerror());
  }

  template <class Function>
  Function* find(const char* function) const {
    void* address = dlsym(handle_, function);
    if (address == nullptr) fail("{} lacks {}", name_, function);
    return reinterpret_cast<Function*>(address);
  }

 private:
  std::string name_;
  void* handle_;
};

/// In a struct derived from `SharedLibrary`: a member that calls the library's function of that name.
#define SHEER_LOADED_FUNCTION(name) \
  decltype(&::name) name = find<decltype(::name)>(#name)  // NOLINT(bugprone-macro-parentheses)

#endif

}  // namespace sheer::os
