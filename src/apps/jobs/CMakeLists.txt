sheer_module(jobs USES base inspect json options os)
target_link_libraries(sheer_jobs PRIVATE sheer_stb)
