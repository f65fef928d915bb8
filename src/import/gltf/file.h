#pragma once

#include <vector>

#include "import/gltf/accessors.h"
#include "import/model_checks.h"

namespace sheer::importing::gltf {

/// One glTF file, parsed and with its data in reach: what each part of the reader starts from.
struct File {
  File(Bytes bytes, Loading& its_loading)
      : loading(its_loading),
        document(bytes, loading),
        gltf(document.root()),
        buffers(document, loading),
        accessors(bind_accessors(gltf, buffers)),
        budget(loading.options.limits) {}

  Loading& loading;
  const Document document;
  const Field gltf;
  const Buffers buffers;
  const std::vector<Accessor> accessors;
  Budget budget;
};

}  // namespace sheer::importing::gltf
