if(SHEER_WITH_OPENGL)
  # libepoxy links to no GL library: it opens one at the first call, so the CPU path runs where there is none.
  pkg_check_modules(epoxy REQUIRED IMPORTED_TARGET GLOBAL epoxy)
  set(driver PkgConfig::epoxy ${CMAKE_DL_LIBS})
  set(left_out "/left_out.cpp$")
else()
  set(left_out "/gl/(compose|context|executor|lens|mesh|pass_state|program|store|surfaces|targets|textures).cpp$")
endif()
sheer_module(engine USES base frame geometry light material raster scene shade texture
           NEEDS ${driver} WITHOUT ${left_out})

# Each shader becomes a string literal, to be included as "NAME.inc".
file(GLOB shaders CONFIGURE_DEPENDS gl/shaders/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${shaders})
foreach(shader IN LISTS shaders)
  get_filename_component(name ${shader} NAME)
  file(READ ${shader} text)
  file(CONFIGURE OUTPUT shaders/${name}.inc CONTENT "R\"glsl(@text@)glsl\"\n" @ONLY)
endforeach()
target_include_directories(sheer_engine PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/shaders)
