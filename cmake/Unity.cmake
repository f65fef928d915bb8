# Three quarters of the time to compile a source file goes on headers that its neighbours include too. So with
# SHEER_UNITY each folder is one translation unit, and two files of a folder cannot have the same private name.

function(sheer_compile_by_folder target)
  if(NOT SHEER_UNITY)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  # GCC takes a source file that is included for a header, where a private type in a class would be a fault.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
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
