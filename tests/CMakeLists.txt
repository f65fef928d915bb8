find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

# Tests are glue around the library, so their own code is compiled for a quick build. It keeps AddressSanitizer,
# which has to see the buffers that it hands to the library.
add_library(sheer_test_settings INTERFACE)
target_compile_options(sheer_test_settings INTERFACE -O0 $<$<CONFIG:Quick>:-fno-sanitize=undefined>)
target_include_directories(sheer_test_settings INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(sheer_test_settings INTERFACE GTest::gtest_main GTest::gmock rapidcheck)

# sheer_test(NAME library...): one program, NAME_test, from the sources in this folder.
function(sheer_test name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name}_test ${sources})
  sheer_compile_by_folder(${name}_test)
  target_link_libraries(${name}_test PRIVATE sheer_test_settings ${ARGN})
  add_test(NAME ${name} COMMAND ${name}_test WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endfunction()

# sheer_pytest(NAME): the test_*.py in this folder, with the build's programs on PATH and its module importable.
function(sheer_pytest name)
  add_test(NAME ${name} COMMAND ${SHEER_TEST_PYTHON} -B -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "SHEER_BUILD=${PROJECT_BINARY_DIR}")
endfunction()

# The same for tests that import the module. Python is not built with AddressSanitizer, so its run-time library has to be
# loaded first; and Python never frees all.
function(sheer_pytest_of_module name)
  sheer_pytest(${name})
  if(CMAKE_CXX_FLAGS_QUICK MATCHES "sanitize=address" OR SHEER_SANITIZED_MODULES)
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libasan.so OUTPUT_VARIABLE asan
                    OUTPUT_STRIP_TRAILING_WHITESPACE)
    set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT "LD_PRELOAD=${asan}:libstdc++.so.6" ASAN_OPTIONS=detect_leaks=0)
  endif()
endfunction()
set(SHEER_TEST_PYTHON /usr/bin/python3 CACHE FILEPATH "The Python that has pytest, NumPy and Pillow")

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite IN LISTS suites)
  get_filename_component(folder ${suite} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
