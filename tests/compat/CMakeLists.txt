if(SHEER_BUILD_PYTHON AND NOT CMAKE_CXX_FLAGS_QUICK MATCHES "sanitize")
  sheer_pytest(compat)
endif()
