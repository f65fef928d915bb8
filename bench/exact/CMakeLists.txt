sheer_benchmark(exact sheer_api)
