# libpng is the independent reference.
pkg_check_modules(libpng REQUIRED IMPORTED_TARGET libpng)
sheer_test(codecs sheer_api PkgConfig::libpng)
