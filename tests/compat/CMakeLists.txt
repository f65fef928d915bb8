# Linked as a user links it: to the shared library, with the public headers alone.
add_executable(compat_program 1.0.0/program.cpp)
target_link_libraries(compat_program PRIVATE sheer::sheer)
target_compile_options(compat_program PRIVATE -O0)
if(SHEER_BUILD_PYTHON AND NOT CMAKE_CXX_FLAGS_QUICK MATCHES "sanitize")
  sheer_pytest(compat)
endif()
