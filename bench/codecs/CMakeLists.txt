sheer_benchmark(codecs sheer_api)
