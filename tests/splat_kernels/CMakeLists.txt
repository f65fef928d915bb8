sheer_test(splat_kernels sheer_splat)
