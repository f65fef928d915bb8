pkg_check_modules(pixman REQUIRED IMPORTED_TARGET pixman-1)
sheer_test(layers sheer_api PkgConfig::pixman)
