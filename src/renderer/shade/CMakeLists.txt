sheer_module(shade USES base film geometry light material raster texture visibility)
sheer_interleave_chains(sheer_shade)

# A layer's fields are set and read under the same flag, which GCC loses sight of on NEON.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64")
  set_source_files_properties(lit.cpp PROPERTIES COMPILE_OPTIONS -Wno-maybe-uninitialized)
endif()
sheer_tune_loops(sheer_shade)
