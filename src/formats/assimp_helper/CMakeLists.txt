# A program of its own, so that Assimp cannot crash or hang its host, and slows no other run's start.
find_package(assimp REQUIRED)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(sheer_assimp ${sources})
sheer_compile_by_folder(sheer_assimp)
sheer_client(sheer_assimp USES base models scene text)
target_link_libraries(sheer_assimp PRIVATE assimp::assimp)
target_link_options(sheer_assimp PRIVATE LINKER:--as-needed)
set_target_properties(sheer_assimp PROPERTIES OUTPUT_NAME sheer-assimp)
