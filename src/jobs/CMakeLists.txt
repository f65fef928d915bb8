sheer_room(jobs USES core inspect json options os)
target_link_libraries(sheer_jobs PRIVATE sheer_stb)
