# A batch runs each job in a process of its own, which WebAssembly cannot start.
if(EMSCRIPTEN)
  set(unused "/jobs/batch/")
endif()
sheer_module(jobs USES base json options os WITHOUT ${unused})
target_link_libraries(sheer_jobs PRIVATE sheer_stb)
