if(TARGET sheer_cad)
  sheer_pytest(cad)
endif()
