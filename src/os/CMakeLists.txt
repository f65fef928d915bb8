sheer_room(os USES core NEEDS ${CMAKE_DL_LIBS})
