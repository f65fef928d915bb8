find_package(benchmark REQUIRED)

# Each folder is one benchmark program, built by the target `benchmarks`.
add_custom_target(benchmarks)
function(sheer_benchmark name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name}_bench EXCLUDE_FROM_ALL ${sources})
  target_link_libraries(${name}_bench PRIVATE benchmark::benchmark_main ${ARGN})
  add_dependencies(benchmarks ${name}_bench)
endfunction()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite IN LISTS suites)
  get_filename_component(folder ${suite} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
