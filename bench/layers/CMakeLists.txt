pkg_check_modules(pixman REQUIRED IMPORTED_TARGET pixman-1)
sheer_benchmark(layers sheer_api PkgConfig::pixman)
