include(image/codecs.cmake)
find_package(draco REQUIRED)
find_package(meshoptimizer REQUIRED)
find_path(TINYGLTF_INCLUDE_DIR tiny_gltf.h REQUIRED)

sheer_room(io USES texture NEEDS ${SHEER_CODEC_LIBRARIES} draco::draco meshoptimizer::meshoptimizer)
target_include_directories(sheer_io SYSTEM PRIVATE ${TINYGLTF_INCLUDE_DIR})
