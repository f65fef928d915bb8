find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

# Tests are glue around the library, so their own code is compiled for a quick build.
add_library(sheer_test_settings INTERFACE)
target_compile_options(sheer_test_settings INTERFACE -O0)
target_include_directories(sheer_test_settings INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(sheer_test_settings INTERFACE GTest::gtest_main GTest::gmock rapidcheck)

# sheer_test(NAME library...): one program, NAME_test, from the sources in this folder.
function(sheer_test name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name}_test ${sources})
  target_link_libraries(${name}_test PRIVATE sheer_test_settings ${ARGN})
  add_test(NAME ${name} COMMAND ${name}_test WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endfunction()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite IN LISTS suites)
  get_filename_component(folder ${suite} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
