add_executable(sheer_demo garden.cpp glb.cpp main.cpp shapes.cpp)
sheer_compile_by_folder(sheer_demo)
set_target_properties(sheer_demo PROPERTIES OUTPUT_NAME sheer-demo)
target_link_libraries(sheer_demo PRIVATE sheer::sheer sheer_warnings fmt::fmt glm::glm)
