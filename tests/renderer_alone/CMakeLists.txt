# It uses no test library, so that the preset renderer-alone needs only what the renderer does.
add_executable(renderer_alone_test main.cpp)
target_link_libraries(renderer_alone_test PRIVATE sheer_frame)
add_test(NAME renderer_alone COMMAND renderer_alone_test)
