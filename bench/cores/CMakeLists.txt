sheer_benchmark(cores sheer_api)
target_sources(cores_bench PRIVATE ../exact/scenes.cpp)
# Every call of sheer::parallel_for goes to the benchmark's stand-in.
target_link_options(cores_bench PRIVATE LINKER:--wrap=_ZN5sheer12parallel_forEmmRKSt8functionIFvmmEE)
