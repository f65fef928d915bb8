sheer_module(os USES base NEEDS ${CMAKE_DL_LIBS})
