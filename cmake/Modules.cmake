# Each names, in its own CMakeLists.txt, the modules that it uses, and they come before it here.
set(SHEER_RENDERER_MODULES scene texture geometry material light shadow edges film raster visibility shade splat trace frame)
list(TRANSFORM SHEER_RENDERER_MODULES PREPEND renderer/)
list(PREPEND SHEER_RENDERER_MODULES base)
set(SHEER_OTHER_MODULES formats/os formats/text formats/json formats/images formats/movies formats/models
    realtime/engine realtime/texture_tools realtime/layers realtime/inspect api)

add_library(sheer_warnings INTERFACE)
target_compile_options(sheer_warnings INTERFACE -Wall -Wextra -Wshadow $<$<BOOL:${SHEER_WARNINGS_AS_ERRORS}>:-Werror>)

# What every module, and every test of one, compiles with.
add_library(sheer_internal INTERFACE)
target_include_directories(sheer_internal INTERFACE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(sheer_internal INTERFACE sheer_warnings fmt::fmt glm::glm hwy::hwy)
# No contraction: a sum must round the same way wherever it is inlined, or shared edges would not fit.
target_compile_options(sheer_internal INTERFACE -ffp-contract=off -fno-math-errno
                       $<$<NOT:$<PLATFORM_ID:Emscripten>>:-fno-semantic-interposition>)

# The kernels want at least 128-bit vectors, so the least x86 target is SSSE3, not Highway's one-lane fallback.
set(targets "HWY_SSSE3|HWY_AVX2|HWY_NEON|HWY_WASM|HWY_EMU128|HWY_SCALAR")
if(SHEER_AVX512)
  string(APPEND targets "|HWY_AVX3")
endif()
target_compile_definitions(sheer_internal INTERFACE "HWY_DISABLED_TARGETS=(~(${targets}))")
if(SHEER_THIS_PROCESSOR_ONLY AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  # Highway itself says which of those targets it would choose at run time.
  try_run(failed compiled SOURCE_FROM_CONTENT best_target.cpp "#include <hwy/targets.h>
          #include <cstdio>
          int main() { const auto all = hwy::SupportedTargets() & (${targets}); std::printf(\"%ld\", all & -all); }"
          LINK_LIBRARIES hwy::hwy RUN_OUTPUT_VARIABLE best_target NO_CACHE)
  target_compile_definitions(sheer_internal INTERFACE HWY_BASELINE_TARGETS=${best_target} HWY_COMPILE_ONLY_STATIC)
endif()
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_options(sheer_internal INTERFACE -mssse3)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64")
  # Highway 1.0.3 marks its NEON code "+crypto", and implicit constructors can inline it only if they are too.
  # Nothing here uses those instructions, so it runs on cores without them.
  target_compile_options(sheer_internal INTERFACE -march=armv8-a+crypto)
  target_compile_definitions(sheer_internal INTERFACE HWY_COMPILE_ONLY_STATIC)
elseif(EMSCRIPTEN)
  target_compile_definitions(sheer_internal INTERFACE HWY_COMPILE_ONLY_STATIC)
endif()

# sheer_module(NAME [USES module...] [NEEDS library...] [WITHOUT regex]): the library sheer_NAME, from the sources under this
# folder.
function(sheer_module name)
  cmake_parse_arguments(PARSE_ARGV 1 module "" "WITHOUT" "USES;NEEDS")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  if(module_WITHOUT)
    list(FILTER sources EXCLUDE REGEX ${module_WITHOUT})
  endif()
  list(TRANSFORM module_USES PREPEND sheer_)
  if(NOT sources)
    add_library(sheer_${name} INTERFACE)
    target_link_libraries(sheer_${name} INTERFACE sheer_internal ${module_USES} ${module_NEEDS})
    return()
  endif()
  add_library(sheer_${name} STATIC ${sources})
  sheer_compile_by_folder(sheer_${name})
  target_link_libraries(sheer_${name} PUBLIC sheer_internal ${module_USES} ${module_NEEDS})
  if(name IN_LIST SHEER_SANITIZED_MODULES)
    target_compile_options(sheer_${name} PRIVATE -Og -g1 -UNDEBUG -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(sheer_${name} INTERFACE -fsanitize=address,undefined)
  endif()
  set_property(GLOBAL APPEND PROPERTY SHEER_OBJECTS $<TARGET_OBJECTS:sheer_${name}>)
endfunction()

# sheer_client(TARGET USES module...): a program or a module that draws only through include/sheer/.
function(sheer_client target)
  cmake_parse_arguments(PARSE_ARGV 1 client "" "" "USES")
  list(TRANSFORM client_USES PREPEND sheer_)
  target_link_libraries(${target} PUBLIC ${client_USES})
endfunction()

# Sampling and shading are long chains of dependent vector operations. On x86, GCC leaves them one after another unless
# it is asked to interleave them.
function(sheer_interleave_chains target)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-fschedule-insns -fsched-pressure>)
  endif()
endfunction()

# GCC clears a tile's small arrays with string instructions, which take longer to start than the C library does to finish.
# At -O2 it also leaves alone any loop whose length it does not know.
function(sheer_tune_loops target)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-mstringop-strategy=libcall -fvect-cost-model=cheap>)
  endif()
endfunction()

# sheer_load_on_demand(TARGET PACKAGE NAME): the target sees the library's headers, and its soname as SHEER_LIBNAME.
# WebAssembly loads nothing at run time, so there the library is linked.
function(sheer_load_on_demand target package name)
  string(TOUPPER ${name} upper)
  if(EMSCRIPTEN)
    target_link_libraries(${target} PRIVATE lib${name})
    target_compile_definitions(${target} PRIVATE SHEER_LIB${upper}="lib${name}" SHEER_LIBRARIES_ARE_LINKED)
    return()
  endif()
  pkg_check_modules(loaded_${name} REQUIRED ${package})
  find_library(loaded_${name}_file ${name} HINTS ${loaded_${name}_LIBRARY_DIRS} REQUIRED)
  execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${loaded_${name}_file} OUTPUT_VARIABLE headers)
  string(REGEX MATCH "SONAME +([^\n]+)" unused "${headers}")
  target_compile_definitions(${target} PRIVATE SHEER_LIB${upper}="${CMAKE_MATCH_1}")
  target_include_directories(${target} SYSTEM PRIVATE ${loaded_${name}_INCLUDE_DIRS})
endfunction()
