# The samples draw at full size, which is for an optimised build.
if(SHEER_BUILD_PYTHON AND NOT CMAKE_CXX_FLAGS_QUICK MATCHES "sanitize")
  sheer_pytest(docs)
endif()
