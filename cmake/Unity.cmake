# Three quarters of the time to compile a source file goes on headers that its neighbours include too. So with
# SHEER_UNITY each folder is one translation unit, and two files of a folder cannot have the same private name.

# The demo is run once, so its build is made to be over soon. Only the vector kernels are optimised, and all other files
# share one precompiled copy of the usual headers.
function(sheer_compile_for_demo target)
  if(target STREQUAL sheer_base)
    target_precompile_headers(${target} PRIVATE <algorithm> <array> <atomic> <chrono> <cmath> <filesystem> <functional>
                              <map> <memory> <mutex> <optional> <set> <span> <string> <unordered_map> <variant> <vector>
                              <fmt/format.h> <glm/glm.hpp>)
  elseif(NOT target STREQUAL sheer_demo)
    target_precompile_headers(${target} REUSE_FROM sheer_base)
  endif()
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    file(STRINGS ${source} is_kernel REGEX "^(#define HWY_TARGET_INCLUDE|HWY_BEFORE_NAMESPACE)")
    if(is_kernel) # Some of the intrinsics do not compile without optimisation.
      set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS -Og SKIP_PRECOMPILE_HEADERS ON)
    endif()
  endforeach()
endfunction()

function(sheer_compile_by_folder target)
  if(NOT SHEER_UNITY)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  # GCC takes a source file that is included for a header, where a private type in a class would be a fault.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  if(CMAKE_BUILD_TYPE STREQUAL "Demo")
    sheer_compile_for_demo(${target})
  endif()
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    # Highway includes a kernel's file again for each target, and a library that is all header wants its macros first.
    file(STRINGS ${source} stands_alone REGEX "^#define (HWY_TARGET_INCLUDE|[A-Z_]+_IMPLEMENTATION)")
    if(NOT stands_alone)
      cmake_path(ABSOLUTE_PATH source)
      cmake_path(GET source PARENT_PATH folder)
      cmake_path(GET folder FILENAME group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()
