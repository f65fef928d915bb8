# The command is a client of include/sheer/ alone. Its frame is a library, which the viewer and Python share.
find_package(CLI11 REQUIRED)

file(GLOB frame CONFIGURE_DEPENDS *.cpp batch/*.cpp)
add_library(sheer_cli STATIC ${frame})
sheer_compile_by_folder(sheer_cli)
target_include_directories(sheer_cli PUBLIC ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(sheer_cli PUBLIC SHEER_VERSION="${PROJECT_VERSION}")
target_link_libraries(sheer_cli PUBLIC sheer_api PRIVATE CLI11::CLI11)

file(GLOB_RECURSE commands CONFIGURE_DEPENDS commands/*.cpp)
add_executable(sheer_command ${commands})
sheer_compile_by_folder(sheer_command)
set_target_properties(sheer_command PROPERTIES OUTPUT_NAME sheer)
target_link_libraries(sheer_command PRIVATE sheer_cli)
