sheer_benchmark(image sheer_api)
