# libepoxy links to no GL library: it opens one at the first call, so the CPU path runs where there is none.
pkg_check_modules(epoxy REQUIRED IMPORTED_TARGET GLOBAL epoxy)
sheer_room(gl USES ordered NEEDS PkgConfig::epoxy ${CMAKE_DL_LIBS})
