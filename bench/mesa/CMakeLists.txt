sheer_benchmark(mesa sheer_api)
target_sources(mesa_bench PRIVATE ../exact/scenes.cpp)
