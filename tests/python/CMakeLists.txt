if(NOT SHEER_BUILD_PYTHON)
  return()
endif()
sheer_pytest(python)

# Python is not built with AddressSanitizer, so its run-time library has to be loaded first; and Python never frees all.
if(CMAKE_CXX_FLAGS_QUICK MATCHES "sanitize=address")
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libasan.so OUTPUT_VARIABLE asan
                  OUTPUT_STRIP_TRAILING_WHITESPACE)
  set_property(TEST python APPEND PROPERTY ENVIRONMENT "LD_PRELOAD=${asan}:libstdc++.so.6" ASAN_OPTIONS=detect_leaks=0)
endif()
