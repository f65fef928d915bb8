sheer_module(jobs USES base json options os)
target_link_libraries(sheer_jobs PRIVATE sheer_stb)
