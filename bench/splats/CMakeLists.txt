sheer_benchmark(splats sheer_api)
