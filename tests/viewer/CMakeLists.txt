if(TARGET sheer_viewer)
  sheer_test(viewer sheer_viewer)
endif()
