find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 REQUIRED)

# The package is laid out in the build folder too, so that PYTHONPATH=build/release/python imports it.
set(package ${CMAKE_CURRENT_BINARY_DIR}/sheer)
file(MAKE_DIRECTORY ${package}/pyrender)
file(GLOB_RECURSE modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/sheer sheer/*.py sheer/*.pyi sheer/*.typed)
foreach(module IN LISTS modules)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/sheer/${module} ${package}/${module} SYMBOLIC)
endforeach()

foreach(part sheer-assimp sheer-cad denoiser)
  file(CREATE_LINK ${PROJECT_BINARY_DIR}/${part} ${package}/${part} SYMBOLIC)
endforeach()

Python_add_library(sheer_python MODULE WITH_SOABI native/module.cpp)
sheer_client(sheer_python USES base jobs options os)
target_link_libraries(sheer_python PRIVATE pybind11::headers)
target_link_options(sheer_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(sheer_python PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${package}
                      CXX_VISIBILITY_PRESET hidden)

# What setup.py puts in the wheel.
set(in_wheel COMPONENT wheel EXCLUDE_FROM_ALL)
install(TARGETS sheer_python sheer_command ${SHEER_HELPERS} DESTINATION sheer ${in_wheel})
if(TARGET sheer_cad)
  install(TARGETS sheer_cad DESTINATION sheer ${in_wheel})
endif()
install(DIRECTORY sheer DESTINATION . ${in_wheel} PATTERN __pycache__ EXCLUDE)
install(FILES _sheer_command.py DESTINATION . ${in_wheel})
