# A project of its own, since libFuzzer needs Clang. fuzz/run builds and runs it.
cmake_minimum_required(VERSION 3.25)
project(sheer_fuzz LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
add_compile_options(-O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all
                    -fsanitize-ignorelist=${CMAKE_CURRENT_SOURCE_DIR}/ignored.txt)
set(SHEER_AVX512 OFF)
add_subdirectory(.. sheer EXCLUDE_FROM_ALL)
# These are linked but never run, and take many minutes to compile with the sanitizers.
foreach(module engine shade splat trace visibility)
  target_compile_options(sheer_${module} PRIVATE -O0 -fno-sanitize=all)
endforeach()

foreach(target gltf scene layers obj ply stl 3mf ktx2 dds tiff spz splat sog)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${target}.cpp)
    add_executable(fuzz_${target} ${target}.cpp common.cpp)
  else()
    add_executable(fuzz_${target} format.cpp common.cpp)
    target_compile_definitions(fuzz_${target} PRIVATE SHEER_FUZZED="${target}")
  endif()
  target_link_libraries(fuzz_${target} PRIVATE sheer_models sheer_frame)
  target_link_options(fuzz_${target} PRIVATE -fsanitize=fuzzer,address,undefined)
endforeach()
