sheer_benchmark(shade sheer_shade)
