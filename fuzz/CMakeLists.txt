# A project of its own, since libFuzzer needs Clang. fuzz/run builds and runs it.
cmake_minimum_required(VERSION 3.25)
project(sheer_fuzz LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
add_compile_options(-O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all
                    -fsanitize-ignorelist=${CMAKE_CURRENT_SOURCE_DIR}/ignored.txt)
set(SHEER_AVX512 OFF)
add_subdirectory(.. sheer EXCLUDE_FROM_ALL)

function(add_fuzzer target)
  add_executable(fuzz_${target} ${ARGN})
  target_compile_definitions(fuzz_${target} PRIVATE SHEER_FUZZED="${target}")
  target_link_options(fuzz_${target} PRIVATE -fsanitize=fuzzer,address,undefined)
endfunction()

foreach(target png jpeg ktx2 dds tiff)
  add_fuzzer(${target} image.cpp)
  target_link_libraries(fuzz_${target} PRIVATE sheer_images)
endforeach()

# The rest of the renderer is never run, and would take many minutes to compile with the sanitizers.
set(framing ../src/renderer/frame/framing)
add_library(fuzz_common OBJECT common.cpp ${framing}.cpp ${framing}_extremes.cpp ${framing}_strays.cpp)
target_link_libraries(fuzz_common PUBLIC sheer_models sheer_geometry)

foreach(target gltf scene layers)
  add_fuzzer(${target} ${target}.cpp)
  target_link_libraries(fuzz_${target} PRIVATE fuzz_common)
endforeach()
foreach(target obj ply stl 3mf spz splat sog)
  add_fuzzer(${target} format.cpp)
  target_link_libraries(fuzz_${target} PRIVATE fuzz_common)
endforeach()

set(fbx_sources document left_out materials records take transforms)
list(TRANSFORM fbx_sources REPLACE ".+" "../src/formats/assimp_helper/fbx/\\0.cpp")
add_fuzzer(fbx fbx.cpp ${fbx_sources})
target_link_libraries(fuzz_fbx PRIVATE fuzz_common)
