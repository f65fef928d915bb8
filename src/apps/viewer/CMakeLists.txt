# The viewer is a program of its own, so that a server needs neither SDL nor Dear ImGui.
pkg_check_modules(window IMPORTED_TARGET sdl2>=2.0.19 imgui)
if(NOT window_FOUND)
  message(STATUS "sheer-view is not built: it needs libsdl2-dev and libimgui-dev")
  return()
endif()
find_package(Threads REQUIRED)

# All that needs no window.
file(GLOB logic CONFIGURE_DEPENDS *.cpp)
add_library(sheer_viewer STATIC ${logic})
sheer_compile_by_folder(sheer_viewer)
sheer_client(sheer_viewer USES base options os)
target_link_libraries(sheer_viewer PUBLIC Threads::Threads)

file(GLOB interface CONFIGURE_DEPENDS window/*.cpp)
add_executable(sheer_view ${interface})
sheer_compile_by_folder(sheer_view)
set_target_properties(sheer_view PROPERTIES OUTPUT_NAME sheer-view)
target_link_libraries(sheer_view PRIVATE sheer_viewer PkgConfig::window)
